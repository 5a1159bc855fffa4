//! Lists and tuples.

use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};

use super::slots::Slots;
use crate::value::Value;

/// The items of a [`Value::List`]. It derefs to `[Value]`.
///
/// ```
/// let mut list = asdict::List::from([1, 2]);
/// list.push("three");
/// assert_eq!(list.to_string(), "[1, 2, 'three']");
/// ```
#[derive(Clone)]
pub struct List(Storage);

/// A `Vec` in place would make every `Value` a third larger.
#[derive(Clone)]
enum Storage {
    Exact(Slots),
    #[expect(clippy::box_collection, reason = "the box keeps this variant at one word")]
    Growing(Box<Vec<Value>>),
}

impl List {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an item at the end, in amortized O(1).
    pub fn push(&mut self, item: impl Into<Value>) {
        self.edit(|items| items.push(item.into()));
    }

    /// Removes the last item.
    pub fn pop(&mut self) -> Option<Value> {
        self.edit(Vec::pop)
    }

    /// Puts an item before the one at `index`, or at the end if there is none, in O(n).
    pub fn insert(&mut self, index: usize, item: impl Into<Value>) {
        self.edit(|items| items.insert(index.min(items.len()), item.into()));
    }

    /// Removes the item at `index`, if there is one, in O(n).
    pub fn remove(&mut self, index: usize) -> Option<Value> {
        self.edit(|items| (index < items.len()).then(|| items.remove(index)))
    }

    /// Keeps the items for which `keep` is true, in order.
    pub fn retain(&mut self, keep: impl FnMut(&Value) -> bool) {
        self.edit(|items| items.retain(keep));
    }

    #[inline]
    pub(crate) fn from_vec(items: Vec<Value>) -> Self {
        Self(Storage::Exact(items.into()))
    }

    fn edit<R>(&mut self, edit: impl FnOnce(&mut Vec<Value>) -> R) -> R {
        match &mut self.0 {
            Storage::Growing(items) => edit(items),
            Storage::Exact(items) => {
                self.0 = Storage::Growing(Box::new(std::mem::take(items).into_vec()));
                self.edit(edit)
            }
        }
    }
}

impl Default for List {
    fn default() -> Self {
        Self::from_vec(Vec::new())
    }
}

impl Deref for List {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        match &self.0 {
            Storage::Exact(items) => items,
            Storage::Growing(items) => items,
        }
    }
}

impl DerefMut for List {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Value] {
        match &mut self.0 {
            Storage::Exact(items) => items,
            Storage::Growing(items) => items,
        }
    }
}

impl From<List> for Vec<Value> {
    fn from(list: List) -> Self {
        match list.0 {
            Storage::Exact(items) => items.into_vec(),
            Storage::Growing(items) => *items,
        }
    }
}

impl<T: Into<Value>> Extend<T> for List {
    fn extend<I: IntoIterator<Item = T>>(&mut self, more: I) {
        self.edit(|items| items.extend(more.into_iter().map(Into::into)));
    }
}

impl PartialEq for List {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for List {}

impl Hash for List {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

/// The items of a [`Value::Tuple`], and the result of [`to_tuple`](crate::to_tuple).
/// It derefs to `[Value]`.
///
/// ```
/// assert_eq!(asdict::Tuple::from([1]).to_string(), "(1,)");
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Tuple(Slots);

impl Tuple {
    #[inline]
    pub(crate) fn from_vec(items: Vec<Value>) -> Self {
        Self(items.into())
    }
}

impl Deref for Tuple {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl DerefMut for Tuple {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.0
    }
}

impl From<Tuple> for Vec<Value> {
    fn from(tuple: Tuple) -> Self {
        tuple.0.into_vec()
    }
}

macro_rules! from_items {
    ($($type:ty)*) => {$(
        impl<T: Into<Value>> FromIterator<T> for $type {
            fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
                Self::from_vec(items.into_iter().map(Into::into).collect())
            }
        }

        impl<T: Into<Value>> From<Vec<T>> for $type {
            fn from(items: Vec<T>) -> Self {
                items.into_iter().collect()
            }
        }

        impl<T: Into<Value>, const N: usize> From<[T; N]> for $type {
            fn from(items: [T; N]) -> Self {
                items.into_iter().collect()
            }
        }
    )*};
}

from_items!(List Tuple);

/// Implements the iterator traits for types that deref to a slice and convert into a `Vec`.
macro_rules! into_items {
    ($($type:ty)*) => {$(
        impl IntoIterator for $type {
            type Item = Value;
            type IntoIter = std::vec::IntoIter<Value>;

            fn into_iter(self) -> Self::IntoIter {
                Vec::from(self).into_iter()
            }
        }

        impl<'a> IntoIterator for &'a $type {
            type Item = &'a Value;
            type IntoIter = std::slice::Iter<'a, Value>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }

        impl<'a> IntoIterator for &'a mut $type {
            type Item = &'a mut Value;
            type IntoIter = std::slice::IterMut<'a, Value>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter_mut()
            }
        }
    )*};
}

into_items!(List Tuple);
pub(in crate::value) use into_items;
