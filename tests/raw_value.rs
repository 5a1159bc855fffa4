//! serde_json's `RawValue`, which needs its feature `raw_value`.

#[path = "suite/support/rounds.rs"]
mod rounds;

use asdict::{ErrorKind, Policy, PolicyBuilder, dict};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::rounds::rounds;

#[derive(Serialize, Deserialize)]
struct Message {
    body: Box<RawValue>,
}

fn message(json: &str) -> Message {
    Message { body: RawValue::from_string(json.into()).unwrap() }
}

#[track_caller]
fn json(builder: PolicyBuilder, raw: &str) -> String {
    let policy = builder.build().unwrap();
    let json = policy.to_json(&message(raw)).unwrap();
    assert_eq!(serde_json::to_string(&policy.apply(message(raw))).unwrap(), json);
    assert_eq!(
        policy.to_value(&message(raw)).unwrap(),
        serde_json::from_str::<asdict::Value>(&json).unwrap()
    );
    json
}

const RAW: &str = r#"{ "token": "t", "b": null, "a": [] }"#;

#[test]
fn raw_json_is_parsed_where_a_rule_could_match_inside() {
    let policy = Policy::builder;
    assert_eq!(
        json(policy().redact("**.token"), RAW),
        r#"{"body":{"token":"[REDACTED]","b":null,"a":[]}}"#
    );
    assert_eq!(json(policy().include("body.a"), RAW), r#"{"body":{"a":[]}}"#);
    assert_eq!(json(policy().include("#tag"), RAW), r#"{"body":{"a":[]}}"#);
    assert_eq!(json(policy().exclude_none(), RAW), r#"{"body":{"token":"t","a":[]}}"#);
    assert_eq!(json(policy().exclude_empty(), RAW), r#"{"body":{"token":"t","b":null}}"#);
    assert_eq!(
        json(policy().filter(|field| field.name() != Some("token")), RAW),
        r#"{"body":{"b":null,"a":[]}}"#
    );
    assert_eq!(json(policy().sort_keys(), RAW), r#"{"body":{"a":[],"b":null,"token":"t"}}"#);
    assert_eq!(
        json(policy().exclude("**.token").transform("body", Ok), r#"{"t\u006fken": 1}"#),
        r#"{"body":{}}"#
    );
}

#[test]
fn with_no_rule_in_reach_it_is_passed_on_verbatim() {
    for builder in [
        Policy::builder(),
        Policy::builder().redact("other.token").include("body").rename_all(asdict::Case::Camel),
    ] {
        assert_eq!(json(builder, RAW), format!(r#"{{"body":{RAW}}}"#));
    }
    assert_eq!(json(Policy::builder().redact("**.token"), "1.50"), r#"{"body":1.50}"#);
}

#[test]
fn raw_json_is_judged_as_what_it_holds() {
    for (builder, dropped, kept) in [
        (Policy::builder().exclude_none(), &["null"][..], "0"),
        (Policy::builder().exclude_empty(), &["[ ]", "{}", r#""""#], "[0]"),
        (Policy::builder().include("body.x"), &[r#""text""#, "1"], "{}"),
    ] {
        dropped.iter().for_each(|raw| assert_eq!(json(builder.clone(), raw), "{}"));
        assert_eq!(json(builder, kept), format!(r#"{{"body":{kept}}}"#));
    }
}

#[test]
fn in_the_tree_it_is_its_parsed_value_and_comes_back() {
    let tree = asdict::to_dict(&message(r#"{"b": [1], "a": 2}"#)).unwrap();
    assert_eq!(tree, dict! { "body" => dict! { "b" => vec![1], "a" => 2 } });
    assert_eq!(asdict::from_dict::<Message>(tree).unwrap().body.get(), r#"{"b":[1],"a":2}"#);
    assert_eq!(asdict::repr(&message(r#"{"a": true}"#)).to_string(), "Message(body={'a': True})");
}

#[test]
fn raw_json_that_cannot_be_parsed_is_an_error_and_no_leak() {
    let levels = rounds(100_000) as usize;
    let deep = message(&format!("{}{}", "[".repeat(levels), "]".repeat(levels)));
    let policy = Policy::builder().redact("**.token").build().unwrap();
    for error in [policy.to_json(&deep).unwrap_err(), asdict::to_value(&deep).unwrap_err()] {
        assert!(error.kind() == ErrorKind::TooDeep && error.path() == "body", "{error}");
    }
    let error = policy.to_json(&message(r#"{"token": "\ud800 s3cr3t"}"#)).unwrap_err().to_string();
    assert!(
        error.starts_with("at body: raw JSON cannot be parsed") && !error.contains("s3cr3t"),
        "{error}"
    );
}

#[test]
fn line_breaks_in_it_do_not_break_json_lines() {
    let mut file = Vec::new();
    Policy::default().json().to_lines(&mut file, [message("[1,\r\n2]")]).unwrap();
    assert_eq!(file, b"{\"body\":[1,  2]}\n");
}

#[test]
fn numbers_keep_their_digits_where_a_rule_reaches_inside() {
    let raw = "[25000000000000000001,1.10,0.9749519722652901,-0,1e2]";
    let policy = Policy::builder().exclude("**.absent").exclude_none().build().unwrap();
    let expected = format!(r#"{{"body":{raw}}}"#);
    assert_eq!(policy.to_json(&message(raw)).unwrap(), expected);
    assert_eq!(serde_json::to_string(&policy.apply(message(raw))).unwrap(), expected);
    let tree = policy.to_value(&message(raw)).unwrap();
    assert_eq!(tree["body"][0], 25_000_000_000_000_000_001_u128);
    assert_eq!(tree["body"][2], 0.974_951_972_265_290_1);
    let packed = rmp_serde::to_vec(&policy.apply(message("[1,1.10]"))).unwrap();
    assert_eq!(packed, rmp_serde::to_vec(&((1, 1.1),)).unwrap());
}

#[test]
fn numbers_keep_their_digits_in_replace_and_diff() {
    #[derive(Serialize, Deserialize)]
    struct Row {
        id: u8,
        body: Box<RawValue>,
    }
    let raw =
        r#"{"a\"":[1.000000000000000001,1.10,1e999,1234567890123456789012345678901234567890]}"#;
    let old = Row { id: 1, body: message(raw).body };
    assert_eq!(asdict::replace(&old, dict! { "id" => 2 }).unwrap().body.get(), raw);

    let changes = asdict::diff(&message("1.000000000000000001"), &message("1.000000000000000002"));
    assert_eq!(changes.unwrap().to_string(), "body: 1.000000000000000001 -> 1.000000000000000002");
    assert!(asdict::diff(&message("1.10"), &message("1.1")).unwrap().is_empty());
}

#[test]
fn a_condition_tests_a_raw_object() {
    let policy = asdict::Policy::builder().exclude(asdict::Where("**{k = 1}.v")).build().unwrap();
    for (text, shown) in
        [(r#"{"v":2,"k":1}"#, r#"{"k":1}"#), (r#"[{"v":2,"k":3}]"#, r#"[{"v":2,"k":3}]"#)]
    {
        let raw = serde_json::value::RawValue::from_string(text.into()).unwrap();
        assert_eq!(policy.to_json(&raw).unwrap(), shown);
        assert_eq!(serde_json::to_string(&policy.apply(&raw)).unwrap(), shown);
    }
}
