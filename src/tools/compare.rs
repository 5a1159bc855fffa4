//! Finds where two trees differ, as their JSON would.

use std::collections::HashMap;
use std::hash::RandomState;
use std::sync::Arc;

use compact_str::CompactString;
use indexmap::IndexMap;

use super::keys::KeyNames;
use super::reorder::{Step, steps};
use super::update::address;
use crate::base::path::{Path, Segment};
use crate::base::text::{Quoted, is_name};
use crate::value::{Dict, Digests, Value};

/// One difference, with the value before and after.
pub(super) struct Found<'a> {
    pub(super) place: Place,
    pub(super) before: Option<&'a Value>,
    pub(super) after: Option<&'a Value>,
    /// The position that a keyed item is moved from.
    pub(super) moved_from: Option<usize>,
}

/// A path, with the keys of the items on it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) path: Path,
    /// The text for each step into a keyed item, such as `{name = "app"}`, by the step's position.
    pub(super) keys: Arc<[(usize, Arc<str>)]>,
}

pub(super) struct Comparison<'a> {
    pub(super) digests: &'a Digests,
    pub(super) key_names: &'a KeyNames,
    pub(super) place: Place,
    pub(super) note: &'a mut dyn FnMut(Found<'_>),
}

impl Comparison<'_> {
    pub(super) fn values(&mut self, old: &Value, new: &Value) {
        if old.is_same_json(new) {
            return;
        }
        let variants =
            old.as_variant().zip(new.as_variant()).filter(|(old, new)| old.name() == new.name());
        if self.keyed_items(old, new).is_some() {
            return;
        }
        if let (Some(old), Some(new)) = (old.as_open_dict(), new.as_open_dict()) {
            self.members(old, new);
        } else if let Some((old, new)) =
            old.as_slice().zip(new.as_slice()).filter(|_| !self.digests.is_set(old))
        {
            self.items(old, new);
        } else if let Some((name, Some(old), Some(new))) =
            variants.map(|(old, new)| (old.name(), old.payload(), new.payload()))
        {
            self.part(Segment::member(name), Some(old), Some(new));
        } else {
            self.differ(Some(old), Some(new), None);
        }
    }

    fn differ(&mut self, before: Option<&Value>, after: Option<&Value>, moved_from: Option<usize>) {
        (self.note)(Found { place: self.place.clone(), before, after, moved_from });
    }

    fn part(&mut self, segment: Segment, old: Option<&Value>, new: Option<&Value>) {
        let inner = self.place.path.child(segment);
        let outer = std::mem::replace(&mut self.place.path, inner);
        match (old, new) {
            (Some(old), Some(new)) => self.values(old, new),
            _ => self.differ(old, new, None),
        }
        self.place.path = outer;
    }

    /// Pairs the items by their keys, if these are two lists in which each item shows a key of its own.
    fn keyed_items(&mut self, old: &Value, new: &Value) -> Option<()> {
        let [first, second] = [old, new].map(|it| self.key_names.get(&address(it)));
        let name = first?.as_ref().or(second?.as_ref()).filter(|_| !self.digests.is_set(old))?;
        let (old, new) = (old.as_slice()?, new.as_slice()?);
        let keys =
            |items: &[Value]| items.iter().map(|it| key_of(it, name)).collect::<Option<Vec<_>>>();
        let (old_keys, new_keys, outer) = (keys(old)?, keys(new)?, self.place.clone());
        let (name, depth) = (
            if is_name(name) { name.to_string() } else { format!("[{}]", Quoted(name)) },
            outer.path.len(),
        );
        for step in steps(&old_keys, &new_keys)? {
            let (key, before, after, from, at) = match step {
                Step::Remove { old: it, at } => (&old_keys[it], Some(&old[it]), None, at, at),
                Step::Add { new: it, at } => (&new_keys[it], None, Some(&new[it]), at, at),
                Step::Keep { old: a, new: b, from, at }
                    if from == at && old[a].is_same_json(&new[b]) =>
                {
                    continue;
                }
                Step::Keep { old: a, new: b, from, at } => {
                    (&old_keys[a], Some(&old[a]), Some(&new[b]), from, at)
                }
            };
            let label = (depth, format!("{{{name} = {key}}}").into());
            self.place.keys = outer.keys.iter().cloned().chain([label]).collect();
            if from != at {
                self.place.path = outer.path.child(Segment::Item(at));
                self.differ(before, before, Some(from));
                self.place.path = outer.path.clone();
            }
            self.part(Segment::Item(at), before, after);
        }
        self.place = outer;
        Some(())
    }

    fn members(&mut self, old: &Dict, new: &Dict) {
        let mut unpaired: IndexMap<_, _> =
            new.iter().map(|(key, value)| (key.key_text(), Some(value))).collect();
        for (key, old) in old {
            let name = key.key_text();
            let new = unpaired.get_mut(&name).and_then(Option::take);
            self.part(Segment::Member(name), Some(old), new);
        }
        for (name, new) in unpaired.into_iter().filter(|(_, new)| new.is_some()) {
            self.part(Segment::Member(name), None, new);
        }
    }

    /// Each position is that in the list once the differences before it are applied.
    fn items(&mut self, old: &[Value], new: &[Value]) {
        let same = |(old, new): &(&Value, &Value)| old.is_same_json(new);
        let start = old.iter().zip(new).take_while(same).count();
        let (old, new) = (&old[start..], &new[start..]);
        let end = old.iter().rev().zip(new.iter().rev()).take_while(same).count();
        let (old, new) = (&old[..old.len() - end], &new[..new.len() - end]);
        if let ([old], [new]) = (old, new) {
            return self.part(Segment::Item(start), Some(old), Some(new));
        }
        let (mut old, mut new) =
            (Side::new(old, &self.digests.keys), Side::new(new, &self.digests.keys));
        while old.left() + new.left() > 0 {
            let position = Segment::Item(start + new.at);
            let (takes_old, takes_new) = next_move(&old, &new);
            self.part(position, takes_old.then(|| old.take()), takes_new.then(|| new.take()));
        }
    }
}

