//! A map in insertion order that hashes nothing while it is small.
//!
//! A patch pairs the members of several trees. Most are a struct's few fields, which come in the same
//! order each time, and to hash their names took most of its time.

use std::borrow::Borrow;
use std::cell::Cell;
use std::collections::HashMap;
use std::hash::Hash;

/// The most entries that are searched one by one.
const MAX_SEARCHED: usize = 64;

pub(in crate::patch) struct Lookup<K, V> {
    entries: Vec<(K, V)>,
    /// The positions of the entries past those that are searched.
    #[expect(clippy::box_collection, reason = "each leaf of a view has an empty lookup")]
    others: Option<Box<HashMap<K, usize>>>,
    /// The position after the last one that was found.
    next: Cell<usize>,
}

impl<K, V> Default for Lookup<K, V> {
    fn default() -> Self {
        Self { entries: Vec::new(), others: None, next: Cell::new(0) }
    }
}

impl<K: Hash + Eq + Clone, V> Lookup<K, V> {
    fn position<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        let is_it = |(other, _): &(K, V)| other.borrow() == key;
        let next = Some(self.next.get()).filter(|&at| self.entries.get(at).is_some_and(is_it));
        let searched = || self.entries.iter().take(MAX_SEARCHED).position(is_it);
        let hashed = || self.others.as_ref()?.get(key).copied();
        next.or_else(hashed).or_else(searched).inspect(|at| self.next.set(at + 1))
    }

    pub(in crate::patch) fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.position(key).map(|at| &self.entries[at].1)
    }

    pub(in crate::patch) fn get_or_default(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        let at = self.position(&key).unwrap_or_else(|| self.push(key, V::default()));
        &mut self.entries[at].1
    }

    fn push(&mut self, key: K, value: V) -> usize {
        let at = self.entries.len();
        if at >= MAX_SEARCHED {
            self.others.get_or_insert_default().insert(key.clone(), at);
        }
        self.entries.push((key, value));
        at
    }

    pub(in crate::patch) fn reserve(&mut self, len: usize) {
        self.entries.reserve(len.saturating_sub(self.entries.len()));
    }

    pub(in crate::patch) fn iter(&self) -> std::slice::Iter<'_, (K, V)> {
        self.entries.iter()
    }
}

impl<K: Hash + Eq + Clone, V> FromIterator<(K, V)> for Lookup<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let entries = Vec::from_iter(entries);
        let others = entries.iter().map(|(key, _)| key).zip(0..).skip(MAX_SEARCHED);
        let others = (entries.len() > MAX_SEARCHED)
            .then(|| others.map(|(key, at)| (key.clone(), at)).collect::<HashMap<_, _>>().into());
        Self { entries, others, next: Cell::new(0) }
    }
}
