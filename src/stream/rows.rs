//! Stand-ins for a value whose iterator was met during a look.
//!
//! The value may have given its only iterator away. So the engine writes the
//! field there and then, from that iterator, and does not enter the value again.

use std::cell::Cell;

use serde::ser::Error as _;
use serde::{Serialize, Serializer};

/// What the look passed through on its way to the iterator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wrapper {
    Some,
    Newtype(&'static str),
}

/// A list of wrappers that lives on the stack.
pub(super) struct Wrappers<'a> {
    pub(super) innermost: Wrapper,
    pub(super) outer: Option<&'a Wrappers<'a>>,
}

impl Wrappers<'_> {
    pub(super) fn outermost_first(list: Option<&Self>) -> smallvec::SmallVec<[Wrapper; 4]> {
        let links = std::iter::successors(list, |link| link.outer);
        let mut wrappers: smallvec::SmallVec<_> = links.map(|link| link.innermost).collect();
        wrappers.reverse();
        wrappers
    }
}

pub(super) struct Rewrapped<'a, V> {
    pub(super) wrappers: &'a [Wrapper],
    pub(super) inner: &'a V,
}

impl<V: Serialize> Serialize for Rewrapped<'_, V> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Some((outermost, wrappers)) = self.wrappers.split_first() else {
            return self.inner.serialize(out);
        };
        let rest = Self { wrappers, inner: self.inner };
        match outermost {
            Wrapper::Some => out.serialize_some(&rest),
            Wrapper::Newtype(name) => out.serialize_newtype_struct(name, &rest),
        }
    }
}

const SPENT: &str = "the format serialized a field twice; leave out single_pass() for this format";

pub(super) struct Rows<I>(Cell<Option<I>>);

impl<I> Rows<I> {
    pub(super) fn new(rows: I) -> Self {
        Self(Cell::new(Some(rows)))
    }
}

impl<I: Iterator<Item: Serialize>> Serialize for Rows<I> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.0.take().ok_or_else(|| S::Error::custom(SPENT))?)
    }
}

pub(super) struct Pairs<I>(Cell<Option<I>>);

impl<I> Pairs<I> {
    pub(super) fn new(pairs: I) -> Self {
        Self(Cell::new(Some(pairs)))
    }
}

impl<K: Serialize, V: Serialize, I: Iterator<Item = (K, V)>> Serialize for Pairs<I> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.0.take().ok_or_else(|| S::Error::custom(SPENT))?)
    }
}
