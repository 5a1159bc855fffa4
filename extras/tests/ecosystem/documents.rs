//! Documents inside formats' private types.

use asdict::ErrorKind::Unsupported;
use asdict::Policy;
use bson::{doc, rawdoc};

use crate::support::{SECRET, hold, json, outcome, policy};

fn to_bson(policy: &Policy, value: &impl serde::Serialize) -> bson::Document {
    bson::Document::from_reader(&bson::serialize_to_vec(&policy.apply(value)).unwrap()[..]).unwrap()
}

#[test]
fn rules_reach_into_raw_bson() {
    let at = bson::DateTime::from_millis(5);
    let raw = rawdoc! { "id": 1, "at": at, "pw": SECRET, "rows": [{ "pw": SECRET, "n": 2_i64 }] };
    assert_eq!(json(policy().include("id"), &raw), r#"{"id":1}"#);
    assert_eq!(to_bson(&policy().include("id").build().unwrap(), &raw), doc! { "id": 1 });
    let expected = doc! { "item": { "id": 1, "at": at, "rows": [{ "n": 2_i64 }] } };
    for rules in [policy().exclude("**.pw"), policy().filter(|it| it.name() != Some("pw"))] {
        assert_eq!(to_bson(&rules.build().unwrap(), &hold(&raw)), expected);
    }
    for rules in
        [policy().redact("<str>"), policy().redact("**.pw").dict_factory(|it| Ok(it.into()))]
    {
        assert!(!to_bson(&rules.build().unwrap(), &hold(&raw)).to_string().contains(SECRET));
    }
    assert_eq!(outcome(policy().exclude("User::pw").strict(), &raw), Err(Unsupported));
    let untouched = policy().exclude("other.pw").build().unwrap();
    assert_eq!(
        bson::serialize_to_vec(&untouched.apply(hold(&raw))).unwrap(),
        bson::serialize_to_vec(&hold(&raw)).unwrap()
    );
}

#[test]
fn selectors_reach_into_the_scope_of_bson_code() {
    let code =
        bson::JavaScriptCodeWithScope { code: "f()".into(), scope: doc! { "pw": SECRET, "id": 1 } };
    let written = to_bson(&policy().exclude("**.pw").build().unwrap(), &doc! { "f": code.clone() });
    assert_eq!(
        written,
        doc! { "f": bson::JavaScriptCodeWithScope { scope: doc! { "id": 1 }, ..code } }
    );
}

#[test]
fn a_raw_ron_value_is_refused_where_a_rule_could_match_inside() {
    let raw = hold(ron::value::RawValue::from_ron(r#"(id: 1, pw: "S3CR3T")"#).unwrap());
    let rules = [
        policy().exclude("**.pw"),
        policy().redact("item.pw"),
        policy().include("item.id"),
        policy().filter(|it| it.name() != Some("pw")),
        policy().transform("<str>", Ok),
        policy().exclude("User::pw").strict(),
    ];
    for rules in rules {
        assert_eq!(outcome(rules, &raw), Err(Unsupported));
    }
    assert_eq!(
        json(policy().redact("item, **.pw").exclude_none(), &raw),
        r#"{"item":"[REDACTED]"}"#
    );
    let elsewhere = policy().exclude("other.pw").include("item").build().unwrap();
    assert_eq!(ron::to_string(&elsewhere.apply(&raw)).unwrap(), ron::to_string(&raw).unwrap());
}

#[test]
fn a_template_context_does_not_carry_a_secret_past_a_rule() {
    let context = minijinja::context! { id => 1, pw => SECRET };
    let policy = policy().exclude("**.pw").build().unwrap();
    assert_eq!(policy.to_json(&context).unwrap(), r#"{"id":1}"#);
    let value = minijinja::Value::from(minijinja::value::Serde(policy.apply(hold(&context))));
    let rendered = minijinja::Environment::new().render_str("{{ item.pw }}", value);
    assert!(!format!("{rendered:?}").contains(SECRET), "{rendered:?}");
}

#[test]
fn rules_reach_into_lazy_json_and_keep_its_digits() {
    let text = r#"{"pw": "S3CR3T", "price": 1.10, "big": 25000000000000000001}"#;
    let lazy = hold(sonic_rs::from_str::<sonic_rs::LazyValue<'_>>(text).unwrap());
    let policy = policy().exclude("**.pw").build().unwrap();
    let expected = r#"{"item":{"price":1.10,"big":25000000000000000001}}"#;
    assert_eq!(policy.to_json(&lazy).unwrap(), expected);
    assert_eq!(sonic_rs::to_string(&policy.apply(&lazy)).unwrap(), expected);
    assert_eq!(
        sonic_rs::to_string(&Policy::default().apply(&lazy)).unwrap(),
        sonic_rs::to_string(&lazy).unwrap()
    );
    let number = hold(sonic_rs::from_str::<sonic_rs::RawNumber>("1.10").unwrap());
    assert_eq!(sonic_rs::to_string(&policy.apply(&number)).unwrap(), r#"{"item":1.10}"#);
}

#[test]
fn an_empty_sonic_object_is_an_empty_map() {
    let value: sonic_rs::Value = sonic_rs::from_str(r#"{"a": {}, "b": [], "c": 1}"#).unwrap();
    assert_eq!(json(policy().exclude_empty(), &value), r#"{"c":1}"#);
}
