//! Holds each edit against the old value, in the body's order and with no look at what the edit sets.
//!
//! A hidden member that is set stands in the old value, and `translate` refuses an edit of it. One that
//! is unset may leave no trace there. This finds those, so that both get the same error.

use super::trial::{Finding, Trials};
use crate::base::error::{Error, Result};
use crate::base::path::Segment;
use crate::patch::body::edit::Edit;
use crate::patch::body::path_rules::{PathRules, literal_names};
use crate::patch::body::trail::Trail;
use crate::patch::refusal;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::survey::Surveyed;
use crate::selector::Effects;
use crate::tools::update::Use;

pub(in crate::patch) struct Screen<'s, 'a> {
    /// The trials on the old value.
    trials: &'s Trials<'s>,
    trail: Trail<'a>,
    /// Whether to try each name that the old value lacks. That takes a trial for each, so it is done
    /// only once the patch has failed. Where it succeeds, the new value shows what the names are.
    tries_new_names: bool,
    /// The first name that the type has ignored.
    first_unknown: Option<Error>,
}

impl<'s, 'a> Screen<'s, 'a> {
    pub(in crate::patch) fn new(
        trials: &'s Trials<'s>,
        trail: Trail<'a>,
        tries_new_names: bool,
    ) -> Self {
        Self { trials, trail, tries_new_names, first_unknown: None }
    }

    /// Checks `edit`, which is the last on the trail, and all its parts.
    pub(in crate::patch) fn check(&mut self, edit: &Edit<'a>) -> Result<()> {
        if let Some(refusal) = &edit.refusal {
            return Err(self.trail.place(refusal.summary()));
        }
        if let Some(old) =
            edit.old.filter(|it| it.is_filled && !edit.is_in_list && !edit.is_merged())
        {
            check_removal(old, self.trials, &self.trail)?;
        }
        for part in &edit.parts {
            self.trail.push(part, None);
            if let Some(outer) = edit.old.filter(|it| edit.is_merged() && it.forms.is_struct()) {
                self.check_name(part, outer)?;
            }
            self.check(part)?;
            self.trail.pop();
        }
        Ok(())
    }

    /// Refuses a member of the struct `outer` that would be hidden if it were set.
    fn check_name(&mut self, edit: &Edit<'a>, outer: &ClientView<'_>) -> Result<()> {
        let (trail, trials) = (&self.trail, self.trials);
        let is_unfilled = edit.old.is_none_or(|old| old.visibility_unknown().is_some());
        if !is_unfilled || !self.tries_new_names || edit.refusal.is_some() {
            return Ok(());
        }
        let path_rules = trail.path_rules();
        // Under `flatten`, it may also be an alias of a hidden field.
        let may_be_alias = outer.forms.flattened && !outer.has_entries;
        if !path_rules.is_hidden && !path_rules.needs_value() && !may_be_alias {
            return Ok(());
        }
        let path = trail.sources();
        let finding = match edit.old {
            Some(_) => trials.find(&path, outer.type_name),
            None => match trials.trips.use_of(trials.tree, trials.tree, &path) {
                Use::Ignored => {
                    self.first_unknown.get_or_insert_with(|| trail.place(refusal::unknown()));
                    return Ok(());
                }
                Use::Unknown => Finding::Unknown,
                _ => trials.find(&path, outer.type_name),
            },
        };
        let error = match finding {
            Finding::Shown | Finding::Entry { is_hidden: false } => return Ok(()),
            Finding::Unknown => {
                return Err(self
                    .first_unknown
                    .take()
                    .unwrap_or_else(|| trail.place(refusal::too_many())));
            }
            Finding::Entry { .. } => refusal::hidden(),
            Finding::Unwritten if edit.old.is_some() => refusal::hidden(),
            Finding::Unwritten if trail.may_be_never_written() => return Ok(()),
            Finding::Unwritten => refusal::unknown(),
            _ if !trail.has_shown_name() => refusal::unknown(),
            // The body may hold a good value, and then the result shows what the member is.
            Finding::Unfillable if !path_rules.is_hidden && !edit.value.is_null() => return Ok(()),
            Finding::Unfillable if !path_rules.is_hidden && !path_rules.needs_value() => {
                return Ok(());
            }
            Finding::Hidden | Finding::Unfillable => refusal::hidden(),
        };
        Err(trail.place(error))
    }
}

/// Refuses to remove `old` if it has an unset part that would be hidden if it were set.
pub(in crate::patch) fn check_removal(
    old: &ClientView<'_>,
    trials: &Trials<'_>,
    trail: &Trail<'_>,
) -> Result<()> {
    let mut has_hidden = false;
    old.each(&mut |view| {
        has_hidden = has_hidden
            || view.visibility_unknown().is_some_and(|part| {
                !matches!(find(part, trials), Finding::Shown | Finding::Entry { is_hidden: false })
            })
            || view.forms.flattened && skips_excluded_field(view, trials, trail);
    });
    if has_hidden { Err(trail.place(refusal::has_hidden(trail.rules))) } else { Ok(()) }
}

/// Fills a member that the old value has left unfilled.
pub(in crate::patch) fn find(part: Surveyed<'_>, trials: &Trials<'_>) -> Finding {
    trials.find(&part.path(), part.parent().traced().kind.and_then(|kind| kind.owner()))
}

/// Whether a struct with `flatten` has an unset field that an exclude names. serde does not report
/// the fields that such a struct skips, so the names come from the selectors.
fn skips_excluded_field(view: &ClientView<'_>, trials: &Trials<'_>, trail: &Trail<'_>) -> bool {
    let mut names = literal_names(trail.rules, Effects::EXCLUDE).peekable();
    let (Some(part), Some(_)) = (view.example, names.peek()) else { return false };
    let type_of = |part: Surveyed<'_>| part.traced().kind.and_then(|kind| kind.type_name());
    let mut steps: Vec<_> = part.steps().collect();
    steps.reverse();
    let root =
        PathRules::root(trail.rules).of_type(type_of(steps.first().map_or(part, |it| it.parent())));
    let here =
        steps.iter().fold(root, |at, &it| at.step(&it.traced().segment).of_type(type_of(it)));
    names.map(Segment::member).filter(|name| here.step(name).is_hidden).any(|name| {
        let finding = trials.find(&[part.path(), vec![name]].concat(), view.type_name);
        matches!(finding, Finding::Hidden | Finding::Unknown)
            || finding == Finding::Unfillable && !view.has_entries
    })
}
