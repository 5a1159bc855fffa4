//! Says more about a name that was refused: that it is only read-only, or which field is near it.
//! It names only fields that are sure to be no secret.

use compact_str::CompactString;

use super::{Sample, Wording};
use crate::base::error::Error;
use crate::base::nearest::nearest;
use crate::base::path::{Path, Segment};
use crate::convert::unknown_key;
use crate::patch::body::trail::Trail;
use crate::patch::judge::trial::{Finding, declared_fields};
use crate::patch::refusal;
use crate::patch::view::client_view::ClientView;
use crate::selector::Effects;

impl Wording<'_, '_> {
    /// `error` is an `UnknownKey`, with its path in the body's names.
    pub(super) fn explain_name(&self, error: Error) -> Error {
        let (mut trail, edit) = Trail::along(self.rules, self.body, error.path(), |it| &it.name);
        let (Some(key), false) = (edit.name.name(), edit.is_keyed_item) else { return error };
        if self.is_read_only(&trail) {
            return trail.place(refusal::read_only());
        }
        trail.pop();
        match self
            .old
            .into_iter()
            .chain(self.new)
            .find_map(|sample| nearest_field(key, &trail, sample))
        {
            Some(field) => unknown_key(key, [field.as_str()].into_iter()).at(error.path().clone()),
            None => error,
        }
    }

    /// Whether the last stop is a member that the client is shown, or would be if it were set, but may not write.
    fn is_read_only(&self, trail: &Trail<'_>) -> bool {
        let (path_rules, path) = (trail.path_rules(), trail.sources());
        let Some((name, outer)) =
            path.split_last().filter(|_| !path_rules.is_hidden && !path_rules.may_be_written())
        else {
            return false;
        };
        let is_shown = |(root, trials): Sample<'_>| {
            let view = root.at(outer).filter(|it| it.is_filled)?;
            Some(match name.name().and_then(|name| view.member_from(name)) {
                _ if view.forms.map => !path_rules.needs_value(),
                Some(member) if member.is_hidden || member.is_open_field() => {
                    !member.is_hidden && trail.has_shown_name()
                }
                _ => match trials.find(&path, view.type_name) {
                    Finding::Shown => trail.has_shown_name(),
                    Finding::Unfillable => trail.has_shown_name() && !path_rules.needs_value(),
                    finding => finding == Finding::Entry { is_hidden: false },
                },
            })
        };
        // With no value to look at, a name that a selector spells out is taken to be a field.
        let is_named = || {
            path_rules.is_named_by(Effects::READ_ONLY)
                && trail.has_shown_name()
                && !path_rules.needs_value()
        };
        self.old.into_iter().chain(self.new).find_map(is_shown).unwrap_or_else(is_named)
    }
}

/// The struct and the field that the hint in `error` names.
pub(super) fn meant_field(error: &Error) -> Option<(Path, CompactString)> {
    let field = error.message().strip_prefix(refusal::unknown().message())?.split('`').nth(1)?;
    Some((error.path().parent(), field.into()))
}

/// The nearest field to `key` that the struct at the end of `trail` shows, or would if it were set.
fn nearest_field(
    key: &str,
    trail: &Trail<'_>,
    (root, trials): Sample<'_>,
) -> Option<CompactString> {
    let path = trail.sources();
    let is_masked = |len| root.at(&path[..len]).is_some_and(|it| it.shown_as.is_some());
    if trail.is_masked() || (0..=path.len()).any(is_masked) {
        return None;
    }
    let view = root.at(&path).filter(|it| it.forms.is_struct())?;
    let path_rules = |source: &str| trail.path_rules().step(&Segment::member(source));
    // Each field by the name that goes out, with its source.
    let written =
        view.members.iter().filter(|(_, it)| !it.is_entry && !it.is_computed && !it.is_hidden);
    let mut fields: Vec<_> =
        written.map(|(name, it)| (CompactString::from(*name), it.source)).collect();
    let declared = declared_fields(trials.trips, trials.tree.clone(), &path);
    for source in declared.iter().filter(|it| view.member_from(it).is_none()) {
        fields.push((path_rules(source).shown_name(source, true), source));
    }
    loop {
        let name = nearest(key, fields.iter().map(|(name, _)| name.as_str()))?;
        let (name, source) = fields.remove(fields.iter().position(|(other, _)| other == name)?);
        let is_shown = || {
            trials.find(&[&path, &[Segment::member(source)][..]].concat(), view.type_name)
                == Finding::Shown
        };
        if name != key
            && (view.member_from(source).is_some_and(ClientView::is_open_field) || is_shown())
        {
            return Some(name);
        }
    }
}
