//! Checking a policy against a type.
#![expect(dead_code, reason = "the types are only described")]

use std::collections::{BTreeMap, HashMap};
use std::net::Ipv4Addr;

use asdict::{ErrorKind, PolicyBuilder, Report, Schema};
use serde::Deserialize;
use serde_json::json;

use crate::support::policy;

#[derive(Deserialize)]
#[serde(transparent)]
struct Token(String);

#[derive(Deserialize)]
#[serde(rename = "Person")]
struct User {
    name: String,
    token: Option<Token>,
    friends: Vec<User>,
}

#[derive(Deserialize)]
struct Id(Ipv4Addr);

#[derive(Deserialize)]
struct Order {
    id: Id,
    user: Option<Box<User>>,
    by_host: HashMap<Ipv4Addr, (u8, User)>,
}

fn check(rules: PolicyBuilder) -> Report {
    rules.build().unwrap().check(&Schema::of::<Order>())
}

#[test]
fn a_selector_is_unmatched_only_if_nothing_in_the_type_can_match_it() {
    let fine = "user.friends.friends.friends[9].name, by_host.any[1].name, User::name, Person::token, <Token>, <Id>, <str>";
    let report = check(
        policy()
            .exclude("user, by_host")
            .redact(fine)
            .redact("id.x, by_host.*[2], Usr::name, <Tokn>, user.nmae, #pii"),
    );
    assert_eq!(report.unmatched(), ["id.x", "by_host.*[2]", "Usr::name", "<Tokn>", "user.nmae"]);
    assert_eq!(report.unchecked(), ["#pii"]);
    let text = report.to_string();
    for line in [
        "Usr::name (nearest name: User)",
        "<Tokn> (nearest name: token)",
        "user.nmae (nearest name: name)",
        "unchecked: #pii",
    ] {
        assert!(text.to_lowercase().contains(&line.to_lowercase()), "{text}");
    }
    assert_eq!(Schema::of::<Option<Order>>().fields(), ["id", "user", "by_host"]);
}

#[test]
fn exposed_goes_through_options_lists_and_maps() {
    let hidden = check(policy().redact("<Token>").exclude("**.friends, by_host.one"));
    assert_eq!(hidden.exposed(), ["id", "user.name", "by_host.*[0]", "by_host.*[1].name"]);
    assert_eq!(check(policy().include("by_host.one[0]")).exposed(), ["by_host.*[0]"]);
    let changes: Vec<_> =
        hidden.changes().iter().map(|it| format!("{} {}", it.path(), it.kind())).collect();
    assert_eq!(
        changes[..3],
        ["user.token masked", "user.friends dropped", "by_host.*[1].token masked"]
    );
}

#[test]
fn a_recursive_type_is_followed_while_the_selectors_differ() {
    let exposed = |selector| {
        policy().exclude(selector).build().unwrap().check(&Schema::of::<User>()).exposed().join(" ")
    };
    assert_eq!(exposed("**.token"), "name friends[*]");
    assert_eq!(exposed("token"), "name friends[*].name friends[*].token friends[*].friends");
}

#[test]
fn computed_fields_and_hooks_are_known() {
    let rules = policy()
        .computed("User", "url", |_| Ok(0.into()))
        .dict_factory_for("Ordr", |it| Ok(it.into()));
    let report = check(rules.include("user(url.host, link)"));
    assert_eq!(report.unmatched(), ["user.link"]);
    assert_eq!(report.unchecked(), ["user.url.host", "Ordr"]);
    assert_eq!(report.exposed(), ["user.url"]);
    assert_eq!(check(policy().dict_factory_for("Ordr", |it| Ok(it.into()))).unmatched(), ["Ordr"]);
}

#[test]
fn what_cannot_be_seen_is_unchecked() {
    #[derive(Deserialize)]
    struct Open {
        any: serde_json::Value,
        pair: (Ipv4Addr, User),
        flat: Flat,
        count: u8,
    }
    #[derive(Deserialize)]
    struct Flat {
        #[serde(flatten)]
        more: BTreeMap<String, u8>,
    }
    let policy = policy().exclude("any.x, pair[1].x, flat.x, count.x, Other::x").build().unwrap();
    let report = policy.check(&Schema::of::<Open>());
    assert_eq!(report.unmatched(), ["count.x"]);
    assert_eq!(report.unchecked(), ["any.x", "pair[1].x", "flat.x", "Other::x"]);
}

#[test]
fn a_schema_can_be_shared() {
    fn is_shared(_: impl Send + Sync + Clone + 'static) -> bool {
        true
    }
    assert!(is_shared(Schema::of::<Order>()));
}

fn unmatched(schema: &serde_json::Value, selectors: &str) -> [String; 2] {
    let report = policy()
        .exclude(selectors)
        .build()
        .unwrap()
        .check(&Schema::from_json_schema(schema).unwrap());
    [report.unmatched().join(" "), report.unchecked().join(" ")]
}

#[test]
fn a_json_schema_is_read_as_it_is_written() {
    let schema = json!({
        "properties": {
            "own": { "$ref": "#/$defs/a~1b%20c" },
            "far": { "$ref": "other.json#/a" },
            "map": { "type": "object", "additionalProperties": { "type": "integer" } },
            "old": { "type": "array", "items": [{ "type": "string" }], "additionalItems": false },
            "never": false,
        },
        "$defs": { "a/b c": { "properties": { "x": true } } },
    });
    let found = unmatched(
        &schema,
        "own.x, own.y, own.x.y, far.x, map.k, map.k.x, old[0], old[1], never.x, other",
    );
    assert_eq!(found, ["own.y map.k.x old[1] never.x other", "own.x.y far.x"]);
}

