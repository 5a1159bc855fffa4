//! Takes a byte that picks a policy and a record, and then a body as JSON.
#![no_main]

use std::collections::BTreeMap;
use std::sync::LazyLock;

use asdict::{Case, ErrorKind, Mask, Policy, Where};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Secret(String);

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Address {
    line_1: String,
    #[serde(default, skip_serializing_if = "Option::is_none", alias = "flat")]
    line_2: Option<u8>,
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
#[serde(tag = "t")]
enum Access {
    Off,
    Private {
        s_key: Secret,
    },
    Public {
        #[serde(alias = "s_key")]
        key: String,
    },
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
#[serde(untagged)]
enum Contact {
    Post(Address),
    Codes(Vec<u8>),
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Line {
    id: u8,
    name: String,
    #[serde(default)]
    s_cost: Option<Secret>,
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Bag {
    s_pin: Secret,
    #[serde(flatten)]
    rest: BTreeMap<String, Json>,
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Order {
    id: u8,
    #[serde(flatten)]
    address: Option<Address>,
    access: Access,
    contact: Option<Contact>,
    lines: Vec<Line>,
    bag: Bag,
}

static POLICIES: LazyLock<Vec<Policy>> = LazyLock::new(|| {
    let (plain, camel) = (Policy::builder, || Policy::builder().rename_all(Case::Camel));
    let rules = [
        plain().exclude("<Secret>"),
        camel().redact("<Secret>"),
        camel().exclude("access.s_key, lines.s_cost, bag.s_pin").exclude_none(),
        plain().mask("**.s_*", Mask::last(1)).rename("lines", "items"),
        camel().exclude("<Secret>").writable("*").read_only("id").key_by("lines", "id"),
        plain()
            .redact("**.s_*")
            .writable("lines, line_1, access")
            .key_by("lines", "id")
            .fill("lines.id, id", 0),
        plain().write_only("<Secret>").writable("lines.name, bag").key_by("lines", "id"),
        plain()
            .exclude(Where("lines{id = 2}"))
            .redact("<Secret>")
            .writable("lines")
            .key_by("lines", "name"),
    ];
    rules.map(|it| it.build().unwrap()).into()
});

fn order(choice: u8, secret: &str) -> Order {
    let mut order = json!({
        "id": 1,
        "access": {"t": "Private", "s_key": secret},
        "lines": [{"id": 1, "name": "a", "s_cost": secret}, {"id": 2, "name": "b", "s_cost": secret}],
        "bag": {"s_pin": secret, "a": {"b": 1}},
    });
    if choice.is_multiple_of(2) {
        order["line_1"] = "x".into();
        order["contact"] = json!({"line_1": "y", "line_2": 2});
    }
    serde_json::from_value(order).unwrap()
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, text)) = input.split_first() else { return };
    let Ok(body) = serde_json::from_slice::<Json>(text) else { return };
    if body.to_string().contains('§') {
        return;
    }
    let policy = &POLICIES[usize::from(choice / 2) % POLICIES.len()];
    let [answer, twin] = ["§§§§§§§§az", "§§§§§§§§bz"].map(|secret| {
        let new = policy.patch(&order(choice, secret), body.clone());
        assert!(
            choice / 2 % 8 < 4 || new.as_ref().map_or(true, |it| it.id == 1),
            "a read-only member has changed"
        );
        new.map(|it| policy.to_json(&it).unwrap())
            .map_err(|it| (it.kind(), format!("{:?}", Vec::from_iter(it.all()))))
    });
    if let Ok(created) = policy.create::<Order>(body) {
        assert!(choice / 2 % 8 < 4 || created.id == 0, "a read-only member was set");
    }
    assert_eq!(answer, twin, "the answer depends on a secret");
    assert!(!format!("{answer:?}").contains('§'), "a secret shows: {answer:?}");
    assert!(!matches!(answer, Err((ErrorKind::Lossy | ErrorKind::Custom, _))), "{answer:?}");
});
