//! Finds all the values of a body that the type refuses.
//!
//! serde stops at the first. So that one is taken out of the patch, or a sample is put in its place,
//! and the type reads the rest.

use std::collections::HashMap;

use super::judge::trial::{declared_fields, sample};
use super::mistakes::MAX_MISTAKES;
use super::view::survey::Survey;
use crate::base::error::{Cause, Error, Result};
use crate::base::path::{Path, Segment};
use crate::tools::paths::{remove, set};
use crate::tools::update::{RoundTrips, member_at_fault};
use crate::value::Value;

/// One error of the type's, with its path in the source's names.
pub(super) struct Fault {
    pub(super) error: Error,
    /// Whether the type's own message is sure to be about one member of the body, and to hold no secret.
    pub(super) is_safe: bool,
    /// Whether the member at fault may be an enum's tag, so that nothing can be said of its siblings.
    pub(super) may_be_tag: bool,
}

pub(super) struct Repair<'r> {
    pub(super) old: &'r Value,
    /// The old tree with another value in place of each secret.
    pub(super) scrambled: &'r dyn Fn() -> Value,
    pub(super) trips: &'r RoundTrips<'r>,
    /// Gives the tree that the type reads for a patch, and the survey of the result.
    pub(super) apply: &'r dyn Fn(&Value) -> Result<(Value, Survey)>,
}

impl Repair<'_> {
    /// The faults of `patch`, which has failed with `error`. If it could be repaired, also what it gives then.
    pub(super) fn run(
        &self,
        patch: &mut Value,
        mut error: Error,
    ) -> (Vec<Fault>, Option<(Value, Survey)>) {
        // The places that are being repaired, and how many samples have been tried at each place in them.
        let (mut faults, mut repairs, mut tried) =
            (Vec::new(), Vec::<Vec<Segment>>::new(), HashMap::new());
        loop {
            let (cause, reported) = (error.cause(), error.path().clone());
            let path = self.locate(&error, patch);
            let mut at = path.clone();
            at.extend(if let Cause::MissingField(field) = cause {
                Some(Segment::member(field))
            } else {
                None
            });
            let is_new = !repairs.iter().any(|it| at.starts_with(it));
            if is_new {
                // A check of a whole struct may fail just because of a repair inside it.
                if faults.len() == MAX_MISTAKES || repairs.iter().any(|it| it.starts_with(&at)) {
                    return (faults, None);
                }
                let is_safe = cause == Cause::Other
                    && (path.len() == reported.len() || self.ignores_secrets(&error, patch));
                faults.push(Fault {
                    error: error.at(Path::from_root(path.into_iter())),
                    is_safe,
                    may_be_tag: false,
                });
                repairs.push(at.clone());
            }
            if let (Cause::UnknownVariant(_), Some(fault)) = (cause, faults.last_mut())
                && repairs.last() == Some(&at)
                && self.may_be_tag(patch, &at)
            {
                fault.may_be_tag = true;
                return (faults, None);
            }
            let is_member = matches!(at.last(), Some(Segment::Member(_)));
            if !(is_new && is_member && remove(patch, &at).is_some()) {
                let count: &mut usize =
                    tried.entry(at.clone()).and_modify(|count| *count += 1).or_default();
                let value = match cause {
                    Cause::UnknownVariant(variants) if *count <= 1 => {
                        variants.first().map(|&it| it.into())
                    }
                    _ => sample(*count),
                };
                if at.is_empty() || value.is_none_or(|value| set(patch, &at, value).is_err()) {
                    return (faults, None);
                }
            }
            match self.trips.take_attempt().then(|| (self.apply)(patch)) {
                Some(Err(next)) => error = next,
                last => return (faults, last.and_then(Result::ok)),
            }
        }
    }

    /// The path of the member that `error` is about.
    fn locate(&self, error: &Error, patch: &Value) -> Vec<Segment> {
        let is_about_value = matches!(error.cause(), Cause::Other | Cause::UnknownVariant(_));
        let deeper = is_about_value.then(|| member_at_fault(error, self.old, patch, self.trips));
        deeper.flatten().unwrap_or_else(|| error.path().to_segments())
    }

    /// Whether the type says the same if the old value has other secrets.
    fn ignores_secrets(&self, error: &Error, patch: &Value) -> bool {
        let mut tree = (self.scrambled)();
        tree.merge(patch.clone());
        self.trips.take_trial(&tree) && self.trips.read(&tree).is_err_and(|it| it.is_same(error))
    }

    /// A plain struct tells serde its fields, and an enum with a tag tells none or just two.
    fn may_be_tag(&self, patch: &Value, member: &[Segment]) -> bool {
        let mut tree = self.old.clone();
        tree.merge(patch.clone());
        match member.split_last() {
            Some((Segment::Member(_), outer)) => {
                declared_fields(self.trips, tree, outer).len() <= 2
            }
            _ => false,
        }
    }
}
