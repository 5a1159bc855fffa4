//! The traps that the manual warns of are as it says, and each way around works.

use asdict::{Schema, dict};
use serde::{Deserialize, Serialize};

use crate::support::{Inner, hold, json, policy};

#[derive(Serialize, Deserialize)]
struct Login {
    #[serde(serialize_with = "asdict::tag::secret")]
    pw: String,
}

#[test]
fn only_repr_obeys_a_tag_with_no_rule() {
    let (plain, login) = (policy().build().unwrap(), Login { pw: "s3cr3t".into() });
    assert_eq!(plain.repr(&login).to_string(), "Login(pw='[REDACTED]')");
    let outputs = [
        plain.to_json(&login).unwrap(),
        plain.to_dict(&login).unwrap().to_string(),
        serde_json::to_string(&plain.apply(&login)).unwrap(),
        plain.diff(&Login { pw: String::new() }, &login).unwrap().to_string(),
        #[cfg(feature = "csv")]
        plain.csv().to_string([&login]).unwrap(),
    ];
    assert!(outputs.iter().all(|text| text.contains("s3cr3t")), "{outputs:?}");
}

#[test]
fn a_field_that_only_a_tag_or_a_closure_hides_is_exposed_and_stays_in_the_view() {
    let schema = Schema::of::<Login>();
    for rules in [policy().exclude("#secret"), policy().filter(|_| false)] {
        let rules = rules.build().unwrap();
        assert_eq!(rules.to_json(&Login { pw: "s3cr3t".into() }).unwrap(), "{}");
        assert_eq!(rules.check(&schema).exposed(), ["pw"]);
        assert_eq!(rules.schema(&schema).fields(), ["pw"]);
    }
}

#[test]
fn a_bare_name_matches_only_at_the_root() {
    let value = dict! { "pw" => 1, "user" => dict! { "pw" => 2 } };
    assert_eq!(json(policy().exclude("pw"), &value), r#"{"user":{"pw":2}}"#);
    assert_eq!(json(policy().exclude("**.pw"), &value), r#"{"user":{}}"#);
}

#[test]
fn a_transform_of_everything_runs_on_the_top_level_only() {
    let value = dict! { "a" => "x", "b" => dict! { "c" => "x" } };
    let scrub = |it: asdict::Value| Ok(if it.as_str().is_some() { "-".into() } else { it });
    assert_eq!(json(policy().transform("**", scrub), &value), r#"{"a":"-","b":{"c":"x"}}"#);
    assert_eq!(json(policy().transform("<str>", scrub), &value), r#"{"a":"-","b":{"c":"-"}}"#);
}

#[test]
fn explain_sees_only_the_sample() {
    let rules = policy().exclude("item.n").build().unwrap();
    let unmatched = |items: Vec<Inner>| rules.explain(&hold(items)).unwrap().unmatched().len();
    assert_eq!([unmatched(vec![]), unmatched(vec![Inner { n: 1 }])], [1, 0]);
}

#[test]
fn check_takes_a_json_schemas_word_for_a_name_and_explain_does_not() {
    let described = serde_json::json!({
        "title": "Inner",
        "type": "object",
        "properties": { "n": { "type": "integer" } },
        "additionalProperties": false,
    });
    let rules = policy().exclude("Inner::n").build().unwrap();
    let report = rules.check(&Schema::from_json_schema(&described).unwrap());
    assert!(report.unmatched().is_empty() && report.exposed().is_empty(), "{report}");
    let copied = serde_json::to_value(Inner { n: 1 }).unwrap();
    assert_eq!(rules.explain(&copied).unwrap().unmatched(), ["Inner::n"]);
}

#[test]
fn a_schema_of_what_a_type_reads_misses_what_it_only_writes() {
    #[derive(Serialize, Deserialize, Default)]
    #[serde(tag = "kind")]
    struct Reply {
        #[serde(skip_deserializing)]
        token: u8,
        #[serde(rename(serialize = "written"))]
        read: u8,
    }
    let all = policy().build().unwrap();
    assert_eq!(all.check(&Schema::of::<Reply>()).exposed(), ["read"]);
    assert_eq!(all.explain(&Reply::default()).unwrap().exposed(), ["kind", "token", "written"]);
}

#[test]
fn a_factory_for_a_flattened_struct_does_not_run_and_one_for_the_outer_does() {
    #[derive(Serialize)]
    struct Reply {
        #[serde(flatten)]
        inner: Inner,
    }
    let reply = Reply { inner: Inner { n: 1 } };
    let empty = |name| policy().strict().dict_factory_for(name, |_| Ok(dict! {}.into()));
    assert_eq!([json(empty("Inner"), &reply), json(empty("Reply"), &reply)], [r#"{"n":1}"#, "{}"]);
}

#[test]
fn a_change_vanishes_behind_a_transform_and_not_behind_a_mask() {
    let changes =
        |rules: asdict::PolicyBuilder| rules.build().unwrap().diff(&[1], &[2]).unwrap().len();
    assert_eq!(changes(policy().transform("*", |_| Ok("***".into()))), 0);
    assert_eq!(changes(policy().mask("*", asdict::Mask::text("***"))), 1);
}

#[test]
fn a_yaml_tag_is_a_step_of_a_path() {
    let value: serde_norway::Value = serde_norway::from_str("v: !T {pw: 1}").unwrap();
    let shows_pw = |selector| json(policy().exclude(selector), &value).contains("pw");
    assert!(shows_pw("v.pw") && !shows_pw("**.pw"));
}
