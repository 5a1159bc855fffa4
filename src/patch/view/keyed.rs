//! A list with a key stands in `patch`'s trees as a dict from each key's text to its item.
//!
//! So merging, judging and every other step pair its items by key, as they pair a map's entries. Only
//! the type must not see that: the dict becomes a list again just before the type reads it.

use std::collections::HashSet;

use compact_str::{CompactString, format_compact};

use crate::base::path::{Path, Segment};
use crate::value::{Dict, Value};

/// The struct name that marks such a dict. No Rust type can have it.
const MARK: &str = "[keyed]";
/// Starts the stand-in key of an item that is new, and comes with no key.
const NO_KEY: &str = "\0new ";

/// Whether a part is a keyed list.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::patch) enum Keyed {
    #[default]
    No,
    Yes,
    /// It has stayed a list, since two items have one key.
    Duplicate,
    /// It has stayed a list, since some key is not shown as it is, or the list is a `HashSet`.
    Unsupported,
}

pub(in crate::patch) fn keyed_dict(
    items: impl IntoIterator<Item = (CompactString, Value)>,
) -> Value {
    let mut dict: Dict = items.into_iter().map(|(key, item)| (Value::from(&*key), item)).collect();
    dict.set_struct_name(MARK);
    dict.into()
}

pub(in crate::patch) fn as_keyed(tree: &Value) -> Option<&Dict> {
    tree.as_dict().filter(|it| it.struct_name() == Some(MARK))
}

pub(in crate::patch) fn stand_in_key(position: usize) -> CompactString {
    format_compact!("{NO_KEY}{position}")
}

pub(in crate::patch) fn is_stand_in_key(key: &str) -> bool {
    key.starts_with(NO_KEY)
}

/// The text of a key, if it is text, a number or a bool.
pub(in crate::patch) fn key_text(key: &Value) -> Option<CompactString> {
    key.unwrapped().json_key().filter(|_| !key.is_null())
}

pub(in crate::patch) fn has_duplicate<'a>(mut keys: impl Iterator<Item = &'a str>) -> bool {
    let mut seen = HashSet::new();
    !keys.all(|key| seen.insert(key))
}

/// Turns each keyed dict in `tree` back into a list.
pub(in crate::patch) fn to_lists(tree: &mut Value) {
    if as_keyed(tree).is_some() {
        let items = tree.as_dict_mut().map(std::mem::take).unwrap_or_default();
        *tree.unwrapped_mut() = items.into_values().collect();
    }
    match tree.unwrapped_mut() {
        Value::Dict(dict) => dict.values_mut().for_each(to_lists),
        Value::Variant(variant) => variant.payload_mut().into_iter().for_each(to_lists),
        other => other.as_slice_mut().into_iter().flatten().for_each(to_lists),
    }
}

/// The path in `tree` for one that the type has given, which has positions for keys.
pub(in crate::patch) fn with_keys(path: &Path, tree: &Value) -> Path {
    let mut at = Some(tree);
    let steps = path.segments().into_iter().map(|step| {
        let key = match (step, at.and_then(as_keyed)) {
            (Segment::Item(position), Some(items)) => {
                items.keys().nth(*position).map(Value::key_text)
            }
            _ => None,
        };
        let step = key.map_or_else(|| step.clone(), Segment::Member);
        at = at.and_then(|it| it.part(&step));
        step
    });
    Path::from_root(steps.collect::<Vec<_>>().into_iter())
}