#[test]
fn a_hostile_schema_ends_with_a_result_or_a_clear_error() {
    let reference = |n: usize| json!({ "$ref": format!("#/$defs/{n}") });
    let defined = |count, each: &dyn Fn(usize) -> serde_json::Value| json!({ "$ref": "#/$defs/0", "$defs": (0..count).map(each).collect::<Vec<_>>() });
    assert_eq!(unmatched(&json!({ "$ref": "#", "allOf": [{ "$ref": "#" }] }), "a"), ["a", ""]);
    assert_eq!(unmatched(&defined(20_000, &|n| reference(n + 1)), "a"), ["", "a"]);
    let doubling = defined(
        100,
        &|n| json!({ "properties": { "a": reference(n + 1), "b": reference(n + 1) } }),
    );
    assert_eq!(unmatched(&doubling, "**.c"), ["", "**.c"]);

    let kind = |schema: &asdict::Value| Schema::from_json_schema(schema).unwrap_err().kind();
    let deep = (0..300)
        .fold(asdict::Value::from(true), |inner, _| asdict::dict! { "items" => inner }.into());
    assert_eq!(kind(&deep), ErrorKind::TooDeep);
    assert_eq!(
        kind(&asdict::dict! { "anyOf" => vec![asdict::dict! {}; 100_002] }.into()),
        ErrorKind::Unsupported
    );
    for other in [
        json!("text"),
        json!([]),
        json!({ "properties": 1 }),
        json!({ "type": "User" }),
        json!({ "items": 1 }),
    ] {
        assert_eq!(kind(&other.into()), ErrorKind::TypeMismatch);
    }
}

#[test]
fn a_root_that_is_out_of_sight_exposes_everything() {
    #[derive(Deserialize)]
    struct Flat {
        #[serde(flatten)]
        user: User,
    }
    #[derive(Deserialize)]
    #[serde(tag = "type")]
    enum Tagged {
        User(User),
    }
    let public = policy().exclude("token").build().unwrap();
    let open = Schema::from_json_schema(&true).unwrap();
    for schema in [Schema::of::<Flat>(), Schema::of::<Option<Tagged>>(), open] {
        assert_eq!(public.check(&schema).exposed(), ["**"]);
    }
    assert!(public.check(&Schema::of::<u8>()).exposed().is_empty());
}

#[test]
fn a_type_behind_deserialize_with_is_unchecked() {
    #[derive(Deserialize)]
    struct Login {
        #[serde(deserialize_with = "Token::deserialize")]
        token: Token,
    }
    let check = |rules: PolicyBuilder| rules.build().unwrap().check(&Schema::of::<Login>());
    let report = check(policy().exclude("<Token>, Login::tokn"));
    assert_eq!((report.unchecked(), report.unmatched()), (vec!["<Token>"], vec!["Login::tokn"]));
    assert_eq!(check(policy().include("<Token>")).exposed(), ["token"]);
}

#[test]
fn a_keyword_that_can_add_parts_keeps_selectors_from_being_unmatched() {
    let has_pw = json!({ "properties": { "pw": { "type": "string" } } });
    let with_members = [
        ("if", has_pw.clone()),
        ("then", has_pw.clone()),
        ("dependentSchemas", json!({ "id": has_pw })),
        ("dependencies", json!({ "id": ["pw"] })),
        ("dependentRequired", json!({ "id": ["pw"] })),
        ("required", json!(["id", "pw"])),
        ("propertyNames", json!({ "enum": ["id", "pw"] })),
        ("minProperties", json!(2)),
        ("discriminator", json!({ "propertyName": "pw" })),
        ("$dynamicRef", json!("#meta")),
        ("$recursiveRef", json!("#")),
        ("const", json!({ "pw": 1 })),
        ("unevaluatedProperties", json!(true)),
    ];
    for (keyword, value) in with_members {
        let schema = json!({ "type": "object", "properties": { "id": { "type": "integer" } }, keyword: value });
        assert_eq!(unmatched(&schema, "pw")[0], "", "{keyword}");
        let report = policy().build().unwrap().check(&Schema::from_json_schema(&schema).unwrap());
        assert!(report.exposed().iter().any(|it| ["pw", "*", "**"].contains(it)), "{keyword}");
    }
    let first = json!([{ "type": "integer" }]);
    for schema in [
        json!({ "type": "array", "prefixItems": first }),
        json!({ "type": "array", "items": first }),
        json!({ "prefixItems": first, "maxItems": 1, "contains": has_pw }),
        json!({ "prefixItems": first, "unevaluatedItems": has_pw }),
        json!({ "type": ["object", "array"], "properties": {} }),
        json!({ "type": ["object", "array"], "allOf": [{ "properties": {} }] }),
    ] {
        assert_eq!(unmatched(&schema, "[1].pw")[0], "", "{schema}");
    }
    assert_eq!(unmatched(&json!({ "type": ["object", "array"], "items": has_pw }), "id")[0], "");
    assert_eq!(unmatched(&json!({ "prefixItems": first, "maxItems": 1 }), "[1]")[0], "[1]");
}
