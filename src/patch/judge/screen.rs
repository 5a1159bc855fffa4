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
use crate::patch::mistakes::Mistakes;
use crate::patch::refusal;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::keyed::Keyed;
use crate::patch::view::survey::Surveyed;
use crate::selector::Effects;
use crate::tools::update::Use;

/// Adds the mistakes of `body` that the old value shows, on which `trials` run.
///
/// To try each name that the old value lacks takes a trial for each. So `tries_new_names` is for a patch
/// that has failed. Where it succeeds, the new value shows what the names are.
pub(in crate::patch) fn check<'a>(
    trials: &Trials<'_>,
    trail: &mut Trail<'a>,
    body: &Edit<'a>,
    tries_new_names: bool,
    mistakes: &mut Mistakes,
) {
    Screen { trials, trail, tries_new_names, first_unknown: None, mistakes }.check(body);
}

struct Screen<'s, 't, 'a> {
    trials: &'s Trials<'t>,
    trail: &'s mut Trail<'a>,
    tries_new_names: bool,
    /// The first name that the type has ignored.
    first_unknown: Option<Error>,
    mistakes: &'s mut Mistakes,
}

impl<'a> Screen<'_, '_, 'a> {
    /// Checks `edit`, which is the last on the trail, and all its parts. It says whether to go on.
    fn check(&mut self, edit: &Edit<'a>) -> bool {
        if let Some(refusal) = edit.refusal() {
            return self.mistakes.add(self.trail.place(refusal.summary()));
        }
        let is_replaced = !edit.is_in_list && !edit.is_merged() && !edit.is_keyed_item;
        if let Some(old) = edit.old.filter(|it| it.is_filled && is_replaced)
            && let Err(error) = check_removal(old, self.trials, self.trail)
        {
            return self.mistakes.add(error);
        }
        let outer = edit.old.filter(|it| edit.is_merged() && it.forms.is_struct());
        edit.parts.iter().all(|part| {
            self.trail.push(part, None);
            let goes_on = match outer.map_or(Ok(()), |outer| self.check_name(part, outer)) {
                Ok(()) => self.check(part),
                Err(error) => self.mistakes.add(error) && self.trials.trips.has_trials(),
            };
            self.trail.pop();
            goes_on
        })
    }

    /// Refuses a member of the struct `outer` that would be hidden if it were set.
    fn check_name(&mut self, edit: &Edit<'a>, outer: &ClientView<'_>) -> Result<()> {
        let (trail, trials) = (&*self.trail, self.trials);
        let is_unfilled = edit.old.is_none_or(|old| old.visibility_unknown().is_some());
        if !is_unfilled || !self.tries_new_names || edit.refusal().is_some() {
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
            Finding::Entry { .. } => refusal::hidden(trail.rules),
            Finding::Unwritten if edit.old.is_some() => refusal::hidden(trail.rules),
            Finding::Unwritten if trail.may_be_never_written() => return Ok(()),
            Finding::Unwritten => refusal::unknown(),
            _ if !trail.has_shown_name() => refusal::unknown(),
            // The body may hold a good value, and then the result shows what the member is.
            Finding::Unfillable if !path_rules.is_hidden && !edit.value.is_null() => return Ok(()),
            Finding::Unfillable if !path_rules.is_hidden && !path_rules.needs_value() => {
                return Ok(());
            }
            Finding::Hidden | Finding::Unfillable => refusal::hidden(trail.rules),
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
    let here = steps.iter().fold(root, |at, &it| {
        let is_keyed_item = it.parent().flags().keyed == Keyed::Yes;
        at.step(if is_keyed_item { &Segment::AnyItem } else { &it.traced().segment })
            .of_type(type_of(it))
    });
    names.map(Segment::member).filter(|name| here.step(name).is_hidden).any(|name| {
        let finding = trials.find(&[part.path(), vec![name]].concat(), view.type_name);
        matches!(finding, Finding::Hidden | Finding::Unknown)
            || finding == Finding::Unfillable && !view.has_entries
    })
}