/// An item's key as a condition spells it, if it is text, a number or a bool.
fn key_of(item: &Value, name: &str) -> Option<CompactString> {
    let key = item.as_dict()?.get(name)?;
    match key.as_str() {
        Some(text) => Some(Quoted(text).to_string().into()),
        None => key.unwrapped().json_key().filter(|_| !key.is_null()),
    }
}

/// Whether the next step takes an old item, a new one or both. It looks only at what is left on
/// each side, so the work is linear, though the result is not always the shortest.
fn next_move(old: &Side<'_>, new: &Side<'_>) -> (bool, bool) {
    let (Some(before), Some(after)) = (old.digest(0), new.digest(0)) else {
        return (old.left() > 0, new.left() > 0);
    };
    if before == after || old.digest(1) == new.digest(1) {
        return (true, true);
    }
    match (new.has(before), old.has(after)) {
        (false, false) => (true, true),
        (true, false) => (false, true),
        (false, true) => (true, false),
        (true, true) => (old.left() >= new.left(), new.left() >= old.left()),
    }
}

/// The items of one list that have not been paired yet.
struct Side<'a> {
    items: &'a [Value],
    digests: Vec<u64>,
    /// The last position of each digest.
    last: HashMap<u64, usize>,
    at: usize,
}

impl<'a> Side<'a> {
    fn new(items: &'a [Value], keys: &RandomState) -> Self {
        let digests: Vec<u64> = items.iter().map(|item| item.digest(keys)).collect();
        Self { items, last: digests.iter().copied().zip(0..).collect(), digests, at: 0 }
    }

    fn left(&self) -> usize {
        self.items.len() - self.at
    }

    fn digest(&self, ahead: usize) -> Option<u64> {
        self.digests.get(self.at + ahead).copied()
    }

    fn has(&self, digest: u64) -> bool {
        self.last.get(&digest).is_some_and(|&last| last >= self.at)
    }

    fn take(&mut self) -> &'a Value {
        self.at += 1;
        &self.items[self.at - 1]
    }
}
