//! What no rule changes is unchanged.

use asdict::{Case, Value};
use bson::{Bson, doc};
use indexmap::IndexMap;
use serde::Serialize;

use crate::support::{cbor, hold, idle, policy};

#[test]
fn a_yaml_tag_stays_a_tag() {
    let text = "bucket: !Ref Logs\nrule: !If\n  id: 1\n";
    let value: serde_norway::Value = serde_norway::from_str(text).unwrap();
    for policy in idle().into_iter().chain([policy().exclude("**.pw").sort_keys().build().unwrap()])
    {
        assert_eq!(serde_norway::to_string(&policy.apply(&value)).unwrap(), text);
        assert_eq!(serde_norway::to_string(&policy.apply(&value).single_pass()).unwrap(), text);
        assert_eq!(serde_norway::to_string(&policy.to_value(&value).unwrap()).unwrap(), text);
    }
    let inside = policy().redact("**.id").build().unwrap();
    assert_eq!(
        serde_norway::to_string(&inside.apply(&value)).unwrap(),
        text.replace('1', "'[REDACTED]'")
    );
}

#[test]
fn toml_may_enter_each_field_twice() {
    struct Lazy;
    impl Serialize for Lazy {
        fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            out.collect_seq((1..3).map(hold))
        }
    }
    #[derive(Serialize)]
    struct Config {
        none: Option<u8>,
        ports: IndexMap<&'static str, u8>,
        rows: Option<Lazy>,
    }
    let config = Config { none: None, ports: [("b", 1), ("a", 2)].into(), rows: Some(Lazy) };
    let policy = policy().exclude_none().build().unwrap();
    for applied in [policy.apply(&config), policy.apply(&config).single_pass()] {
        assert_eq!(toml::to_string(&applied).unwrap(), toml::to_string(&config).unwrap());
    }
}

#[test]
fn bson_types_come_back_from_the_tree() {
    let natives: [Bson; 8] = [
        bson::DateTime::from_millis(1_700_000_000_123).into(),
        bson::oid::ObjectId::from_bytes([7; 12]).into(),
        bson::Timestamp { time: 2, increment: 1 }.into(),
        bson::Uuid::from_bytes([7; 16]).into(),
        "-1.50E+7".parse::<bson::Decimal128>().unwrap().into(),
        bson::Binary { subtype: bson::spec::BinarySubtype::Md5, bytes: vec![1, 2] }.into(),
        Bson::MinKey,
        Bson::JavaScriptCode("f()".into()),
    ];
    fn check(value: &impl Serialize) {
        let expected = bson::serialize_to_vec(value).unwrap();
        assert_eq!(bson::serialize_to_vec(&asdict::to_dict(value).unwrap()).unwrap(), expected);
        for policy in idle() {
            assert_eq!(bson::serialize_to_vec(&policy.apply(value)).unwrap(), expected);
        }
    }
    natives.iter().for_each(|native| check(&hold(doc! { "x": native })));
    check(&hold(bson::DateTime::from_millis(5)));
    check(&hold(bson::Uuid::from_bytes([7; 16])));
}

#[test]
fn a_cbor_tag_that_was_read_goes_back() {
    let bytes = cbor(&hold(ciborium::tag::Required::<_, 32>(hold("x"))));
    let tree: Value = ciborium::from_reader(&bytes[..]).unwrap();
    assert_eq!(cbor(&tree), bytes);
    for policy in idle() {
        assert_eq!(cbor(&policy.apply(&tree)), bytes);
    }
}

#[test]
fn a_list_of_bytes_reaches_messagepack_as_it_would_without_a_policy() {
    fn packed(value: &impl Serialize) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mode = rmp_serde::config::BytesMode::ForceIterables;
        value.serialize(&mut rmp_serde::Serializer::new(&mut bytes).with_bytes(mode)).unwrap();
        bytes
    }
    let value = hold((vec![200_u8, 2], vec![hold(vec![3_u8]), hold(vec![])]));
    for rules in [policy(), policy().exclude("**.pw").exclude_none()] {
        assert_eq!(packed(&rules.build().unwrap().apply(&value)), packed(&value));
    }
    let first = policy().exclude("[1]").build().unwrap();
    assert_eq!(serde_json::to_string(&first.apply(vec![1_u8, 2])).unwrap(), "[1]");
}

#[test]
fn xml_marks_survive_a_change_of_case() {
    #[derive(Serialize)]
    struct Note {
        #[serde(rename = "@user_id")]
        user: u8,
        #[serde(rename = "$text")]
        text: &'static str,
    }
    let xml = |case| {
        let policy = policy().rename_all(case).build().unwrap();
        quick_xml::se::to_string(&policy.apply(Note { user: 1, text: "hi" })).unwrap()
    };
    assert_eq!(xml(Case::Upper), r#"<Note USER_ID="1">hi</Note>"#);
    assert_eq!(xml(Case::Pascal), r#"<Note UserId="1">hi</Note>"#);
    assert_eq!(xml(Case::Camel), r#"<Note userId="1">hi</Note>"#);
}

#[test]
fn single_pass_still_counts_for_a_binary_format() {
    let policy = crate::support::policy().exclude("**.pw").build().unwrap();
    let value = crate::support::hold(crate::support::USER);
    let (counted, uncounted) = (policy.apply(value), policy.apply(value).single_pass());
    assert_eq!(rmp_serde::to_vec_named(&uncounted).unwrap(), b"\x81\xa4item\x81\xa2id\x01");
    assert_eq!(crate::support::cbor(&uncounted), crate::support::cbor(&counted));
}
