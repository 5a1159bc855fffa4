//! From a dict back to a type, with an error for each key that the type would ignore.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::path::{Path, Segment};
use crate::convert::{from_value, to_value, unknown_key};
use crate::value::{Bytes, Dict, Value};

/// The most keys of one patch for which the type is read once more.
const MAX_PROBES: usize = 64;

/// As [`from_dict`](crate::from_dict), but a key that `T` would ignore is an error.
///
/// Like serde's `deny_unknown_fields`, it cannot see inside a struct with `flatten`. Nor can it
/// see inside a tagged or untagged enum. [`replace`] can.
///
/// ```
/// #[derive(serde::Deserialize, Debug)]
/// struct Config { retries: Option<u32> }
///
/// let error = asdict::from_dict_strict::<Config>(asdict::dict! { "retires" => 3 }).unwrap_err();
/// assert_eq!(error.to_string(), "at retires: unknown key; the nearest field is `retries`");
/// ```
///
/// # Errors
///
/// [`UnknownKey`](ErrorKind::UnknownKey), and those of [`from_value`].
pub fn from_dict_strict<T: DeserializeOwned>(dict: Dict) -> Result<T> {
    let mut value = dict.into();
    require(&mut value, None);
    from_value(value)
}

/// A copy of `value` with the changes in `patch`, as Python's `dataclasses.replace` gives.
///
/// It converts the value, [merges](Dict::merge) the patch into it, and converts it back. So the
/// patch can set any field, and **fields that serde skips come back as their defaults**.
///
/// ```
/// use asdict::dict;
///
/// #[derive(serde::Serialize, serde::Deserialize, Debug, PartialEq)]
/// struct User { name: String, bio: Option<String> }
///
/// let ada = User { name: "Ada".into(), bio: Some("poet".into()) };
/// assert_eq!(asdict::replace(&ada, dict! { "bio" => () })?, User { name: "Ada".into(), bio: None });
/// assert!(asdict::replace(&ada, dict! { "nmae" => "Grace" }).is_err());
/// # Ok::<(), asdict::Error>(())
/// ```
///
/// # Errors
///
/// [`NotADict`](ErrorKind::NotADict) if the patch is no dict, [`UnknownKey`](ErrorKind::UnknownKey)
/// for a key of the patch that `T` ignores, and those of [`to_value`] and [`from_value`].
pub fn replace<T: Serialize + DeserializeOwned>(value: &T, patch: impl Into<Value>) -> Result<T> {
    let patch = patch.into();
    let round_trip = &|tree| to_value(&from_value::<T>(tree)?);
    from_value(patched(to_value(value)?, &patch, round_trip)?)
}

/// Reads a tree as the type, and converts the result again.
type RoundTrip<'a> = &'a dyn Fn(Value) -> Result<Value>;

fn patched(mut tree: Value, patch: &Value, round_trip: RoundTrip<'_>) -> Result<Value> {
    if patch.members().is_none() {
        let found = patch.unwrapped().describe();
        return Err(Error::new(
            ErrorKind::NotADict,
            format_args!("a patch must be a dict, and this is {found}"),
        ));
    }
    tree.merge(patch.clone());
    // The keys that the patch removes must be known too, so one trial has them.
    let mut trial = tree.clone();
    require(&mut trial, Some(patch));
    round_trip(trial).map_or_else(
        |it| if it.kind() == ErrorKind::UnknownKey { Err(it) } else { Ok(()) },
        |_| Ok(()),
    )?;

    let (mut lost, result) = (Vec::new(), round_trip(tree.clone())?);
    find_lost(patch, &result, &mut Vec::new(), &mut lost);
    for (path, siblings) in lost.into_iter().take(MAX_PROBES) {
        // A key may be missing from the result because it is skipped or an alias. But only if it
        // is ignored can it hold a value that no type takes.
        let (mut trial, text) = (tree.clone(), path.in_full());
        let is_set = trial.set_path(&text, unreadable_value()).is_ok();
        if is_set && round_trip(trial).is_ok_and(|it| it == result) {
            let name = path.steps().next_back().and_then(|step| step.name()).unwrap_or_default();
            return Err(unknown_key(name, siblings.keys().filter_map(Value::as_str)).at(path));
        }
    }
    Ok(tree)
}

/// A value that no ordinary type reads: a map from a list to bytes.
fn unreadable_value() -> Dict {
    let bytes = Value::from(Bytes::from(&[0xff][..]));
    Dict::from([(Value::from(vec![bytes.clone()]), bytes)])
}

/// Marks the keys that must not be ignored: those of `patch`, or with none all of them.
fn require(tree: &mut Value, patch: Option<&Value>) {
    let changes = patch.map(|patch| patch.members().unwrap_or_default());
    let mut changes = changes.map(|all| all.into_iter().collect::<indexmap::IndexMap<_, _>>());
    match tree.unwrapped_mut() {
        Value::Dict(dict) => {
            let mut entries = Vec::with_capacity(dict.len());
            for (mut key, mut value) in std::mem::take(dict) {
                let change = changes.as_mut().map(|all| all.swap_remove(&key.key_text()));
                if !matches!(change, Some(None)) {
                    key.require();
                    require(&mut value, change.flatten().filter(|it| it.members().is_some()));
                }
                entries.push((key, value));
            }
            for (name, _) in changes.into_iter().flatten() {
                let mut key = Value::from(name.as_str());
                key.require();
                entries.push((key, Value::None));
            }
            *dict = entries.into_iter().collect();
        }
        Value::Variant(variant) => {
            let change = changes.map(|all| all.get(variant.name()).copied());
            if let (Some(data), None | Some(Some(_))) = (variant.payload_mut(), change) {
                require(data, change.flatten().filter(|it| it.members().is_some()));
            }
        }
        other => other.as_slice_mut().into_iter().flatten().for_each(|item| require(item, None)),
    }
}

/// Lists the keys of `patch` that a struct in `result` does not have, each with that struct.
fn find_lost<'a>(
    patch: &Value,
    result: &'a Value,
    path: &mut Vec<Segment>,
    lost: &mut Vec<(Path, &'a Dict)>,
) {
    let mut follow = |segment, patch, result: Option<&'a Value>, owner: Option<&'a Dict>| {
        path.push(segment);
        match (result, owner) {
            (Some(result), _) => find_lost(patch, result, path, lost),
            (None, Some(owner)) => lost.push((Path::from_root(path.iter().cloned()), owner)),
            _ => {}
        }
        path.pop();
    };
    if let (Some(changes), Some(members)) = (patch.members(), result.members()) {
        let members: std::collections::HashMap<_, _> = members.into_iter().collect();
        let owner = result.as_dict().filter(|dict| dict.struct_name().is_some());
        for (name, change) in changes {
            let found = members.get(&name).copied();
            follow(Segment::Member(name), change, found, owner);
        }
    } else if let (Some(changes), Some(items)) = (patch.as_slice(), result.as_slice()) {
        for (position, (change, item)) in changes.iter().zip(items).enumerate() {
            follow(Segment::Item(position), change, Some(item), None);
        }
    }
}
