//! `merge` and `diff` against the json-patch crate, on seeded JSON.

use asdict::Value;
use fastrand::Rng;
use serde_json::{Value as Json, json};

use crate::seeds::seeds;

const KEYS: [&str; 6] = ["a", "b", "a/b", "~1", "", "0"];

fn generate(rng: &mut Rng, depth: u8) -> Json {
    match rng.u8(..if depth == 0 { 4 } else { 9 }) {
        0 => Json::Null,
        1 => json!(rng.u8(..3)),
        2 => json!(KEYS[rng.usize(..3)]),
        3 => json!(f64::from(rng.u8(..3)) / 2.0),
        4 | 5 => (0..rng.u8(..7)).map(|_| generate(rng, depth - 1)).collect(),
        _ => object(rng, depth),
    }
}

fn object(rng: &mut Rng, depth: u8) -> Json {
    (0..rng.u8(..5)).map(|_| (KEYS[rng.usize(..KEYS.len())], generate(rng, depth - 1))).collect()
}

/// Makes a few small changes.
fn edit(rng: &mut Rng, json: &mut Json) {
    match json {
        Json::Array(items) if rng.u8(..4) == 0 => {
            items.insert(rng.usize(..=items.len()), generate(rng, 1))
        }
        Json::Array(items) if !items.is_empty() && rng.u8(..4) == 0 => {
            drop(items.remove(rng.usize(..items.len())))
        }
        Json::Array(items) if rng.u8(..8) == 0 => rng.shuffle(items),
        _ if rng.u8(..10) == 0 => *json = generate(rng, 2),
        Json::Array(items) => items.iter_mut().for_each(|item| edit(rng, item)),
        Json::Object(members) => members.values_mut().for_each(|value| edit(rng, value)),
        _ => {}
    }
}

#[test]
fn merge_is_rfc_7396() {
    for mut rng in seeds(5000) {
        let (mut expected, patch) = (object(&mut rng, 3), object(&mut rng, 3));
        let mut dict = Value::from(expected.clone()).into_dict().unwrap();
        json_patch::merge(&mut expected, &patch);
        dict.merge(patch.as_object().unwrap().clone());
        assert_eq!(dict, expected, "{patch}");
    }
}

#[test]
fn a_diffs_patch_turns_the_old_json_into_the_new() {
    for mut rng in seeds(5000) {
        let mut old = generate(&mut rng, 4);
        let mut new = if rng.u8(..5) == 0 { generate(&mut rng, 4) } else { old.clone() };
        edit(&mut rng, &mut new);
        let diff = asdict::diff(&old, &new).unwrap();
        assert_eq!((diff.is_empty(), diff.to_string().lines().count()), (old == new, diff.len()));
        let patch: json_patch::Patch =
            serde_json::from_str(&asdict::to_json(&diff.to_json_patch()).unwrap()).unwrap();
        json_patch::patch(&mut old, &patch).unwrap();
        assert_eq!(old, new, "{diff}");
    }
}
