//! Has the type read a tree, and limits how often a patch may ask for that.

use std::cell::{Cell, OnceCell};

use crate::base::error::{Cause, Result};
use crate::base::path::Segment;
use crate::tools::paths::set;
use crate::value::{Bytes, Dict, Value};

/// How often a patch may be applied again. The larger it is, the fewer attempts it gets.
const ATTEMPTS: std::ops::RangeInclusive<usize> = 8..=256;
const MAX_TRIALS: usize = 512;
/// How many of a patch's values all its attempts may read together, and so may all its trials.
const VALUES_IN_ALL: usize = 500_000;

/// An *attempt* applies the patch again, and a *trial* reads a tree that is changed in one place. Both
/// are limited, so that time grows as the patch and the old value do.
pub(crate) struct RoundTrips<'a> {
    /// Reads a tree as the type, and converts the result again.
    read: &'a dyn Fn(&Value) -> Result<Value>,
    old: &'a Value,
    old_weight: OnceCell<usize>,
    attempts_left: Cell<usize>,
    /// For trials. Each uses up as many as its tree has more than the old one.
    values_left: Cell<usize>,
}

impl<'a> RoundTrips<'a> {
    pub(crate) fn new(
        read: &'a dyn Fn(&Value) -> Result<Value>,
        old: &'a Value,
        patch: &Value,
    ) -> Self {
        let weight = weight(patch);
        let attempts = (VALUES_IN_ALL / weight).clamp(*ATTEMPTS.start(), *ATTEMPTS.end());
        let values_left = VALUES_IN_ALL.max(weight * ATTEMPTS.start()).into();
        Self { read, old, old_weight: OnceCell::new(), attempts_left: attempts.into(), values_left }
    }

    /// What the type makes of `tree`. This is for the reads that each patch needs.
    pub(crate) fn read(&self, tree: &Value) -> Result<Value> {
        (self.read)(tree)
    }

    /// Counts an attempt, and says whether there was one left.
    pub(crate) fn take_attempt(&self) -> bool {
        self.attempts_left.replace(self.attempts_left.get().saturating_sub(1)) > 0
    }

    pub(crate) fn attempts_left(&self) -> usize {
        self.attempts_left.get()
    }

    pub(crate) fn has_trials(&self) -> bool {
        self.values_left.get() > 0
    }

    /// Counts a trial on `tree`, and says whether there was one left.
    pub(crate) fn take_trial(&self, tree: &Value) -> bool {
        let cost =
            || weight(tree).saturating_sub(*self.old_weight.get_or_init(|| weight(self.old)));
        let left = self.values_left.get();
        if left > 0 {
            self.values_left.set(left.saturating_sub(cost().max(VALUES_IN_ALL / MAX_TRIALS)));
        }
        left > 0
    }

    /// What the type makes of `tree` with `value` at `path`, if a trial is left.
    pub(crate) fn try_with(
        &self,
        tree: &Value,
        path: &[Segment],
        value: Value,
    ) -> Option<Result<Value>> {
        let mut trial = self.take_trial(tree).then(|| tree.clone())?;
        Some(set(&mut trial, path, value).and_then(|_| self.read(&trial)))
    }

    /// What the type does with the member at `path` of `tree`, of which it has made `result`.
    /// The trial puts a value there that no type takes.
    pub(crate) fn use_of(&self, tree: &Value, result: &Value, path: &[Segment]) -> Use {
        let bytes = Value::from(Bytes::from(&[0xff][..]));
        let unreadable = Dict::from([(Value::from(vec![bytes.clone()]), bytes)]).into();
        match self.try_with(tree, path, unreadable) {
            None => Use::Unknown,
            // Sizes are compared, since a `HashSet` has another order each time.
            Some(Ok(other)) if other.count_values() == result.count_values() => Use::Ignored,
            Some(Ok(_)) => Use::Lenient,
            Some(Err(error)) => match error.cause() {
                Cause::DuplicateField(field) => Use::AliasOf(field),
                Cause::UnknownField(_) => Use::Ignored,
                _ => Use::Strict,
            },
        }
    }
}

/// What a type does with a member.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    /// It reads the member, and fails on a bad value.
    Strict,
    /// It reads the member, and a bad value gives another result with no error, as under a
    /// flattened `Option`.
    Lenient,
    /// The member's value makes no difference.
    Ignored,
    /// The name is an alias of this field, which the tree has too.
    AliasOf(&'static str),
    /// No trial was left to find out.
    Unknown,
}

/// The number of values, where long text counts as many.
fn weight(value: &Value) -> usize {
    let entries = value.as_dict().into_iter().flatten().flat_map(|(key, value)| [key, value]);
    let data = value.as_variant().and_then(|it| it.payload());
    let parts = entries.chain(data).chain(value.as_slice().into_iter().flatten());
    1 + value.as_str().map_or(0, str::len) / 32 + parts.map(weight).sum::<usize>()
}
