//! `check` on the schemas that schemars and utoipa write, and on `Schema::of`.

use std::collections::BTreeMap;

use asdict::{Report, Schema};
use chrono::{DateTime, Utc};
use fastrand::Rng;
use schemars::{JsonSchema, schema_for};
use serde::{Deserialize, Serialize};
use utoipa::{OpenApi, ToSchema};
use uuid::Uuid;

use crate::rounds::rounds;
use crate::seeds::{is_one_seed, seeds};
use crate::support::policy;

macro_rules! models {
    ($($item:item)*) => { $(#[derive(Serialize, Deserialize, JsonSchema, ToSchema, Clone)] $item)* };
}

models! {
    struct Order {
        id: Uuid,
        at: DateTime<Utc>,
        buyer: Option<Buyer>,
        lines: Vec<Line>,
        labels: BTreeMap<String, Line>,
        pair: (u8, Line),
        external: External,
        internal: Internal,
        adjacent: Adjacent,
        untagged: Untagged,
        tree: Tree,
    }
    struct Buyer {
        name: String,
        #[serde(flatten)]
        login: Login,
    }
    struct Login { pw: String }
    struct Line { sku: String, cost: u32 }
    struct Tree {
        n: u8,
        #[schema(no_recursion)]
        children: Vec<Tree>,
    }
    enum External { Unit, New(Line), Dot { r: u8 } }
    #[serde(tag = "type")]
    enum Internal { Unit, New(Line), Dot { r: u8 } }
    #[serde(tag = "t", content = "c")]
    enum Adjacent { Unit, New(Line), Dot { r: u8 } }
    #[serde(untagged)]
    enum Untagged { Unit, New(Line), Dot { r: u8 } }
}

fn json_schemas() -> [Schema; 2] {
    #[derive(OpenApi)]
    #[openapi(components(schemas(Order)))]
    struct Api;
    let order = serde_json::json!({ "$ref": "#/components/schemas/Order", "components": Api::openapi().components });
    [
        Schema::from_json_schema(&schema_for!(Order)).unwrap(),
        Schema::from_json_schema(&order).unwrap(),
    ]
}

fn check(schema: &Schema, selectors: &str) -> Report {
    policy().exclude(selectors).build().unwrap().check(schema)
}

fn sorted(mut paths: Vec<&str>) -> String {
    paths.sort_unstable();
    paths.join(" ")
}

#[test]
fn a_json_schema_shows_every_field() {
    let all = "adjacent.c.cost adjacent.c.r adjacent.c.sku adjacent.t at buyer.name buyer.pw external \
        external.Dot.r external.New.cost external.New.sku id internal.cost internal.r internal.sku \
        internal.type labels.*.cost labels.*.sku lines[*].cost lines[*].sku pair[0] pair[1].cost \
        pair[1].sku tree.children[*] tree.n untagged.cost untagged.r untagged.sku";
    // schemars describes a tagged unit variant as it does one that holds any value.
    let with_open_variants = all
        .replace("adjacent.c.cost", "adjacent adjacent.c.cost")
        .replace("internal.cost", "internal internal.cost");
    let expected = [
        (
            &*with_open_variants,
            vec!["buyer.pww", "at.year"],
            vec!["adjacent.r", "Line::skew", "#pii"],
        ),
        (all, vec!["buyer.pww", "adjacent.r", "at.year", "Line::skew"], vec!["#pii"]),
    ];
    for (schema, (all, unmatched, unchecked)) in json_schemas().into_iter().zip(expected) {
        assert_eq!(sorted(check(&schema, "").exposed()), all);
        assert_eq!(
            sorted(schema.fields()),
            "adjacent at buyer external id internal labels lines pair tree untagged"
        );
        let report = check(
            &schema,
            "buyer(pw, pww), internal.r, adjacent.r, at.year, tree.children.children.n, Line::skew, #pii",
        );
        assert_eq!((report.unmatched(), report.unchecked()), (unmatched, unchecked));
        // The flattened struct has lost its name, so this does not hide the field.
        assert!(check(&schema, "Login::pw").exposed().contains(&"buyer.pw"));
    }
}

#[test]
fn a_type_shows_all_but_what_serde_buffers() {
    let schema = Schema::of::<Order>();
    let all = "adjacent.c adjacent.t at buyer external external.Dot.r external.New.cost external.New.sku id internal \
        labels.*.cost labels.*.sku lines[*].cost lines[*].sku pair[0] pair[1].cost pair[1].sku \
        tree.children[*] tree.n untagged";
    assert_eq!(sorted(check(&schema, "").exposed()), all);
    let report =
        check(&schema, "buyer.pww, internal.r, id.x, at.year, external.Dot.r, external.Dot.x");
    assert_eq!(report.unmatched(), ["id.x", "at.year", "external.Dot.x"]);
    assert_eq!(report.unchecked(), ["buyer.pww", "internal.r"]);
}

fn order(rng: &mut Rng) -> Order {
    let line = || Line { sku: "a".into(), cost: 1 };
    fn tree(rng: &mut Rng, depth: u8) -> Tree {
        Tree { n: 1, children: (0..rng.u8(..=depth)).map(|_| tree(rng, depth - 1)).collect() }
    }
    macro_rules! any {
        ($name:ident) => {
            rng.choice([$name::Unit, $name::New(line()), $name::Dot { r: 1 }]).unwrap()
        };
    }
    Order {
        id: Uuid::nil(),
        at: DateTime::UNIX_EPOCH,
        buyer: rng.bool().then(|| Buyer { name: "a".into(), login: Login { pw: "b".into() } }),
        lines: vec![line(); rng.usize(..3)],
        labels: ["sku", "x"]
            .into_iter()
            .take(rng.usize(..3))
            .map(|key| (key.into(), line()))
            .collect(),
        pair: (1, line()),
        external: any!(External),
        internal: any!(Internal),
        adjacent: any!(Adjacent),
        untagged: any!(Untagged),
        tree: tree(rng, 3),
    }
}

fn selector(rng: &mut Rng) -> String {
    let steps = "** ** ** * * buyer lines labels pair external internal adjacent untagged tree children n pw sku c* New Dot r c x [0] [1]";
    let steps: Vec<&str> = steps.split(' ').collect();
    let path: Vec<&str> = (0..rng.u8(1..4)).map(|_| steps[rng.usize(..steps.len())]).collect();
    let types =
        ["Line", "Tree", "Buyer", "Login", "Dot", "External", "Internal", "Untagged", "Order"];
    match (rng.u8(..10), types[rng.usize(..types.len())]) {
        (0, name) => format!("<{name}>"),
        (1..4, name) => format!("{name}::{}", path.join(".")),
        _ => path.join("."),
    }
}

#[test]
fn check_never_rules_out_what_a_value_shows() {
    let [schemars, utoipa] = json_schemas();
    let schemas = [schemars, utoipa, Schema::of::<Order>()];
    let leads_to = |short: &str, long: &str| {
        long.strip_prefix(short).is_some_and(|it| it.is_empty() || it.starts_with(['.', '[']))
    };
    let mut ruled_out = 0;
    for mut rng in seeds(rounds(1200)) {
        let rules = policy().exclude(selector(&mut rng)).redact(selector(&mut rng));
        let rules = if rng.bool() {
            rules.include([selector(&mut rng), selector(&mut rng)])
        } else {
            rules
        };
        let policy = rules.build().unwrap();
        let seen = policy.explain(&order(&mut rng)).unwrap();
        for report in schemas.iter().map(|schema| policy.check(schema)) {
            assert!(
                report.unmatched().iter().all(|it| seen.unmatched().contains(it)),
                "{policy:?}\n{report}"
            );
            ruled_out += report.unmatched().len();
            for path in seen.exposed() {
                // `None` and empty containers stand for what they would hold, which may be hidden.
                let is_unfilled = ["buyer", "lines", "labels", "untagged"].contains(&path)
                    || path.ends_with("children");
                let is_covered =
                    report.exposed().iter().any(|it| leads_to(it, path) || leads_to(path, it));
                assert!(is_covered || is_unfilled, "{path}\n{policy:?}\n{:?}", report.exposed());
            }
        }
    }
    assert!(
        is_one_seed() || ruled_out > rounds(1000) as usize,
        "only {ruled_out} selectors were ruled out"
    );
}

#[test]
fn a_reference_is_read_against_the_nearest_id() {
    let id =
        |name: &str| serde_json::json!({ "Id": { "properties": { name: { "type": "string" } } } });
    let inner = serde_json::json!({
        "$id": "urn:example:user",
        "$defs": id("token"),
        "properties": { "id": { "$ref": "#/$defs/Id" } },
    });
    let document = serde_json::json!({
        "$defs": id("number"),
        "properties": {
            "user": inner,
            "id": { "$ref": "#/$defs/Id" },
            "same": { "$ref": "#/properties/user/properties/id" },
        },
    });
    let schema = Schema::from_json_schema(&document).unwrap();
    assert_eq!(sorted(check(&schema, "").exposed()), "id.number same.token user.id.token");
}

#[test]
fn the_keys_of_a_map_by_an_enum_keep_their_case() {
    #[derive(Serialize, JsonSchema, PartialEq, Eq, PartialOrd, Ord)]
    enum Role {
        Admin,
        ReadOnly,
    }
    #[derive(Serialize, JsonSchema)]
    struct Team {
        by_role: BTreeMap<Role, u8>,
    }
    let schema = Schema::from_json_schema(&schema_for!(Team)).unwrap();
    let csv = policy().rename_all(asdict::Case::Camel).build().unwrap().csv().columns_from(&schema);
    let text = csv.to_string([Team { by_role: [(Role::Admin, 1), (Role::ReadOnly, 2)].into() }]);
    let rows: Vec<BTreeMap<String, String>> = csv::Reader::from_reader(text.unwrap().as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect();
    assert_eq!((&*rows[0]["byRole.Admin"], &*rows[0]["byRole.ReadOnly"]), ("1", "2"));
}

#[test]
fn integer_keys_and_a_nullable_struct_add_no_leaf() {
    #[derive(JsonSchema)]
    #[expect(dead_code)]
    struct Stock {
        by_id: BTreeMap<u32, Line>,
        last: Option<Line>,
    }
    use schemars::generate::SchemaSettings;
    for settings in [SchemaSettings::default(), SchemaSettings::openapi3()] {
        let mut generator = settings.into_generator();
        let mut document = generator.root_schema_for::<Stock>().to_value();
        document["components"] = serde_json::json!({ "schemas": generator.definitions() });
        let schema = Schema::from_json_schema(&document).unwrap();
        assert_eq!(sorted(check(&schema, "Line::cost").exposed()), "by_id.*.sku last.sku");
    }
}
