//! Builds dicts from what a serializer receives.

use indexmap::IndexMap;

use super::{Dict, Indexed, Storage};
use crate::base::name_bits::Fingerprint;
use crate::value::{Value, push};

/// The most fields that are searched one by one. A wider struct gets a hash table.
const MAX_FLAT_FIELDS: usize = 128;

/// The most entries of a map that go without a hash table, which would take four times their memory.
pub(super) const MAX_FLAT_ENTRIES: usize = 3;

/// Collects a struct's fields without hashing them.
pub(crate) struct FieldsBuilder {
    slots: Vec<Value>,
    /// A Bloom filter of the names so far. Only a name whose bits are set can be a repeat.
    seen: [u64; 4],
    needs_index: bool,
}

impl FieldsBuilder {
    #[inline(always)]
    pub(crate) fn new(name: &'static str, capacity: usize) -> Self {
        let mut slots = Vec::with_capacity(1 + 2 * capacity);
        push(&mut slots, Value::from_static(name));
        Self { slots, seen: [0; 4], needs_index: false }
    }

    /// Adds a field's name. The caller pushes its value onto the result.
    #[inline(always)]
    pub(crate) fn start_field(&mut self, name: &'static str) -> &mut Vec<Value> {
        if Fingerprint::of(name).add_to(&mut self.seen) {
            self.check_repeat(name);
        }
        push(&mut self.slots, Value::from_static(name));
        &mut self.slots
    }

    /// Takes back the name of a field whose value failed.
    #[cold]
    pub(crate) fn cancel_field(&mut self) {
        self.slots.pop();
    }

    #[cold]
    #[inline(never)]
    fn check_repeat(&mut self, name: &'static str) {
        self.needs_index = self.needs_index
            || self.slots.len() / 2 > MAX_FLAT_FIELDS
            || self.slots[1..].iter().step_by(2).any(|key| key == name);
    }

    #[inline(always)]
    pub(crate) fn finish(self) -> Dict {
        let dict = Dict(Storage::Fields(self.slots.into()));
        if self.needs_index { indexed(dict) } else { dict }
    }
}

impl Dict {
    /// `slots` has a struct's name, and then each field's name and value.
    #[inline(always)]
    pub(crate) fn of_fields(slots: Vec<Value>) -> Self {
        let needs_index = needs_index(slots[1..].as_chunks().0);
        FieldsBuilder { slots, seen: [0; 4], needs_index }.finish()
    }

    /// `parts` has each entry's key and value.
    pub(crate) fn of_entries(name: Option<&'static str>, parts: Vec<Value>) -> Self {
        if name.is_none() && are_few_names(parts.as_chunks().0) {
            let slots: Vec<_> = [Value::None].into_iter().chain(parts).collect();
            return Self(Storage::Fields(slots.into()));
        }
        let (mut map, mut parts) = (MapBuilder::new(name, parts.len() / 2), parts.into_iter());
        while let (Some(key), Some(value)) = (parts.next(), parts.next()) {
            map.insert(key, value);
        }
        map.finish()
    }
}

/// Whether there are a few entries, whose keys are different strings that need no check on reading.
fn are_few_names(entries: &[[Value; 2]]) -> bool {
    let is_new_name = |(at, [key, _]): (usize, &[Value; 2])| {
        matches!(key, Value::Str(_))
            && !key.is_required()
            && entries[..at].iter().all(|[other, _]| other != key)
    };
    (1..=MAX_FLAT_ENTRIES).contains(&entries.len()) && entries.iter().enumerate().all(is_new_name)
}

/// Whether there are many fields, or one whose name is a repeat or is not static.
fn needs_index(fields: &[[Value; 2]]) -> bool {
    let mut seen = [0; 4];
    let is_new = |(at, [key, _]): (usize, &[Value; 2])| {
        let is_repeat = |name| fields[..at].iter().any(|[key, _]| key == name);
        key.as_static().is_some_and(|it| !(Fingerprint::of(it).add_to(&mut seen) && is_repeat(it)))
    };
    fields.len() > MAX_FLAT_FIELDS || !fields.iter().enumerate().all(is_new)
}

/// Indexing also merges repeated names.
#[cold]
fn indexed(mut dict: Dict) -> Dict {
    dict.entries_mut();
    dict
}

/// Collects the entries of a map, or of a struct whose names come at run time.
pub(crate) struct MapBuilder(Box<Indexed>);

impl MapBuilder {
    pub(crate) fn new(name: Option<&'static str>, capacity: usize) -> Self {
        Self(Box::new(Indexed { name, entries: IndexMap::with_capacity(capacity) }))
    }

    pub(crate) fn insert(&mut self, key: Value, value: Value) {
        self.0.entries.insert(key, value);
    }

    pub(crate) fn finish(mut self) -> Dict {
        let entries = &mut self.0.entries;
        // Only a false length hint leaves this much room.
        if entries.capacity() > 2 * entries.len() + 4 {
            entries.shrink_to_fit();
        }
        Dict(Storage::Indexed(self.0))
    }
}
