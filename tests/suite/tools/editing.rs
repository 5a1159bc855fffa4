//! `merge`, `replace`, `from_dict_strict`, writing by path, and `flatten`.

use std::collections::BTreeMap;

use asdict::ErrorKind::{
    DuplicateKey, InvalidKey, MissingKey, NotADict, Selector, TooDeep, TypeMismatch, UnknownKey,
};
use asdict::{Dict, Value, dict, from_dict_strict, replace, to_dict};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::support::any::{Any, Mix};
use crate::support::seeds::seeds;
use crate::support::{Cell2, Id, assert_error, hold, map};

#[derive(Serialize, Deserialize, Debug, PartialEq, Clone)]
enum Plan {
    Free,
    Paid { seats: u8, yearly: bool },
    Trial(u8),
}

#[derive(Serialize, Deserialize, Debug, PartialEq, Clone)]
struct Account {
    #[serde(alias = "title")]
    name: String,
    bio: Option<String>,
    plan: Plan,
    quotas: BTreeMap<u8, u8>,
    past: Vec<Plan>,
    #[serde(skip_deserializing)]
    visits: u8,
}

fn account() -> Account {
    let plan = Plan::Paid { seats: 1, yearly: true };
    Account {
        name: "Ada".into(),
        bio: Some("poet".into()),
        plan,
        quotas: map([(7, 1), (8, 2)]),
        past: vec![],
        visits: 0,
    }
}

#[test]
fn a_patch_enters_its_own_variant_and_replaces_another() {
    let plan = |patch| replace(&account(), json!({ "plan": patch })).unwrap().plan;
    assert_eq!(plan(json!({ "Paid": { "seats": 2 } })), Plan::Paid { seats: 2, yearly: true });
    assert_eq!(plan(json!({})), account().plan);
    assert_eq!([plan(json!({ "Trial": 3 })), plan(json!("Free"))], [Plan::Trial(3), Plan::Free]);
    assert_eq!(plan(json!({ "Paid": null, "Trial": 3 })), Plan::Trial(3));

    let mut dict = to_dict(&hold(Id(account().plan))).unwrap();
    dict.merge(dict! { "item" => dict! { "Paid" => dict! { "yearly" => () } } });
    assert_eq!(dict.to_string(), "{'item': Id(Plan.Paid(seats=1))}");
    dict.merge(to_dict(&hold(Plan::Trial(3))).unwrap());
    assert_eq!(dict.to_string(), "{'item': Plan.Trial(3)}");
}

#[test]
fn replace_sets_clears_and_resets_what_serde_skips() {
    let patched = replace(
        &Account { visits: 9, ..account() },
        json!({ "bio": null, "quotas": { "7": null, "9": 3 } }),
    );
    assert_eq!(patched.unwrap(), Account { bio: None, quotas: map([(8, 2), (9, 3)]), ..account() });
}

#[test]
fn a_bad_patch_is_an_error_that_quotes_no_value() {
    let patches = [
        (json!({ "nmae": "s3cr3t" }), UnknownKey, "nmae"),
        (json!({ "boi": null }), UnknownKey, "boi"),
        (json!({ "visits": 1 }), UnknownKey, "visits"),
        (json!({ "plan": { "Paid": { "seat": 2 } } }), UnknownKey, "plan.Paid.seat"),
        (
            json!({ "past": [{ "Paid": { "seats": 1, "yearly": true, "x": 1 } }] }),
            UnknownKey,
            "past[0].Paid.x",
        ),
        (json!({ "quotas": { "7": "s3cr3t" } }), TypeMismatch, "quotas.7"),
        (json!({ "name": null }), MissingKey, ""),
        (json!(["s3cr3t"]), NotADict, ""),
    ];
    for (patch, kind, path) in patches {
        let error = replace(&account(), patch).unwrap_err();
        assert_error(&error, kind, path);
        assert!(!error.to_string().contains("s3cr3t"), "{error}");
    }
}

#[test]
fn replace_finds_an_ignored_key_under_flatten_and_in_a_tagged_enum() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[serde(tag = "type")]
    enum Shape {
        Dot {
            radius: u8,
            #[serde(default, skip_serializing_if = "Vec::is_empty")]
            tags: Vec<u8>,
        },
    }
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Page<T> {
        #[serde(flatten)]
        body: T,
    }
    let page = Page { body: Shape::Dot { radius: 1, tags: vec![1] } };
    let error = replace(&page, json!({ "raduis": 2 })).unwrap_err();
    assert_eq!(error.to_string(), "at raduis: unknown key; the nearest field is `radius`");
    assert_eq!(
        replace(&page, json!({ "tags": [] })).unwrap().body,
        Shape::Dot { radius: 1, tags: vec![] }
    );
    let open = Page { body: dict! { "a" => 1 } };
    assert_eq!(replace(&open, json!({ "a": null, "b": 2 })).unwrap().body, dict! { "b" => 2 });
}

