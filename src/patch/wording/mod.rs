//! Words the errors, in the names of the body and with no secret.

mod hint;
mod reword;

use super::body::edit::Edit;
use super::judge::trial::Trials;
use super::mistakes::Mistakes;
use super::refusal;
use super::repair::Fault;
use super::view::client_view::ClientView;
use crate::base::error::{Cause, Error, ErrorKind};
use crate::base::path::{Path, Segment};
use crate::rules::Rules;
use crate::value::Value;

/// A value in which to look up what a struct shows: the old one, or the new.
pub(super) type Sample<'s> = (&'s ClientView<'s>, &'s Trials<'s>);

pub(super) struct Wording<'w, 'a> {
    pub(super) rules: &'a Rules,
    pub(super) body: &'w Edit<'a>,
    pub(super) old: Option<Sample<'w>>,
    /// With samples in place of the values that the type has refused.
    pub(super) new: Option<Sample<'w>>,
}

impl Wording<'_, '_> {
    /// One error for all that is wrong: what the old value has shown, the type's `faults`, and the
    /// `others` that the new value has shown.
    pub(super) fn error(
        &self,
        mut mistakes: Mistakes,
        faults: Vec<Fault>,
        others: Mistakes,
    ) -> Error {
        for fault in &faults {
            let Some(error) = self.reword(fault) else { continue };
            let outer = error.path().parent();
            mistakes.add(error);
            if fault.may_be_tag {
                mistakes.settle(outer);
            }
        }
        for error in others.all {
            mistakes.add(error);
        }
        let worded = mistakes
            .all
            .into_iter()
            .map(|it| if it.kind() == ErrorKind::UnknownKey { self.explain_name(it) } else { it });
        let (mut all, of_server): (Vec<_>, Vec<_>) =
            worded.partition(|it| it.cause() != Cause::Server);
        // A field that is missing because its name has a typo is one mistake.
        let typos: Vec<_> = all.iter().filter_map(hint::meant_field).collect();
        all.retain(|it| {
            !typos.iter().any(|(outer, field)| {
                it.path() == outer && it.message() == refusal::missing(field).message()
            })
        });
        // The order must not tell a hidden name from a typo, which is found at a later step.
        if self.rules.has_writable {
            all.sort_by_cached_key(|it| position_in(self.body.value, it.path()));
        }
        let mut all = all.into_iter().map(Error::by_client);
        match all.next() {
            Some(first) => first.with_others(all.collect()),
            None => {
                of_server.into_iter().next().unwrap_or_else(|| refusal::not_taken().by_client())
            }
        }
    }
}

/// Sorts paths as `body` has them, with a container after its parts.
fn position_in(body: &Value, path: &Path) -> Vec<usize> {
    let mut at = Some(body);
    let positions = path.segments().into_iter().map(|step| {
        let members = at.and_then(Value::members).unwrap_or_default();
        at = at.and_then(|it| it.part(step));
        match step {
            Segment::Item(position) => *position,
            _ => members
                .iter()
                .position(|(name, _)| Some(name.as_str()) == step.name())
                .unwrap_or(usize::MAX),
        }
    });
    positions.chain([usize::MAX]).collect()
}
