//! `rename` and `rename_all`.

use std::collections::BTreeMap;

use asdict::{Case, ErrorKind, dict};
use serde::{Serialize, Serializer};

use super::rules::{ACCOUNT, Shape};
use crate::support::{Struct, assert_error, failure, hold, json, map, policy};

#[test]
fn selectors_match_the_source_name() {
    let rules = policy()
        .rename("auth", "login")
        .rename("auth.pw", "first")
        .rename("**.pw", "secret")
        .redact("auth.pw")
        .rename_all(Case::Upper);
    assert_eq!(
        json(rules, &ACCOUNT),
        r#"{"ID":1,"login":{"USER":"ada","secret":"[REDACTED]"},"BALANCE":9}"#
    );
    let others = (
        map([(7, 0)]),
        Shape::Pair(1, 2),
        Shape::One(None),
        Shape::BigDot { ring_size: 1 },
        vec![0],
    );
    assert_eq!(
        json(policy().rename("*.*", "x"), &others),
        r#"[{"x":0},{"x":[1,2]},{"x":null},{"x":{"ring_size":1}},[0]]"#
    );
}

#[test]
fn rename_all_leaves_map_keys_and_variant_names_alone() {
    #[derive(Serialize)]
    struct Flat {
        own_field: u8,
        #[serde(flatten)]
        inner: Struct<u8>,
        #[serde(flatten)]
        extra: BTreeMap<&'static str, u8>,
    }
    let flat = Flat {
        own_field: 1,
        inner: Struct("Inner", vec![("inner_field", 2)]),
        extra: map([("map_key", 3)]),
    };
    let value = (flat, map([("map_key", 4)]), Shape::BigDot { ring_size: 5 });
    let expected =
        r#"[{"ownField":1,"innerField":2,"map_key":3},{"map_key":4},{"BigDot":{"ringSize":5}}]"#;
    assert_eq!(json(policy().rename_all(Case::Camel), &value), expected);
    assert_eq!(
        json(
            policy().rename_all(Case::Camel),
            &policy().exclude("**.x").build().unwrap().apply(&value)
        ),
        expected
    );
}

#[test]
fn each_case_gives_what_serdes_attribute_gives() {
    macro_rules! check {
        ($($spelling:literal)*) => {$({
            #[derive(Serialize, Default)]
            struct Plain { user_id: u8, x: u8, _private: u8, line_2_total: u8, a__b: u8, größe_eins: u8 }
            #[derive(Serialize, Default)]
            #[serde(rename_all = $spelling)]
            struct Renamed { user_id: u8, x: u8, _private: u8, line_2_total: u8, a__b: u8, größe_eins: u8 }
            let case: Case = $spelling.parse().unwrap();
            assert_eq!(case.to_string(), $spelling);
            assert_eq!(json(policy().rename_all(case), &Plain::default()), serde_json::to_string(&Renamed::default()).unwrap());
        })*};
    }
    #[expect(non_snake_case)]
    {
        check!("lowercase" "UPPERCASE" "PascalCase" "camelCase" "snake_case" "SCREAMING_SNAKE_CASE" "kebab-case" "SCREAMING-KEBAB-CASE");
    }
    let other_cases =
        Struct("S", vec![("userID", 0), ("HTTPServer", 0), ("x-api-key", 0), ("MAX_AGE", 0)]);
    assert_eq!(
        json(policy().rename_all(Case::Snake), &other_cases),
        r#"{"user_id":0,"http_server":0,"x_api_key":0,"max_age":0}"#
    );
}

