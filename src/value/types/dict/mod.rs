//! The ordered map.

mod build;
mod entry;
mod export;
mod iter;

use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::sync::LazyLock;

use indexmap::IndexMap;

pub(crate) use self::build::{FieldsBuilder, MapBuilder};
pub use self::entry::Entry;
pub(in crate::value) use self::export::{invalid_key, same_text};
pub use self::iter::{IntoIter, Iter, IterMut};
use super::slots::Slots;
use crate::base::error::{Error, ErrorKind, Result};
use crate::value::access::key::{Probe, Search};
use crate::value::{Key, Value};

/// An ordered map whose keys are any [`Value`]: a converted struct or map.
///
/// As in Python, entries stay in the order of insertion, and equality ignores
/// that order. It also ignores [`name`](Self::name). Lookups and `insert` take O(1).
///
/// ```
/// let mut user = asdict::dict! { "id" => 7, "name" => "Ada", "pin" => 1234 };
/// user.remove("pin");
/// user.insert_after("id", "url", "/users/7")?;
/// user["name"] = "Grace".into();
/// assert_eq!(user.to_string(), "{'id': 7, 'url': '/users/7', 'name': 'Grace'}");
/// # Ok::<(), asdict::Error>(())
/// ```
#[derive(Clone)]
pub struct Dict(Storage);

#[derive(Clone)]
enum Storage {
    /// A struct as it was converted: its name, then each field's name and
    /// value, all in one allocation. A very small map has `None` for a name, and an empty one nothing.
    Fields(Slots),
    /// A map, a very wide struct, or a struct whose keys were edited.
    Indexed(Box<Indexed>),
}

#[derive(Clone)]
struct Indexed {
    name: Option<&'static str>,
    entries: IndexMap<Value, Value>,
}

impl Dict {
    /// An empty dict.
    pub fn new() -> Self {
        Self(Storage::Fields(Slots::default()))
    }

    /// The name of the struct that this was converted from.
    pub fn name(&self) -> Option<&str> {
        self.struct_name().filter(|name| !name.is_empty())
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        match &self.0 {
            Storage::Fields(slots) => slots.len() / 2,
            Storage::Indexed(indexed) => indexed.entries.len(),
        }
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value for a key.
    pub fn get(&self, key: impl Key) -> Option<&Value> {
        self.position(&key.probe()).map(|position| self.value_at(position))
    }

    /// The value for a key, to change it.
    pub fn get_mut(&mut self, key: impl Key) -> Option<&mut Value> {
        self.position(&key.probe()).map(|position| self.value_at_mut(position))
    }

    /// Whether there is a value for a key.
    pub fn contains_key(&self, key: impl Key) -> bool {
        self.position(&key.probe()).is_some()
    }

    /// Sets a key's value and returns the old one. A new key goes last; a known one keeps its place.
    pub fn insert(&mut self, key: impl Into<Value>, value: impl Into<Value>) -> Option<Value> {
        self.entries_mut().insert(key.into(), value.into())
    }

    /// Sets a key's value, puts it right after `anchor`, and returns the old value. Takes O(n).
    ///
    /// # Errors
    ///
    /// [`ErrorKind::MissingKey`] if there is no `anchor`. The dict is then unchanged.
    pub fn insert_after(
        &mut self,
        anchor: impl Key,
        key: impl Into<Value>,
        value: impl Into<Value>,
    ) -> Result<Option<Value>> {
        let anchor = anchor.probe();
        let position = self.position(&anchor).ok_or_else(|| {
            Error::new(ErrorKind::MissingKey, format_args!("no key {anchor} to insert after"))
        })?;
        Ok(self.entries_mut().insert_before(position + 1, key.into(), value.into()).1)
    }

    /// Removes a key and returns its value. The rest keep their order, so this takes O(n).
    pub fn remove(&mut self, key: impl Key) -> Option<Value> {
        self.remove_at(self.position(&key.probe())?)
    }

    /// Keeps the entries for which `keep` is true, in order. Takes O(n).
    pub fn retain(&mut self, mut keep: impl FnMut(&Value, &mut Value) -> bool) {
        self.entries_mut().retain(|key, value| keep(key, value));
    }

    /// Removes every entry.
    pub fn clear(&mut self) {
        self.entries_mut().clear();
    }

    /// The place for a key, to fill it or change it.
    pub fn entry(&mut self, key: impl Into<Value>) -> Entry<'_> {
        Entry(self.entries_mut().entry(key.into()))
    }

    /// Sorts this dict's own keys: numbers by size, text by code point, and
    /// tuples item by item. Keys of different kinds are grouped by kind.
    pub fn sort_keys(&mut self) {
        self.entries_mut().sort_by(|left, _, right, _| left.key_order(right));
    }

