//! Reports.

use asdict::{Action, Case, ChangeKind, Field};
use serde::Serialize;

use crate::support::{hold, policy};

#[derive(Serialize)]
enum Plan {
    Paid { seats: u8 },
}

#[derive(Serialize)]
struct Client {
    id: u8,
    api_key: &'static str,
    password: &'static str,
    #[serde(serialize_with = "asdict::tag::secret")]
    pin: &'static str,
    note: Option<u8>,
    tags: Vec<&'static str>,
    plan: Plan,
    age: u8,
    other: u8,
}

fn client() -> Client {
    let secret = "s3cr3t";
    let plan = Plan::Paid { seats: 1 };
    Client {
        id: 1,
        api_key: secret,
        password: secret,
        pin: secret,
        note: None,
        tags: vec![secret; 2],
        plan,
        age: 1,
        other: 1,
    }
}

#[test]
fn a_report_lists_each_change_with_its_rule_and_no_value() {
    let rules = policy()
        .include("id, a*, p*, note, tags")
        .exclude("Client::password,  #secret, tags[0], nowhere")
        .redact("**.*_key")
        .exclude_none()
        .transform("tags[1]", Ok)
        .rule(|field: &Field<'_>| {
            Ok(if field.name() == Some("age") { Action::Replace(0.into()) } else { Action::Keep })
        })
        .filter(|field| field.name() != Some("seats"))
        .rename("plan.Paid", "paid")
        .rename_all(Case::Camel);
    let report = rules.build().unwrap().explain(&client()).unwrap();
    let table = "\
path             change    rule
api_key          masked    redact(**.*_key)
api_key          renamed   rename_all
password         dropped   exclude(Client::password)
pin              dropped   exclude(#secret)
note             dropped   exclude_none
tags[0]          dropped   exclude(tags[0])
tags[1]          replaced  transform(tags[1])
plan.Paid        renamed   rename(plan.Paid)
plan.Paid.seats  dropped   filter
age              replaced  rule
other            dropped   include
unmatched: nowhere";
    assert_eq!(report.to_string(), table);
    let first = &report.changes()[0];
    assert!(
        first.path() == "api_key"
            && first.kind() == ChangeKind::Masked
            && first.rule() == "redact(**.*_key)"
    );
}

#[test]
fn a_selector_that_matches_nothing_is_named_as_typed() {
    #[derive(Serialize)]
    #[serde(rename_all = "camelCase")]
    struct Camel {
        api_key: u8,
    }
    let rules = policy()
        .redact(r#"item.api_key, item[ "apiKey" ], **.apiKey, item[ 7 ], #pii, Camle::x"#)
        .include("*")
        .build()
        .unwrap();
    let report = rules.explain(&hold(Camel { api_key: 1 })).unwrap();
    assert_eq!(report.unmatched(), ["item.api_key", "item[ 7 ]", "#pii", "Camle::x"]);
    assert_eq!(report.changes().len(), 1);
}

#[test]
fn a_selector_inside_a_hidden_field_is_unmatched() {
    let rules = policy().redact("item, item.item").build().unwrap();
    assert_eq!(rules.explain(&hold(hold(1))).unwrap().unmatched(), ["item.item"]);
}

#[test]
fn computed_fields_and_the_inside_of_hooks_are_reported() {
    let rules = policy()
        .computed_after("Holder", "item", "extra", |_| Ok(0.into()))
        .redact("**.extra")
        .dict_factory(|it| Ok(it.into()));
    let report = rules.build().unwrap().explain(&hold(hold(1))).unwrap();
    assert_eq!(
        report.changes().iter().map(|it| it.path().to_string()).collect::<Vec<_>>(),
        ["item.extra", "extra"]
    );
}

#[test]
fn each_change_has_its_kind() {
    use asdict::ChangeKind::{Dropped, Masked, Renamed, Replaced};
    let rules = policy().exclude("a").redact("b").transform("c", Ok).rename("d", "e");
    let value = asdict::dict! { "a" => 1, "b" => 2, "c" => 3, "d" => 4 };
    let report = rules.build().unwrap().explain(&value).unwrap();
    let kinds: Vec<_> = report.changes().iter().map(asdict::Change::kind).collect();
    assert_eq!(kinds, [Dropped, Masked, Replaced, Renamed]);
}

#[test]
fn a_hooks_type_that_met_no_value_is_unmatched() {
    let rules = policy()
        .dict_factory_for("Custmer", |it| Ok(it.into()))
        .dict_factory_for("Paid", |it| Ok(it.into()))
        .computed("Clinet", "x", |_| Ok(0.into()))
        .computed("Client", "x", |_| Ok(0.into()));
    assert_eq!(
        rules.build().unwrap().explain(&client()).unwrap().unmatched(),
        ["Custmer", "Clinet"]
    );
}

#[test]
fn exposed_lists_each_leaf_that_goes_out_or_would_if_it_were_filled() {
    #[derive(Serialize)]
    struct Order {
        lines: Vec<crate::support::Holder<u8>>,
        labels: std::collections::BTreeMap<&'static str, u8>,
        #[serde(skip_serializing_if = "Option::is_none")]
        skipped: Option<u8>,
        #[serde(skip_serializing_if = "Option::is_none")]
        skipped_and_masked: Option<u8>,
        empty: Vec<u8>,
        #[serde(rename = "a b")]
        pair: (u8, u8),
        client: Client,
    }
    let (lines, labels) = (vec![hold(1), hold(2)], [("a", 1), ("b", 2)].into());
    let order = Order {
        lines,
        labels,
        skipped: None,
        skipped_and_masked: None,
        empty: vec![],
        pair: (1, 2),
        client: client(),
    };
    let rules = policy()
        .exclude("client(a*, other), #secret")
        .redact("**.pass*, *masked")
        .rename_all(Case::Upper);
    let expected = [
        "lines[*].item",
        "labels.*",
        "skipped",
        "empty",
        r#"["a b"][0]"#,
        r#"["a b"][1]"#,
        "client.id",
        "client.note",
        "client.tags[*]",
        "client.plan.Paid.seats",
    ];
    for rules in
        [rules.clone(), rules.exclude_none().exclude_empty().dict_factory(|it| Ok(it.into()))]
    {
        assert_eq!(rules.build().unwrap().explain(&order).unwrap().exposed(), expected);
    }
}

#[test]
fn a_formats_private_leaf_is_exposed_under_its_own_path() {
    let day: toml::value::Datetime = "2024-01-02".parse().unwrap();
    assert_eq!(policy().build().unwrap().explain(&hold(day)).unwrap().exposed(), ["item"]);
}
