//! From a dict back to a type, with an error for each key that the type would ignore.

use std::collections::HashSet;

use serde::Serialize;
use serde::de::{DeserializeOwned, Error as _};

use super::update::{
    Member, RoundTrips, Update, Use, address, by_field, check_is_dict, member_at_fault, members,
    merged,
};
use crate::base::error::{Cause, Error, Result};
use crate::base::path::Path;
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

fn patched(
    old: &Value,
    mut patch: Value,
    round_trip: &dyn Fn(&Value) -> Result<Value>,
) -> Result<Value> {
    check_is_dict(&patch)?;
    patch.check_depth()?;
    let trips = &RoundTrips::new(round_trip, old, &patch);
    loop {
        match checked(old, &patch, trips) {
            Err(error) => patch = without_alias(old, &patch, &error, trips).ok_or(error)?,
            tree => return tree,
        }
    }
}

/// The merged tree, unless the type ignores a key of `patch` or loses a member of `old`.
fn checked(old: &Value, patch: &Value, trips: &RoundTrips<'_>) -> Result<Value> {
    let locate = |error: Error| {
        let has_value_at_fault = matches!(error.cause(), Cause::Other | Cause::UnknownVariant(_));
        match has_value_at_fault.then(|| member_at_fault(&error, old, patch, trips)).flatten() {
            Some(path) => error.at(Path::from_root(path.into_iter())),
            None => error,
        }
    };
    let mut tree = merged(old, patch, trips).map_err(locate)?;
    require(&mut tree, Some(patch));
    let result = &trips.read(&tree).map_err(locate)?;
    let update = Update { old, patch, given: &tree, result, trips };
    update.check_nothing_is_lost(&update.ignored())?;
    // A struct that serde reads from a buffer does not see the marks, and a null leaves no key to
    // mark. A null for a member that was there has done its work.
    let mut unwritten = members(patch, result, &|it| it.found.is_none() && it.owner().is_some());
    let present = members(patch, old, &|it| it.is_removal() && it.found.is_some());
    let present: HashSet<_> = present.iter().map(|it| address(it.change)).collect();
    unwritten.retain(|it| !present.contains(&address(it.change)));
    unwritten.sort_by_key(Member::is_removal);
    let fields = by_field(unwritten).filter_map(|all| all.into_iter().next());
    for member in fields.take_while(|_| trips.take_attempt()) {
        let path = member.path_in(patch);
        let error = match trips.use_of(&tree, result, &path) {
            Use::Strict | Use::Lenient => continue,
            Use::Unknown => break,
            Use::AliasOf(field) => Error::duplicate_field(field),
            Use::Ignored => {
                let keys = member.parent.into_iter().flat_map(Dict::keys);
                unknown_key(&member.name, keys.filter_map(Value::as_str))
            }
        };
        return Err(error.at(Path::from_root(path.into_iter())));
    }
    Ok(tree)
}

/// If `error` says that an alias has met its field, the patch with the field's own name instead.
fn without_alias(
    old: &Value,
    patch: &Value,
    error: &Error,
    trips: &RoundTrips<'_>,
) -> Option<Value> {
    let Cause::DuplicateField(field) = error.cause() else { return None };
    let added = members(patch, old, &|it| {
        it.found.is_none()
            && it.parent.is_some_and(|it| it.struct_name().is_some() && it.contains_key(field))
    });
    let aliases = by_field(added)
        .take_while(|_| trips.take_attempt())
        .find(|all| trips.use_of(old, old, &all[0].path_in(patch)) == Use::AliasOf(field))?;
    with_names(patch, &aliases.iter().map(|it| address(it.change)).collect(), field)
}

/// A copy of `patch` in which the chosen members are named `field`. A dict that has both names
/// stays an error.
fn with_names(patch: &Value, chosen: &HashSet<usize>, field: &str) -> Option<Value> {
    if let Some(items) = patch.as_slice().filter(|it| it.iter().any(|it| it.members().is_some())) {
        return items.iter().map(|item| with_names(item, chosen, field)).collect();
    }
    if let Some(variant) = patch.as_variant()
        && let Some(data) = variant.payload()
    {
        return Some(Dict::from([(variant.name(), with_names(data, chosen, field)?)]).into());
    }
    let Some(dict) = patch.as_open_dict() else { return Some(patch.clone()) };
    let mut renamed = Dict::new();
    for (key, change) in dict {
        let key = if chosen.contains(&address(change)) { field.into() } else { key.clone() };
        renamed.insert(key, with_names(change, chosen, field)?).is_none().then_some(())?;
    }
    Some(renamed.into())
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
                if change.is_none_or(|it| it.is_some_and(|it| !it.is_null())) {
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
