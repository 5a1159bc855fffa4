//! Differences, with and without a policy.

use std::collections::HashSet;

use asdict::{ErrorKind, PolicyBuilder, Value, dict, diff};
use serde::Serialize;

use crate::support::{Fails, Id, Panics, assert_error, hold, map, policy};

#[derive(Serialize, Clone)]
enum State {
    Off,
    On { since: u8, key: &'static str },
}

#[test]
fn each_difference_has_its_path_and_both_values() {
    let old = dict! { "same" => Value::from(f64::NAN), "n" => 1, "gone" => (), "x" => 1 };
    let new = dict! { "x" => 1.0, "n" => 2, "same" => Value::from(f64::NAN), "a b" => "\n" };
    let found = diff(&old, &new).unwrap();
    assert_eq!(
        found.to_string(),
        "n: 1 -> 2\ngone: removed None\nx: 1 -> 1.0\n[\"a b\"]: added '\\n'"
    );
    let gone = found.iter().nth(1).unwrap();
    assert!(gone.path() == "gone" && gone.before() == Some(&Value::None) && gone.after().is_none());
    assert_eq!(diff(&1, &2).unwrap().to_string(), "1 -> 2");
}

#[test]
fn values_compare_as_their_json() {
    let on = |since| State::On { since, key: "" };
    assert!(
        diff(
            &(Id(1), State::Off, on(1)),
            &serde_json::json!([1, "Off", { "On": { "key": "", "since": 1 } }])
        )
        .unwrap()
        .is_empty()
    );
    assert_eq!(diff(&on(1), &on(2)).unwrap().to_string(), "On.since: 1 -> 2");
    assert_eq!(
        diff(&hold(on(1)), &hold(State::Off)).unwrap().to_string(),
        "item: State.On(since=1, key='') -> State.Off"
    );
}

#[test]
fn equal_sets_do_not_differ() {
    let set = || hold((0..50).map(|n| n.to_string()).collect::<HashSet<_>>());
    assert!(diff(&set(), &set()).unwrap().is_empty());
    for selector in ["item", "<str>"] {
        assert!(
            policy().redact(selector).build().unwrap().diff(&set(), &set()).unwrap().is_empty()
        );
    }
}

#[test]
fn an_item_put_into_a_long_list_is_one_difference() {
    let old: Vec<u32> = (0..50_000).collect();
    let mut new = old.clone();
    new.insert(10, 7);
    assert_eq!(diff(&old, &new).unwrap().to_string(), "[10]: added 7");
    new[30_000] = 0;
    new.remove(40_000);
    assert_eq!(
        diff(&old, &new).unwrap().to_string(),
        "[10]: added 7\n[30000]: 29999 -> 0\n[40000]: removed 39999"
    );
}

#[derive(Serialize)]
struct Token(#[serde(serialize_with = "asdict::tag::secret")] &'static str);

#[test]
fn a_masked_field_that_changed_is_listed_and_shows_nothing() {
    let value = |secret| {
        (hold(map([(secret, vec![secret])])), State::On { since: 1, key: secret }, Token(secret))
    };
    let rules = |selectors| policy().redact(selectors);
    let cases: [(PolicyBuilder, &str); 4] = [
        (rules("[0].item, [1].On.key, #secret"), "[0].item [1].On.key [2]"),
        (rules("[0], [1].On, <Token>, <str>").prune_empty(), "[0] [1].On [2]"),
        (rules("<Holder>, <State>").exclude("#secret").dict_factory(|it| Ok(it.into())), "[0] [1]"),
        (rules("*").exclude("**.item, **.key"), "[2]"),
    ];
    for (rules, paths) in cases {
        let policy = rules.build().unwrap();
        let found = policy.diff(&value("S3CR3T-1"), &value("S3CR3T-2")).unwrap();
        assert_eq!(
            found.iter().map(|it| it.path().to_string()).collect::<Vec<_>>().join(" "),
            paths
        );
        assert!(
            found.iter().all(|it| it.before() == it.after() && it.after().unwrap() == "[REDACTED]")
        );
        let patch = found.to_json_patch();
        assert!(
            !format!("{found} {found:#?} {patch} {:?}", asdict::to_json(&patch)).contains("S3CR3T")
        );
        assert!(policy.diff(&value("S3CR3T"), &value("S3CR3T")).unwrap().is_empty());
    }
}

#[test]
fn what_is_added_is_filtered_and_what_is_dropped_is_not_read() {
    let policy = policy().redact("**.key").exclude("**.item").build().unwrap();
    let added =
        policy.diff(&Vec::<State>::new(), &vec![State::On { since: 1, key: "S3CR3T" }]).unwrap();
    assert_eq!(added.to_string(), "[0]: added State.On(since=1, key='[REDACTED]')");
    assert!(policy.diff(&hold(Panics), &hold(Panics)).unwrap().is_empty());
}

#[test]
fn an_error_inside_a_mask_tells_nothing_of_the_inside() {
    let value = hold(hold(map([("S3CR3T", Fails)])));
    let error = policy().redact("item.item").build().unwrap().diff(&value, &value).unwrap_err();
    assert_error(&error, ErrorKind::Custom, "item.item");
    assert!(error.to_string().ends_with("this masked value cannot be compared"), "{error}");
}

#[test]
fn a_set_whose_order_is_not_the_jsons_is_replaced_whole() {
    let (old, new) = (hold(HashSet::from([1, 2, 3, 4])), hold(HashSet::from([2, 3, 4])));
    let patch = asdict::to_json(&diff(&old, &new).unwrap().to_json_patch()).unwrap();
    assert_eq!(patch, r#"[{"op":"replace","path":"/item","value":[2,3,4]}]"#);
    let sorted = policy().sort_keys().build().unwrap();
    assert_eq!(sorted.diff(&old, &new).unwrap().to_string(), "item[0]: removed 1");
}