#[test]
fn from_dict_strict_names_the_nearest_field() {
    let mut dict = to_dict(&account()).unwrap();
    assert_error(&from_dict_strict::<Account>(dict.clone()).unwrap_err(), UnknownKey, "visits");
    dict.remove("visits");
    let name = dict.remove("name");
    dict.insert("title", name);
    assert_eq!(from_dict_strict::<Account>(dict.clone()).unwrap(), account());
    dict.set_path("plan.Paid.Seats", 2).unwrap();
    let error = from_dict_strict::<Account>(dict.clone()).unwrap_err();
    assert_eq!(error.to_string(), "at plan.Paid.Seats: unknown key; the nearest field is `seats`");
    assert_eq!(asdict::from_dict::<Account>(dict).unwrap(), account());
}

#[test]
fn a_path_is_written_read_and_removed() {
    let mut dict = to_dict(&hold((Id(map([(7, vec![1, 2])])), Plan::Trial(1), ()))).unwrap();
    assert_eq!(dict.set_path("item[0].7[1]", 3).unwrap(), Some(2.into()));
    assert_eq!(dict.set_path("item[2].a.b", 4).unwrap(), None);
    *dict.get_path_mut("item[1].Trial").unwrap() = 5.into();
    assert_eq!(dict.to_string(), "{'item': (Id({7: [1, 3]}), Plan.Trial(5), {'a': {'b': 4}})}");
    let removed = ["item[0].7[0]", "item[1].Trial", "item[2].a.b", "item[0].8", "item[*]", ""]
        .map(|it| dict.remove_path(it));
    assert_eq!(removed, [Some(1.into()), Some(5.into()), Some(4.into()), None, None, None]);
    assert_eq!(dict.to_string(), "{'item': (Id({7: [3]}), {}, {'a': {}})}");

    let mut value = Value::from((1, 2));
    assert_eq!((value.remove_path("[0]"), value.to_string()), (Some(1.into()), "(None, 2)".into()));
    assert_eq!(value.set_path("", 3).unwrap().unwrap().len(), 2);
    assert_eq!(value.get_path_mut(""), Some(&mut 3.into()));
}

#[test]
fn a_path_that_cannot_be_written_changes_nothing() {
    let before = dict! { "n" => 1234, "rows" => vec![1], "plan" => asdict::to_value(&Plan::Trial(1)).unwrap() };
    let too_long = vec!["a"; 65].join(".");
    let paths = [
        ("n.a", TypeMismatch, "n"),
        ("rows.a", TypeMismatch, "rows"),
        ("plan.Paid", TypeMismatch, "plan"),
        ("[0]", TypeMismatch, ""),
        ("rows[1]", MissingKey, "rows[1]"),
        ("a.b[0].c", MissingKey, "a.b[0]"),
        ("a.*", Selector, ""),
        ("a, b", Selector, ""),
        ("", Selector, ""),
        (&too_long, Selector, ""),
    ];
    for (path, kind, place) in paths {
        let mut dict = before.clone();
        let error = dict.set_path(path, 0).unwrap_err();
        assert_error(&error, kind, place);
        assert!(dict == before && !error.to_string().contains("1234"));
    }
}

#[test]
fn unflatten_undoes_flatten() {
    for mut rng in seeds(2000) {
        let dict = to_dict(&hold(Any::generate(
            &mut rng,
            Mix { plain_json: true, sized: false, sets: false },
            4,
        )))
        .unwrap();
        let flat = dict.flatten("::").unwrap();
        assert!(flat.values().all(|it| it.as_dict().is_none_or(Dict::is_empty)));
        assert_eq!(
            asdict::to_json(&flat.unflatten("::").unwrap()).unwrap(),
            asdict::to_json(&dict).unwrap()
        );
    }
    let flat = to_dict(&account()).unwrap().flatten(".").unwrap();
    let keys: Vec<_> = flat.keys().map(Value::text).collect();
    assert_eq!(
        keys.join(" "),
        "name bio plan.Paid.seats plan.Paid.yearly quotas.7 quotas.8 past visits"
    );
}

