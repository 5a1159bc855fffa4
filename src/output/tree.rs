//! A policy's tree.

use serde::Serialize;

use crate::base::error::Result;
use crate::buffer::Tree;
use crate::convert::{into_dict, into_tuple};
use crate::engine::{Offer, Out, Run, Target};
use crate::policy::Policy;
use crate::rules::{Bound, Rules};
use crate::value::{Dict, Tuple, Value};

pub(crate) fn build(rules: Bound<'_>, target: Target<'_>, root: Offer<'_>) -> Result<Value> {
    let mut tree = Out::Tree(Tree::new(false, false));
    root.read_root(&Run::new(rules, target), &mut tree)?;
    Ok(finish(&rules, tree.into_value()))
}

/// Hooks get their dicts in the order of the source, so a tree is sorted last of all.
#[inline]
pub(super) fn finish(rules: &Rules, mut tree: Value) -> Value {
    if rules.settings.sort_keys {
        tree.sort_all_keys();
    }
    tree
}

impl Policy {
    /// As [`to_dict`](crate::to_dict), under this policy.
    ///
    /// # Errors
    ///
    /// [`NotADict`](crate::ErrorKind::NotADict) if the result is no struct or
    /// map, and those of [`to_value`](Self::to_value).
    pub fn to_dict<T: Serialize + ?Sized>(&self, value: &T) -> Result<Dict> {
        into_dict(self.to_value(value)?)
    }

    /// As [`to_value`](crate::to_value), under this policy.
    ///
    /// # Errors
    ///
    /// Those of [`to_value`](crate::to_value) and of the policy's hooks, and
    /// [`DuplicateKey`](crate::ErrorKind::DuplicateKey) if two members get the same name.
    pub fn to_value<T: Serialize + ?Sized>(&self, value: &T) -> Result<Value> {
        build(self.bound()?, Target::Plain, Offer::of(&value))
    }

    /// As [`to_tuple`](crate::to_tuple), under this policy. Selectors match the
    /// fields by name, and dropped fields leave no gap.
    ///
    /// # Errors
    ///
    /// [`NotADict`](crate::ErrorKind::NotADict) if the result has no fields, and
    /// those of [`to_value`](Self::to_value).
    pub fn to_tuple<T: Serialize + ?Sized>(&self, value: &T) -> Result<Tuple> {
        into_tuple(self.to_value(value)?)
    }
}
