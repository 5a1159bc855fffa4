//! From a dict back to a type, with an error for each key that the type would ignore.

use std::collections::HashSet;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::paths::{remove, set};
use super::update::{
    MAX_TRIALS, Member, RoundTrip, by_field, check_is_dict, is_ignored, members, merged,
};
use crate::base::error::{Error, Result};
use crate::base::path::Segment;
use crate::convert::{from_value, to_value, unknown_key};
use crate::value::{Dict, Value};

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
/// [`UnknownKey`](crate::ErrorKind::UnknownKey), and those of [`from_value`].
pub fn from_dict_strict<T: DeserializeOwned>(dict: Dict) -> Result<T> {
    let mut value = dict.into();
    require(&mut value, None);
    from_value(value)
}

/// A copy of `value` with the changes in `patch`, as Python's `dataclasses.replace` gives.
///
/// It converts the value, [merges](Dict::merge) the patch into it, and converts it back. So the
/// patch can set any field, and **fields that serde skips come back as their defaults**. A null
/// gives `None`, or the default of a field that takes no `None`.
///
/// For a body that comes from outside, use [`Policy::patch`](crate::Policy::patch).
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
/// [`NotADict`](crate::ErrorKind::NotADict) if the patch is no dict, [`UnknownKey`](crate::ErrorKind::UnknownKey)
/// for a key of the patch that `T` ignores, and those of [`to_value`] and [`from_value`].
pub fn replace<T: Serialize + DeserializeOwned>(value: &T, patch: impl Into<Value>) -> Result<T> {
    let round_trip = &|tree: &Value| to_value(&T::deserialize(tree)?);
    from_value(patched(&to_value(value)?, patch.into(), round_trip)?)
}

fn patched(old: &Value, mut patch: Value, round_trip: RoundTrip<'_>) -> Result<Value> {
    check_is_dict(&patch)?;
    patch.check_depth()?;
    loop {
        match checked(old, &patch, round_trip) {
            Err(error) => patch = without_alias(old, &patch, &error, round_trip).ok_or(error)?,
            tree => return tree,
        }
    }
}

/// The merged tree, unless the type ignores a key of `patch`.
fn checked(old: &Value, patch: &Value, round_trip: RoundTrip<'_>) -> Result<Value> {
    let mut tree = merged(old, patch, round_trip)?;
    require(&mut tree, Some(patch));
    let result = round_trip(&tree)?;
    // A struct that serde reads from a buffer does not see the marks, and a null leaves no key to
    // mark. A null for a member that was there has done its work.
    let mut lost = members(patch, &result, &|it| it.found.is_none() && it.owner().is_some());
    let present = members(patch, old, &|it| it.is_removal() && it.found.is_some());
    let present: HashSet<_> = present.iter().map(|it| &it.path).collect();
    lost.retain(|it| !present.contains(&it.path));
    lost.sort_by_key(Member::is_removal);
    for member in by_field(lost).take(MAX_TRIALS).filter_map(|all| all.into_iter().next()) {
        if is_ignored(&tree, &member.path, round_trip)? {
            let fields = member.parent.into_iter().flat_map(Dict::keys).filter_map(Value::as_str);
            return Err(unknown_key(&member.name, fields).at(member.to_path()));
        }
    }
    Ok(tree)
}

/// If `error` says that an alias has met its field, the patch with the field's own name instead.
fn without_alias(
    old: &Value,
    patch: &Value,
    error: &Error,
    round_trip: RoundTrip<'_>,
) -> Option<Value> {
    let field = error.field_that_is("duplicate")?;
    let added = members(patch, old, &|it| {
        it.found.is_none()
            && it.parent.is_some_and(|it| it.struct_name().is_some() && it.contains_key(field))
    });
    let aliases = by_field(added).take(MAX_TRIALS).find(|all| {
        is_ignored(old, &all[0].path, round_trip)
            .is_err_and(|it| it.field_that_is("duplicate") == Some(field))
    })?;
    let mut renamed = patch.clone();
    for Member { mut path, .. } in aliases {
        let change = remove(&mut renamed, &path)?;
        *path.last_mut()? = Segment::member(field);
        // A patch that has both names stays an error.
        set(&mut renamed, &path, change).ok()?.is_none().then_some(())?;
    }
    Some(renamed)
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