#[test]
fn a_collision_of_names_is_an_error() {
    assert_error(
        &failure(policy().rename("id", "balance"), &ACCOUNT),
        ErrorKind::DuplicateKey,
        "balance",
    );
    assert_error(
        &failure(policy().rename("balance", "id"), &ACCOUNT),
        ErrorKind::DuplicateKey,
        "balance",
    );
    assert_error(
        &failure(policy().rename("a", "7"), &dict! { 7 => 0, "a" => 0 }),
        ErrorKind::DuplicateKey,
        "a",
    );
    let twins = hold(Struct("S", vec![("a_b", 0), ("aB", 0)]));
    assert_error(
        &failure(policy().rename_all(Case::Camel), &twins),
        ErrorKind::DuplicateKey,
        "item.aB",
    );
    let swap = policy().rename("id", "balance").rename("balance", "id").exclude("auth");
    assert_eq!(json(swap, &[ACCOUNT, ACCOUNT]), r#"[{"balance":1,"id":9},{"balance":1,"id":9}]"#);
    assert_eq!(json(policy().rename("id", "balance").include("id"), &ACCOUNT), r#"{"balance":1}"#);
}

#[test]
fn a_name_that_a_tag_gives_can_collide_too() {
    #[derive(Serialize)]
    struct Pins {
        code: Option<u8>,
        #[serde(serialize_with = "asdict::tag::secret")]
        pin: u8,
    }
    let rules = || policy().rename("#secret", "code").exclude_none();
    assert_error(
        &failure(rules(), &Pins { code: Some(1), pin: 2 }),
        ErrorKind::DuplicateKey,
        "pin",
    );
    assert_eq!(json(rules(), &Pins { code: None, pin: 2 }), r#"{"code":2}"#);
}

#[test]
fn a_collision_is_found_once_the_policy_knows_the_names() {
    let policy = policy().rename_all(Case::Camel).build().unwrap();
    let (numbers, texts) =
        (Struct("S", vec![("a_b", 0), ("aB", 0)]), Struct("S", vec![("a_b", ""), ("aB", "")]));
    for _ in 0..3 {
        assert_error(&policy.to_json(&numbers).unwrap_err(), ErrorKind::DuplicateKey, "aB");
        assert_error(&policy.to_json(&texts).unwrap_err(), ErrorKind::DuplicateKey, "aB");
    }
}

#[test]
fn a_dropped_member_takes_no_name_however_often_the_policy_is_used() {
    #[derive(Serialize)]
    struct Pins {
        #[serde(serialize_with = "asdict::tag::secret")]
        old: Option<u8>,
        name: u8,
        #[serde(serialize_with = "asdict::tag::secret")]
        new: Option<u8>,
    }
    let policy = policy().rename("#secret", "pin").exclude_none().build().unwrap();
    for _ in 0..5 {
        let json = policy.to_json(&Pins { old: None, name: 0, new: Some(1) });
        assert_eq!(json.unwrap(), r#"{"name":0,"pin":1}"#);
    }
}

#[test]
fn a_masked_member_has_one_name_in_every_output() {
    #[derive(Serialize)]
    struct Card {
        #[serde(serialize_with = "asdict::tag::secret")]
        pin: u8,
    }
    let rules = policy().redact("pin").rename("#secret", "other");
    assert_eq!(json(rules.clone(), &Card { pin: 1 }), r#"{"pin":"[REDACTED]"}"#);
    let diff = rules.build().unwrap().diff(&Card { pin: 1 }, &Card { pin: 2 }).unwrap();
    assert_eq!(diff.to_string(), "pin: '[REDACTED]' -> '[REDACTED]'");
}

/// This would take minutes if each row paid for the names of the first.
#[test]
fn one_wide_row_does_not_slow_the_rows_after_it() {
    struct Row(u32);
    impl Serialize for Row {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut fields = out.serialize_map(None)?;
            for n in 0..self.0 {
                serde::ser::SerializeMap::serialize_entry(&mut fields, &*format!("k_{n}"), &0)?;
            }
            serde::ser::SerializeMap::end(fields)
        }
    }
    let rows: Vec<_> = (0..100_000).map(|n| Row(if n == 0 { 100_000 } else { 1 })).collect();
    let json = policy().rename_all(Case::Camel).build().unwrap().to_json(&rows).unwrap();
    assert!(json.ends_with(r#"{"k0":0},{"k0":0}]"#) && json.contains(r#""k99999":0"#));
}
