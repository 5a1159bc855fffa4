//! The steps of one patch, with no knowledge of the value's type.

use std::collections::HashSet;

use super::body::edit::Edit;
use super::body::names::Names;
use super::body::trail::Trail;
use super::body::translate::translate;
use super::judge::guarantee;
use super::judge::screen::Screen;
use super::judge::trial::Trials;
use super::judge::verify::Verifier;
use super::refusal;
use super::view::client_view::ClientView;
use super::view::survey::Survey;
use super::wording::hint::{Sample, with_hint};
use super::wording::reword::{in_body_names, reword};
use crate::base::error::{Cause, Error, ErrorKind, Result};
use crate::base::path::{Path, Segment};
use crate::engine::{Offer, Target};
use crate::output::tree::build;
use crate::rules::{Bound, Rules};
use crate::tools::update::{RoundTrips, Update, Use, check_is_dict, member_at_fault, merged};
use crate::value::Value;

/// The type of the value that is patched.
pub(super) trait Type {
    /// Whether `tree` reads as the old value.
    fn reads_as_old(&self, tree: &Value) -> bool;

    /// Whether two trees read as equal values. It gives `None` if the type refuses one.
    fn read_alike(&self, one: &Value, other: &Value) -> Option<bool>;

    /// Reads `tree`, and lends the value to `then`. If it `is_result`, the value is kept as that.
    fn read(
        &self,
        tree: &Value,
        is_result: bool,
        then: &mut dyn FnMut(Offer<'_>) -> Result<()>,
    ) -> Result<()>;
}

/// Has `of_type` keep the patched value. That counts only if this succeeds.
pub(super) fn run(
    bound: Bound<'_>,
    old: Offer<'_>,
    body: &Value,
    of_type: &dyn Type,
) -> Result<()> {
    let rules = bound.rules;
    if rules.has_factories {
        return Err(refusal::factory());
    }
    check_is_dict(body)?;
    body.check_depth()?;
    let before = &Survey::of(bound, old)?;
    if !of_type.reads_as_old(&before.tree) {
        return Err(refusal::lossy());
    }
    let shown = &build(bound, Target::Plain, old).map_err(Error::without_path)?;
    let round_trip =
        |tree: &Value| read(of_type, tree, false, |new| build(Bound::none(), Target::Plain, new));
    let survey = |tree: &Value| read(of_type, tree, false, |new| Survey::of(bound, new));
    let trips = &RoundTrips::new(&round_trip, &before.tree, body);
    let (view, on_old) =
        (&ClientView::of(before, rules), &Trials::new(rules, &before.tree, trips, &survey));
    Plan { rules, bound, of_type, before, view, shown, trips, on_old }.run(body)
}

/// What `work` makes of the value that `tree` reads as.
fn read<R>(
    of_type: &dyn Type,
    tree: &Value,
    is_result: bool,
    work: impl Fn(Offer<'_>) -> Result<R>,
) -> Result<R> {
    let mut result = Err(refusal::lossy());
    of_type.read(tree, is_result, &mut |new| work(new).map(|it| result = Ok(it)))?;
    result
}

struct Plan<'a> {
    rules: &'a Rules,
    bound: Bound<'a>,
    of_type: &'a dyn Type,
    before: &'a Survey,
    view: &'a ClientView<'a>,
    /// What the policy writes of the old value.
    shown: &'a Value,
    trips: &'a RoundTrips<'a>,
    on_old: &'a Trials<'a>,
}

impl<'a> Plan<'a> {
    /// Applies the body. Where it names members that the old value lacks, the type's answer may
    /// correct a guess, and then the body is applied again.
    fn run(&self, body: &'a Value) -> Result<()> {
        let mut names = Names::new(self.rules, self.view);
        loop {
            let edit = translate(self.rules, &names, (self.view, self.shown), body);
            if edit.has_refusal() {
                return Err(self.explain(refusal::hidden(), &edit, None));
            }
            let (patch, may_retry) =
                (edit.to_patch(), edit.has_guess() && self.trips.take_attempt());
            let error = match self.apply(&patch) {
                Ok((given, after)) => {
                    let new = &ClientView::of(&after, self.rules);
                    let is_read = |path: &[Segment]| {
                        matches!(
                            self.trips.use_of(&given, &after.tree, path),
                            Use::Strict | Use::Lenient
                        )
                    };
                    if may_retry && names.learn_from_value(&edit, new, &is_read) {
                        continue;
                    }
                    let (old, result) = (&self.before.tree, &after.tree);
                    let update =
                        Update { old, patch: &patch, given: &given, result, trips: self.trips };
                    return self.approve(&edit, &update, &after, new);
                }
                Err(error) => error,
            };
            if !may_retry
                || !(names.learn_from_error(&edit, &error) || names.try_next_spelling(&edit))
            {
                return Err(self.explain_refusal_of_type(error, &edit));
            }
        }
    }

