//! Static names that are made at run time, since serde takes no others.

use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

/// Each name is leaked once. That is bounded as long as each key is made of static things.
pub(crate) struct Derived<K>(RwLock<BTreeMap<K, &'static str>>);

impl<K: Ord> Derived<K> {
    pub(crate) const fn new() -> Self {
        Self(RwLock::new(BTreeMap::new()))
    }

    pub(crate) fn get(&self, key: K, make: impl FnOnce() -> String) -> &'static str {
        if let Some(known) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return known;
        }
        let mut names = self.0.write().unwrap_or_else(PoisonError::into_inner);
        names.entry(key).or_insert_with(|| make().leak())
    }
}
