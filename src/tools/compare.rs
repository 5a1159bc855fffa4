//! Finds where two trees differ, as their JSON would.

use std::collections::HashMap;
use std::hash::RandomState;

use indexmap::IndexMap;

use crate::base::path::{Path, Segment};
use crate::value::{Dict, Digests, Value};

/// Gets each difference: its path, and the value before and after.
type Note<'a> = &'a mut dyn FnMut(Path, Option<&Value>, Option<&Value>);

pub(super) struct Comparison<'a> {
    pub(super) digests: &'a Digests,
    pub(super) path: Path,
    pub(super) note: Note<'a>,
}

impl Comparison<'_> {
    pub(super) fn values(&mut self, old: &Value, new: &Value) {
        if old.is_same_json(new) {
            return;
        }
        let variants =
            old.as_variant().zip(new.as_variant()).filter(|(old, new)| old.name() == new.name());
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
            (self.note)(self.path.clone(), Some(old), Some(new));
        }
    }

    fn part(&mut self, segment: Segment, old: Option<&Value>, new: Option<&Value>) {
        let inner = self.path.child(segment);
        let outer = std::mem::replace(&mut self.path, inner);
        match (old, new) {
            (Some(old), Some(new)) => self.values(old, new),
            _ => (self.note)(self.path.clone(), old, new),
        }
        self.path = outer;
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
