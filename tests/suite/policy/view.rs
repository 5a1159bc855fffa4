//! `policy.schema`, and the columns of CSV that come from it. The crate `extras` holds both to real output.

use std::collections::BTreeMap;

use asdict::{Case, Mask, PolicyBuilder, Schema};
use serde::{Deserialize, Serialize};

use crate::support::policy;

#[derive(Serialize, Deserialize, Default)]
struct Order {
    order_id: u8,
    #[serde(serialize_with = "asdict::tag::secret")]
    home: Option<Address>,
    lines: Vec<Address>,
    notes: BTreeMap<String, u8>,
    state: State,
    next: Option<Box<Order>>,
}

#[derive(Serialize, Deserialize)]
struct Address {
    city: String,
    post_code: Code,
}

#[derive(Serialize, Deserialize)]
struct Code(u8);

#[derive(Serialize, Deserialize, Default)]
enum State {
    #[default]
    New,
    OnHold {
        for_days: u8,
    },
}

/// The selectors among `fields` that are unmatched and unchecked in the view.
fn unknown(rules: PolicyBuilder, fields: &str) -> [String; 2] {
    let seen = rules.build().unwrap().schema(&Schema::of::<Order>());
    let report = policy().include(fields).build().unwrap().check(&seen);
    [report.unmatched().join(" "), report.unchecked().join(" ")]
}

#[test]
fn a_view_has_the_new_names_and_no_hidden_member() {
    let camel = || policy().rename_all(Case::Camel);
    let fields =
        "orderId, order_id, next.next.home.postCode, state.OnHold.forDays, state.onHold, notes.a_b";
    assert_eq!(unknown(camel(), fields), ["order_id state.onHold", ""]);
    assert_eq!(
        unknown(camel().exclude("**.city"), "lines.city, next.home.city, home"),
        ["lines.city next.home.city", ""]
    );
    assert_eq!(unknown(camel().exclude("<Code>"), "home(city, postCode)"), ["home.postCode", ""]);
    assert_eq!(
        unknown(policy().include("**.city").rename("home", "at"), "order_id, home, at.city"),
        ["order_id home", ""]
    );
    assert_eq!(unknown(policy().exclude("#secret").filter(|_| false), "home.city"), ["", ""]);
}

#[test]
fn a_mask_is_a_leaf_and_what_a_hook_makes_is_out_of_sight() {
    let rules = policy().redact("home").mask("lines", Mask::last(4));
    assert_eq!(unknown(rules, "home, home.city, lines.city"), ["home.city lines.city", ""]);
    let rules = policy().computed("Order", "url", |_| Ok(().into())).transform("home", Ok);
    assert_eq!(unknown(rules, "url, url.a, home.a, lines.a"), ["lines.a", "url.a home.a"]);
    let rules = policy().dict_factory_for("Address", |it| Ok(it.into()));
    assert_eq!(unknown(rules, "a, home.a"), ["a", "home.a"]);
}

#[test]
fn the_nearest_name_in_a_view_is_never_a_hidden_one() {
    let seen = policy().exclude("**.city, <Code>").build().unwrap().schema(&Schema::of::<Order>());
    let report = policy().include("cite, Cod::a").build().unwrap().check(&seen).to_string();
    assert!(!report.contains("name: city") && !report.contains("name: Code"), "{report}");
}

#[test]
fn a_view_has_computed_fields_in_the_order_in_which_they_go_out() {
    #[derive(Serialize, Deserialize)]
    struct One {
        a: u8,
    }
    let after = |rules: PolicyBuilder, (anchor, name)| {
        rules.computed_after("One", anchor, name, |_| Ok(0.into()))
    };
    let policy =
        [("a", "b"), ("b", "c"), ("a", "d")].into_iter().fold(policy(), after).build().unwrap();
    assert_eq!(policy.to_json(&One { a: 0 }).unwrap(), r#"{"a":0,"b":0,"c":0,"d":0}"#);
    assert_eq!(policy.schema(&Schema::of::<One>()).fields(), ["a", "b", "c", "d"]);
}

#[cfg(feature = "csv")]
mod columns {
    use asdict::ErrorKind;

    use super::*;

    fn csv(rules: PolicyBuilder, rows: &[Order]) -> String {
        rules.build().unwrap().csv().columns_from(&Schema::of::<Order>()).to_string(rows).unwrap()
    }

    fn filled() -> Order {
        let home = Some(Address { city: "Bath".into(), post_code: Code(1) });
        Order {
            home,
            notes: [("a".into(), 2)].into(),
            state: State::OnHold { for_days: 3 },
            ..Order::default()
        }
    }

    #[test]
    fn the_layout_is_the_same_whatever_the_rows_hold() {
        let headings =
            "order_id,home.city,home.post_code,lines,notes,state,state.OnHold.for_days,next\n";
        assert_eq!(csv(policy(), &[]), headings);
        let rows = "0,,,[],{},New,,\n0,Bath,1,[],\"{\"\"a\"\":2}\",,3,\n";
        assert_eq!(csv(policy(), &[Order::default(), filled()]), [headings, rows].concat());
    }

    #[test]
    fn the_columns_are_those_of_the_view() {
        let rules = policy().include("order_id, url, home.city").rename_all(Case::Camel);
        let rules = rules.computed_after("Order", "order_id", "url", |_| Ok("u".into()));
        assert_eq!(csv(rules.clone(), &[filled()]), "orderId,url,home.city\n0,u,Bath\n");
        let policy = rules.sort_keys().build().unwrap();
        let seen = policy.schema(&Schema::of::<Order>());
        assert_eq!(
            policy.csv().columns_from(&seen).to_string([(); 0]).unwrap(),
            "home.city,orderId,url\n"
        );
    }

    #[test]
    fn a_mask_that_the_schema_cannot_place_fills_the_columns_of_its_struct() {
        let text = csv(policy().include("home").redact("#secret"), &[filled()]);
        assert_eq!(text, "home.city,home.post_code\n[REDACTED],[REDACTED]\n");
    }

    #[test]
    fn what_the_schema_does_not_show_is_an_error_and_never_lost() {
        let csv = policy().build().unwrap().csv();
        for schema in [Schema::of::<serde_json::Value>(), Schema::of::<BTreeMap<u8, u8>>()] {
            let error = csv.clone().columns_from(&schema).to_string([filled()]).unwrap_err();
            assert!(
                error.kind() == ErrorKind::Unsupported && error.to_string().contains("`columns`")
            );
        }
        for row in [asdict::dict! { "other" => 1 }, asdict::dict! { "other" => vec![1] }] {
            let error =
                csv.clone().columns_from(&Schema::of::<Address>()).to_string([row]).unwrap_err();
            crate::support::assert_error(&error, ErrorKind::UnknownKey, "[0].other");
        }
    }
}
