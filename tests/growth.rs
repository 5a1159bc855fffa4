//! The memory of `patch` and `diff` grows as their input does, whatever a stranger sends.

use std::collections::BTreeMap;

use allocation_counter::measure;
use asdict::{Case, Dict, Policy, Value, dict};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, PartialEq)]
#[serde(untagged)]
enum Item {
    Point { x_pos: u8 },
    Map(BTreeMap<String, u8>),
}

#[derive(Serialize, Deserialize, PartialEq)]
struct Flags {
    #[serde(default)]
    is_on: bool,
}

#[derive(Serialize, Deserialize, PartialEq, Default)]
struct Bag {
    id: u8,
    #[serde(flatten)]
    rest: BTreeMap<String, u8>,
}

#[derive(Serialize, Deserialize, PartialEq, Default)]
struct User {
    name: String,
    numbers: Vec<u8>,
    items: Vec<Item>,
    flags: Vec<Flags>,
    maps: BTreeMap<String, BTreeMap<String, u8>>,
    bag: Bag,
}

/// `count` short keys, each with the value that `value` gives for its number.
fn keys(count: usize, value: impl Fn(usize) -> Value) -> Dict {
    (0..count).map(|n| (format!("{n:x}"), value(n))).collect()
}

fn mixed_item(n: usize) -> Value {
    if n.is_multiple_of(2) {
        dict! { "xPos" => 1 }
    } else {
        dict! { format!("{n:x}") => 1 }
    }
    .into()
}

/// Bodies of about `size` bytes as JSON, and whether each is taken.
fn bodies(size: usize) -> Vec<(&'static str, Dict, bool)> {
    let (long, nulls) = ("k".repeat(size / 2), |count| keys(count, |_| Value::None));
    let some_nulls = keys(size / 10, |n| (n % 50 > 0).then_some(1).into());
    vec![
        ("a long unknown key", dict! { long.clone() => nulls(size / 24) }, false),
        ("a long key of a map", dict! { "maps" => dict! { long => nulls(size / 24) } }, true),
        ("unknown nulls", nulls(size / 12), false),
        ("nulls in a flattened map", dict! { "bag" => nulls(size / 12) }, true),
        ("a flattened map", dict! { "bag" => some_nulls }, true),
        (
            "a flattened map of the wrong type",
            dict! { "bag" => keys(size / 10, |_| "".into()) },
            false,
        ),
        ("empty structs", dict! { "flags" => vec![Dict::new(); size / 3] }, true),
        ("numbers", dict! { "numbers" => vec![1; size / 2] }, true),
        (
            "structs and maps",
            dict! { "items" => Value::from_iter((0..size / 12).map(mixed_item)) },
            true,
        ),
    ]
}

#[test]
fn a_body_of_1_mb_is_answered_within_100_mb() {
    let policy =
        Policy::builder().rename_all(Case::Camel).exclude("#secret, **.pin").build().unwrap();
    let items = vec![Item::Point { x_pos: 1 }, Item::Map([("a".into(), 1)].into())];
    let old = User { items, ..User::default() };
    let cost = |(name, body, is_taken): (&'static str, Dict, bool)| {
        (name, measure(|| assert_eq!(policy.patch(&old, body.clone()).is_ok(), is_taken, "{name}")))
    };
    let is_full = std::env::var_os("ALL_ROUNDS").is_some();
    // An eighth fills its tables as far as the whole does.
    let size = if is_full { 1_000_000 } else { 125_000 };
    for (small, large) in bodies(size / 10).into_iter().zip(bodies(size)) {
        let ((name, small), (_, large)) = (cost(small), cost(large));
        assert!(large.bytes_max < 100 * size as u64, "{name}: {large:?}");
        // Vectors and tables double, so ten times the size may take twenty times the memory.
        assert!(large.bytes_total < 20 * small.bytes_total, "{name}: {small:?} and {large:?}");
    }
}

#[test]
fn the_entries_of_a_diff_share_their_path() {
    let cost = |size: usize| {
        let [old, new] = [0, 1].map(|n| dict! { "k".repeat(4 * size) => vec![n; size] });
        measure(|| assert_eq!(asdict::diff(&old, &new).unwrap().len(), size)).bytes_total
    };
    assert!(cost(6000) < 20 * cost(600));
}
