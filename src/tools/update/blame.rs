//! Finds the member of a patch that is at fault, where serde does not tell.
//!
//! serde reads a flattened struct and a tagged enum from a buffer, and an error from in there has the
//! path of the buffer. So the patch is tried with fewer and fewer of its members.

use super::members::{Member, addresses, members, without};
use super::nulls::merged;
use super::round_trips::RoundTrips;
use crate::base::error::{Cause, Error, ErrorKind, Result};
use crate::base::path::Segment;
use crate::value::{Dict, Value};

/// The most enums' tags that may stand between a buffer and the member at fault.
const MAX_TAGS: usize = 3;

/// Tries a patch with only some of its members.
pub(super) struct Search<'a> {
    pub(super) old: &'a Value,
    pub(super) patch: &'a Value,
    pub(super) trips: &'a RoundTrips<'a>,
}

impl Search<'_> {
    /// What the type makes of the patch with these members left out, if an attempt is left.
    pub(super) fn try_without(&self, left_out: &[Member<'_>]) -> Option<Result<Value>> {
        let patch = self.trips.take_attempt().then(|| without(self.patch, &addresses(left_out)))?;
        Some(merged(self.old, &patch, self.trips).and_then(|tree| self.trips.read(&tree)))
    }

    /// How many of the `suspects`, from the first on, the patch needs for `is_fault` to hold.
    pub(super) fn fewest(
        &self,
        suspects: &[Member<'_>],
        is_fault: &dyn Fn(&Result<Value>) -> bool,
    ) -> Option<usize> {
        let (mut low, mut high) = (0, suspects.len());
        while low < high {
            let middle = low.midpoint(high);
            match is_fault(&self.try_without(&suspects[middle..])?) {
                true => high = middle,
                false => low = middle + 1,
            }
        }
        Some(low)
    }

    /// The dict around `leaf` that stands where the type takes none, so that it fails even when empty.
    fn misplaced_dict<'p>(&self, error: &Error, leaf: &'p [Segment]) -> Option<&'p [Segment]> {
        let lens = error.path().len().max(1)..leaf.len();
        if error.kind() != ErrorKind::TypeMismatch || lens.is_empty() {
            return None;
        }
        let mut tree = self.old.clone();
        tree.merge(self.patch.clone());
        lens.map(|len| &leaf[..len]).find(|outer| {
            let read = self.trips.try_with(&tree, outer, Dict::new().into());
            read.is_some_and(|read| read.is_err_and(|it| it.is_same(error)))
        })
    }
}

/// The members in `value` that have no members of their own.
pub(super) fn leaves(value: &Value) -> Vec<Member<'_>> {
    let has_members = |it: &Value| it.members().is_some_and(|it| !it.is_empty());
    members(value, &Value::None, &|it| {
        !has_members(it.change)
            && !it.change.as_slice().is_some_and(|it| it.iter().any(has_members))
    })
}

/// The path of the member of `patch` that has caused `error`, if that lies deeper than its path says.
pub(crate) fn member_at_fault(
    error: &Error,
    old: &Value,
    patch: &Value,
    trips: &RoundTrips<'_>,
) -> Option<Vec<Segment>> {
    let mut suspects = leaves(error.path().segments().into_iter().try_fold(patch, Value::part)?);
    let search = Search { old, patch, trips };
    let is_fault = |read: &Result<Value>| read.as_ref().is_err_and(|it| it.is_same(error));
    for _ in 0..=MAX_TAGS {
        let found = suspects.remove(search.fewest(&suspects, &is_fault)?.checked_sub(1)?);
        let path = found.path_in(patch);
        // A member is only read once its enum's tag is there. So a tag stays in, and the search goes on.
        let names_another_enum = |other: Error| {
            matches!(other.cause(), Cause::UnknownVariant(_)) && !other.is_same(error)
        };
        let is_tag = found.change.as_str().is_some() && {
            let mut tree = old.clone();
            tree.merge(patch.clone());
            trips.try_with(&tree, &path, "\0".into())?.is_err_and(names_another_enum)
        };
        if !is_tag {
            return Some(search.misplaced_dict(error, &path).unwrap_or(&path).to_vec());
        }
    }
    None
}