#[test]
fn keys_that_cannot_be_joined_or_split_are_refused() {
    assert_error(
        &dict! { "a.b" => 1, "a" => dict! { "b" => 2 } }.flatten(".").unwrap_err(),
        DuplicateKey,
        "a.b",
    );
    assert_error(
        &dict! { "a" => 1, "a.b" => 2 }.unflatten(".").unwrap_err(),
        DuplicateKey,
        r#"["a.b"]"#,
    );
    assert_error(
        &dict! { "a.b" => 1, "a" => dict! {} }.unflatten(".").unwrap_err(),
        DuplicateKey,
        "a",
    );
    assert_error(
        &to_dict(&hold(map([(Cell2(1, 2), 0)]))).unwrap().flatten(".").unwrap_err(),
        InvalidKey,
        "item",
    );
    for error in [dict! {}.flatten(""), dict! {}.unflatten("")] {
        assert_error(&error.unwrap_err(), InvalidKey, "");
    }
    let deepest = dict! { ".".repeat(255) => 1 }.unflatten(".").unwrap();
    assert!(asdict::to_json(&deepest).is_ok() && deepest.flatten(".").is_ok());
    assert_eq!(dict! { "" => deepest }.flatten(".").unwrap_err().kind(), TooDeep);
    assert_eq!(dict! { ".".repeat(256) => 1 }.unflatten(".").unwrap_err().kind(), TooDeep);
}

#[test]
fn a_null_means_none_and_else_the_default() {
    fn thirty<T: From<u8>>() -> T {
        30.into()
    }
    #[derive(Serialize, Deserialize, Debug, PartialEq, Clone)]
    struct Limits {
        #[serde(default = "thirty")]
        soft: Option<u8>,
        #[serde(deserialize_with = "Option::deserialize")]
        hard: Option<u8>,
        #[serde(default = "thirty")]
        burst: u8,
    }
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Flat {
        #[serde(flatten)]
        limits: Limits,
    }
    let (old, cleared) = (
        Limits { soft: Some(1), hard: Some(1), burst: 1 },
        Limits { soft: None, hard: None, burst: 30 },
    );
    let patch = json!({ "soft": null, "hard": null, "burst": null });
    assert_eq!(replace(&old, patch.clone()).unwrap(), cleared);
    assert_eq!(replace(&Flat { limits: old.clone() }, patch.clone()).unwrap().limits, cleared);
    let both = replace(&map([(1, old.clone()), (2, old)]), json!({ "1": patch, "2": null }));
    assert_eq!(both.unwrap(), map([(1, cleared)]));
}

#[test]
fn a_patch_that_rfc_7396_makes_valid_changes_the_variant_of_any_enum() {
    macro_rules! check {
        ($(#[$style:meta])? { $($patch:tt)* }) => {{
            #[derive(Serialize, Deserialize, Debug, PartialEq)]
            $(#[$style])?
            enum Pay {
                Card { no: u8 },
                Cash { sum: u8 },
            }
            assert_eq!(replace(&Pay::Card { no: 1 }, json!({ $($patch)* })).unwrap(), Pay::Cash { sum: 2 });
        }};
    }
    check!({ "Card": null, "Cash": { "sum": 2 } });
    check!(#[serde(tag = "type")] { "type": "Cash", "sum": 2, "no": null });
    check!(#[serde(tag = "t", content = "c")] { "t": "Cash", "c": { "sum": 2, "no": null } });
    check!(#[serde(untagged)] { "sum": 2, "no": null });
}

#[test]
fn replace_takes_an_alias_for_its_field() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Pool {
        #[serde(alias = "threads")]
        workers: Option<u8>,
        #[serde(alias = "tier")]
        plan: Plan,
    }
    let pool = Pool { workers: Some(1), plan: account().plan };
    let patched = replace(&pool, json!({ "threads": 4, "tier": { "Paid": { "seats": 2 } } }));
    assert_eq!(
        patched.unwrap(),
        Pool { workers: Some(4), plan: Plan::Paid { seats: 2, yearly: true } }
    );
    assert_eq!(replace(&pool, json!({ "threads": null })).unwrap().workers, None);
    assert!(replace(&pool, json!({ "threads": 4, "workers": 5 })).is_err());
}

#[test]
fn a_unit_struct_in_a_patch_removes_as_its_null_does() {
    let mut dict = dict! { "item" => 1, "other" => 2 };
    dict.merge(to_dict(&hold(crate::support::Marker)).unwrap());
    assert_eq!(dict, dict! { "other" => 2 });
}

#[test]
fn a_key_that_runs_into_the_separator_is_refused() {
    let nested = |key| dict! { key => dict! { "_id" => 1 } };
    assert_error(&nested("type_").flatten("__").unwrap_err(), InvalidKey, "type_");
    assert_eq!(nested("type").flatten("__").unwrap().unflatten("__").unwrap(), nested("type"));
}