    /// The struct's name, which is empty if it is out of reach, or `None` for a map.
    pub(crate) fn struct_name(&self) -> Option<&'static str> {
        match &self.0 {
            Storage::Fields(slots) => slots.first()?.as_static(),
            Storage::Indexed(indexed) => indexed.name,
        }
    }

    pub(crate) fn set_struct_name(&mut self, name: &'static str) {
        match &mut self.0 {
            Storage::Fields(slots) if slots.is_empty() => {
                *self = FieldsBuilder::new(name, 0).finish()
            }
            Storage::Fields(slots) => slots[0] = Value::from_static(name),
            Storage::Indexed(indexed) => indexed.name = Some(name),
        }
    }

    /// The entries with their keys as serde wants a struct's, if all keys are such.
    pub(crate) fn static_fields(&self) -> Option<impl Iterator<Item = (&'static str, &Value)>> {
        let fields = self.iter().filter_map(|(key, value)| Some((key.as_static()?, value)));
        self.keys().all(|key| key.as_static().is_some()).then_some(fields)
    }

    pub(in crate::value) fn position(&self, probe: &Probe<'_>) -> Option<usize> {
        match &self.0 {
            Storage::Fields(_) => self.keys().position(|key| probe.is(key)),
            Storage::Indexed(indexed) => [true, false]
                .into_iter()
                .find_map(|exact| indexed.entries.get_index_of(&Search { probe, exact })),
        }
    }

    /// Whether it has a hash table, as every dict does whose keys were edited.
    #[inline]
    pub(crate) fn is_indexed(&self) -> bool {
        matches!(self.0, Storage::Indexed(_))
    }

    pub(in crate::value) fn remove_at(&mut self, position: usize) -> Option<Value> {
        self.entries_mut().shift_remove_index(position).map(|(_, value)| value)
    }

    pub(in crate::value) fn value_at(&self, position: usize) -> &Value {
        match &self.0 {
            Storage::Fields(slots) => &slots[2 + 2 * position],
            Storage::Indexed(indexed) => &indexed.entries[position],
        }
    }

    pub(in crate::value) fn value_at_mut(&mut self, position: usize) -> &mut Value {
        match &mut self.0 {
            Storage::Fields(slots) => &mut slots[2 + 2 * position],
            Storage::Indexed(indexed) => &mut indexed.entries[position],
        }
    }

    fn entries_mut(&mut self) -> &mut IndexMap<Value, Value> {
        if let Storage::Fields(_) = self.0 {
            let name = self.struct_name();
            let entries = std::mem::take(self).into_iter().collect();
            self.0 = Storage::Indexed(Box::new(Indexed { name, entries }));
        }
        match &mut self.0 {
            Storage::Indexed(indexed) => &mut indexed.entries,
            Storage::Fields(_) => unreachable!("the fields were just indexed"),
        }
    }
}

impl Default for Dict {
    fn default() -> Self {
        Self::new()
    }
}

impl PartialEq for Dict {
    fn eq(&self, other: &Self) -> bool {
        let in_other = |key: &Value| match &other.0 {
            Storage::Fields(_) => other.get(key),
            Storage::Indexed(indexed) => indexed.entries.get(key),
        };
        self.len() == other.len() && self.iter().all(|(key, value)| in_other(key) == Some(value))
    }
}

impl Eq for Dict {}

impl Hash for Dict {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // A sum does not depend on order. The secret seed keeps it from being steered.
        static ENTRY_HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::new);
        let hashes = self.iter().map(|entry| ENTRY_HASHER.hash_one(entry));
        state.write_u64(hashes.fold(0, u64::wrapping_add));
    }
}

impl<K: Into<Value>, V: Into<Value>> Extend<(K, V)> for Dict {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        let entries = entries.into_iter().map(|(key, value)| (key.into(), value.into()));
        self.entries_mut().extend(entries);
    }
}

impl<K: Into<Value>, V: Into<Value>> FromIterator<(K, V)> for Dict {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let entries = entries.into_iter();
        if entries.size_hint().1.is_some_and(|len| (1..=build::MAX_FLAT_ENTRIES).contains(&len)) {
            return Self::of_entries(
                None,
                entries.flat_map(|(key, value)| [key.into(), value.into()]).collect(),
            );
        }
        let mut dict = Self::new();
        dict.extend(entries);
        dict
    }
}

impl<K: Into<Value>, V: Into<Value>, const N: usize> From<[(K, V); N]> for Dict {
    fn from(entries: [(K, V); N]) -> Self {
        entries.into_iter().collect()
    }
}