    /// The tree that the type is given, and the survey of what it makes of that.
    fn apply(&self, patch: &Value) -> Result<(Value, Survey)> {
        let given = merged(&self.before.tree, patch, self.trips)?;
        read(self.of_type, &given, true, |new| Survey::of(self.bound, new))
            .map(|after| (given, after))
    }

    fn approve(
        &self,
        edit: &Edit<'a>,
        update: &Update<'_>,
        after: &Survey,
        new: &ClientView<'_>,
    ) -> Result<()> {
        let survey =
            |tree: &Value| read(self.of_type, tree, false, |new| Survey::of(self.bound, new));
        let on_given = &Trials::new(self.rules, update.given, self.trips, &survey);
        self.judge(edit, update, after, (new, on_given))
            .map_err(|error| self.explain(error, edit, Some((new, on_given))))
    }

    fn judge(
        &self,
        edit: &Edit<'a>,
        update: &Update<'_>,
        after: &Survey,
        (new, on_given): Sample<'_>,
    ) -> Result<()> {
        let trail = Trail::new(self.rules, edit);
        let in_body_names = |error| in_body_names(error, self.rules, edit);
        Screen::new(self.on_old, trail.clone(), false).check(edit)?;
        let ignored = update.ignored();
        guarantee::check_losses(update, &ignored).map_err(in_body_names)?;
        // A member that was set to no effect has a bad value if a sample does show, and else a bad name.
        let ignored: Vec<_> = ignored.iter().map(|it| it.path_in(update.patch)).collect();
        let not_taken = |path: &Vec<Segment>| {
            Err(in_body_names(refusal::not_taken().at(Path::from_root(path.iter().cloned()))))
        };
        if let Some(path) = ignored.iter().find(|path| on_given.can_fill(path)) {
            return not_taken(path);
        }
        let mut verifier = Verifier {
            on_old: self.on_old,
            on_given,
            result: update.result,
            read_alike: &|one, other| self.of_type.read_alike(one, other),
            trail,
            vetted: HashSet::new(),
        };
        verifier.verify(edit, new)?;
        ignored.first().map_or(Ok(()), not_taken)?;
        guarantee::check_secrets(self.rules, [self.before, after], update, &verifier.vetted)
            .map_err(in_body_names)
    }

    fn explain_refusal_of_type(&self, mut error: Error, edit: &Edit<'a>) -> Error {
        if let Some(error) = self.hidden_name(edit) {
            return self.with_hint(error, edit, None);
        }
        if let Cause::Other | Cause::UnknownVariant(_) = error.cause()
            && let Some(path) =
                member_at_fault(&error, &self.before.tree, &edit.to_patch(), self.trips)
        {
            error = error.at(Path::from_root(path.into_iter()));
        }
        self.with_hint(reword(&error, self.rules, edit), edit, None)
    }

    /// The error to return for a body that has failed with `error`. A hidden name comes first.
    fn explain(&self, error: Error, edit: &Edit<'a>, new: Option<Sample<'_>>) -> Error {
        self.with_hint(self.hidden_name(edit).unwrap_or(error), edit, new)
    }

    fn hidden_name(&self, edit: &Edit<'a>) -> Option<Error> {
        Screen::new(self.on_old, Trail::new(self.rules, edit), true).check(edit).err()
    }

    fn with_hint(&self, error: Error, edit: &Edit<'a>, new: Option<Sample<'_>>) -> Error {
        if error.kind() != ErrorKind::UnknownKey {
            return error;
        }
        let samples: Vec<_> = [(self.view, self.on_old)].into_iter().chain(new).collect();
        with_hint(error, self.rules, edit, &samples)
    }
}
