//! `Schema::select`, which takes a client's `?fields=`.

use std::collections::BTreeMap;

use asdict::{Case, ErrorKind, Policy, Result, Schema};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Default)]
struct Order {
    order_id: u8,
    margin: u8,
    card: Line,
    lines: [Line; 1],
    labels: BTreeMap<String, Line>,
    extra: serde_json::Value,
}

#[derive(Serialize, Deserialize, Default)]
struct Line {
    sku: u8,
    cost: u8,
}

fn answer(fields: &str) -> Result<String> {
    let rules = Policy::builder().exclude("margin, **.cost").redact("card");
    let server = rules.rename_all(Case::Camel).build()?;
    server.schema(&Schema::of::<Order>()).select(fields)?.to_json(&server.apply(Order::default()))
}

#[test]
fn paths_groups_and_stars_select_and_empty_text_selects_all() {
    for fields in
        ["orderId,lines(sku)", "\u{feff} orderId ,\r\n lines/sku,\n", "orderId,lines[0].*"]
    {
        assert_eq!(answer(fields).unwrap(), r#"{"orderId":0,"lines":[{"sku":0}]}"#);
    }
    let all = r#"{"orderId":0,"card":"[REDACTED]","lines":[{"sku":0}],"labels":{},"extra":null}"#;
    for fields in ["", " \n", "*"] {
        assert_eq!(answer(fields).unwrap(), all);
    }
    assert_eq!(answer("labels.any.sku, extra.any.thing").unwrap(), r#"{"labels":{}}"#);
}

#[test]
fn a_client_is_not_told_how_the_server_writes_conditions() {
    let error = answer("lines{sku = 1}").unwrap_err();
    assert!(
        error.is_client_error() && error.message().ends_with("as in user(id, name)"),
        "{error}"
    );
}

#[test]
fn a_hidden_name_is_as_unknown_as_a_typo() {
    let cases = [
        ("lines.cost", "at lines.cost: no such field"),
        ("lines(sku,cots)", "at lines.cots: no such field"),
        ("labels.*.cost", "at labels.*.cost: no such field"),
        ("lines.skus", r#"at lines.skus: no such field; the nearest name is "sku""#),
        ("order_id", r#"at order_id: no such field; the nearest name is "orderId""#),
        ("card.sku", "at card.sku: no such field"),
        ("card.*", "at card.*: no such field"),
        ("lines[1]", "at lines[1]: no such field"),
    ];
    for (fields, message) in cases {
        let error = answer(fields).unwrap_err();
        assert_eq!((error.kind(), error.to_string()), (ErrorKind::UnknownKey, message.into()));
    }
}

#[test]
fn a_client_cannot_probe_types_or_tags_or_send_much_text() {
    let long = "orderId,".repeat(513);
    for fields in
        ["<Line>", "<Nope>", "Line::sku", "#secret", "**.sku", "order*", "a{b=1}", "a(", &long]
    {
        assert_eq!(answer(fields).unwrap_err().kind(), ErrorKind::Selector, "{fields}");
    }
    assert!(answer(&long[8..]).is_ok());
}
