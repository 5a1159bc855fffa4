//! Types of every shape, their schemas, and random values of them.

use std::collections::BTreeMap;

use fastrand::Rng;
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::Serialize;
use serde_json::{Value as Json, json};
use utoipa::{OpenApi, ToSchema};
use uuid::Uuid;

use crate::support::SECRET;

macro_rules! models {
    ($($item:item)*) => { $(#[derive(Serialize, JsonSchema, ToSchema)] $item)* };
}

models! {
    pub(super) struct Order {
        order_id: Uuid,
        note: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        gift_wrap: Option<bool>,
        buyer: Option<Buyer>,
        lines: Vec<Line>,
        labels: BTreeMap<String, Line>,
        pair: (u8, Line),
        token: Token,
        spare: Option<Token>,
        state: State,
        external: Vec<External>,
        internal: Internal,
        adjacent: Adjacent,
        untagged: Untagged,
        mixed: Mixed,
        open: Open,
        flat: Flat,
        choice: Choice,
        tree: Tree,
    }
    struct Buyer {
        full_name: String,
        #[serde(flatten)]
        login: Login,
    }
    #[schemars(example = json!({ "pass_word": SECRET, "tries": 1 }))]
    #[schema(examples(json!({ "pass_word": SECRET, "tries": 1 })))]
    struct Login {
        #[schemars(example = SECRET, extend("default" = SECRET))]
        #[schema(example = "S3CR3T", default = "S3CR3T")]
        pass_word: String,
        tries: u8,
    }
    #[derive(Default)]
    #[serde(deny_unknown_fields)]
    pub(super) struct Line { sku: String, unit_cost: u32 }
    struct Token(String);
    enum State { Draft, Sent }
    enum External { Unit, New(Line), Dot { dot_size: u8 }, Text(String), Auth(Login) }
    #[serde(tag = "kind_of")]
    enum Internal { Unit, New(Login), Dot { dot_size: u8 } }
    #[serde(tag = "t", content = "c")]
    enum Adjacent { Unit, New(Line), Dot { dot_size: u8 } }
    #[serde(untagged)]
    enum Untagged { New(Line), Dot { dot_size: u8 }, Text(String), Many(Vec<u8>) }
    struct Mixed {
        rank: u8,
        #[serde(flatten)]
        internal: Internal,
    }
    struct Flat {
        rank: u8,
        #[serde(flatten)]
        choice: Choice,
    }
    enum Choice { New(Line), Dot { dot_size: u8 } }
    struct Open {
        own_name: String,
        #[serde(flatten)]
        others: BTreeMap<String, String>,
    }
    struct Tree {
        rank: u8,
        #[schema(no_recursion)]
        kids: Vec<Tree>,
    }
}

/// `Order`'s schema from schemars, and from utoipa.
pub(super) fn documents() -> [Json; 2] {
    #[derive(OpenApi)]
    #[openapi(components(schemas(Order)))]
    struct Api;
    let generator = SchemaSettings::default().for_serialize().into_generator();
    [
        generator.into_root_schema_for::<Order>().to_value(),
        json!({ "$ref": "#/components/schemas/Order", "components": Api::openapi().components }),
    ]
}

pub(super) fn order(rng: &mut Rng) -> Order {
    Order {
        order_id: Uuid::from_u128(rng.u128(..)),
        note: rng.bool().then(|| text(rng)),
        gift_wrap: rng.bool().then_some(true),
        buyer: rng.bool().then(|| Buyer { full_name: text(rng), login: login(rng) }),
        lines: some(rng, line),
        labels: some(rng, |rng| (key(rng), line(rng))).into_iter().collect(),
        pair: (rng.u8(..2), line(rng)),
        token: Token(text(rng)),
        spare: rng.bool().then(|| Token(text(rng))),
        state: if rng.bool() { State::Draft } else { State::Sent },
        external: some(rng, |rng| match rng.u8(..5) {
            0 => External::Unit,
            1 => External::New(line(rng)),
            2 => External::Dot { dot_size: 1 },
            3 => External::Text(text(rng)),
            _ => External::Auth(login(rng)),
        }),
        internal: internal(rng),
        adjacent: match rng.u8(..3) {
            0 => Adjacent::Unit,
            1 => Adjacent::New(line(rng)),
            _ => Adjacent::Dot { dot_size: 1 },
        },
        untagged: match rng.u8(..4) {
            0 => Untagged::New(line(rng)),
            1 => Untagged::Dot { dot_size: 1 },
            2 => Untagged::Text(text(rng)),
            _ => Untagged::Many(some(rng, |rng| rng.u8(..))),
        },
        mixed: Mixed { rank: 1, internal: internal(rng) },
        open: Open {
            own_name: text(rng),
            others: some(rng, |rng| (key(rng), text(rng))).into_iter().collect(),
        },
        flat: Flat {
            rank: 1,
            choice: if rng.bool() { Choice::New(line(rng)) } else { Choice::Dot { dot_size: 1 } },
        },
        choice: Choice::Dot { dot_size: 1 },
        tree: tree(rng, 3),
    }
}

/// An order whose map has each of `keys`.
pub(super) fn order_with_labels<'a>(rng: &mut Rng, keys: impl Iterator<Item = &'a str>) -> Order {
    Order { labels: keys.map(|key| (key.into(), line(rng))).collect(), ..order(rng) }
}

fn some<T>(rng: &mut Rng, mut make: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..rng.u8(..3)).map(|_| make(rng)).collect()
}

fn text(rng: &mut Rng) -> String {
    ["", "a", "a longer text"][rng.usize(..3)].into()
}

fn key(rng: &mut Rng) -> String {
    format!("k{}", rng.u8(..3))
}

fn line(rng: &mut Rng) -> Line {
    Line { sku: text(rng), unit_cost: rng.u32(..2) }
}

fn login(rng: &mut Rng) -> Login {
    Login { pass_word: SECRET.into(), tries: rng.u8(..2) }
}

fn internal(rng: &mut Rng) -> Internal {
    match rng.u8(..3) {
        0 => Internal::Unit,
        1 => Internal::New(login(rng)),
        _ => Internal::Dot { dot_size: 1 },
    }
}

fn tree(rng: &mut Rng, depth: u8) -> Tree {
    let kids = if depth == 0 { Vec::new() } else { some(rng, |rng| tree(rng, depth - 1)) };
    Tree { rank: depth, kids }
}
