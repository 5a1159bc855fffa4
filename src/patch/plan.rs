//! The steps of one `patch` or `create`, with no knowledge of the value's type.

use super::body::edit::Edit;
use super::body::fills::{Fills, replace_defaults};
use super::body::names::{Names, Probe};
use super::body::trail::Trail;
use super::body::translate::{Old, translate};
use super::judge::trial::Trials;
use super::judge::{Judge, screen};
use super::mistakes::Mistakes;
use super::reader::{Reader, Type};
use super::refusal;
use super::repair::{Fault, Repair};
use super::view::client_view::ClientView;
use super::view::survey::Survey;
use super::wording::{Sample, Wording};
use crate::base::error::{Cause, Error, Result};
use crate::engine::{Offer, Target};
use crate::output::tree::build;
use crate::rules::{Bound, Rules};
use crate::selector::Effects;
use crate::tools::update::{RoundTrips, Update, check_is_dict, merged};
use crate::value::Value;

/// Has `of_type` keep the new value. That counts only if this succeeds. With no `old`, all of it is new.
pub(super) fn run(
    bound: Bound<'_>,
    old: Option<Offer<'_>>,
    body: &Value,
    of_type: &dyn Type,
) -> Result<()> {
    let rules = bound.rules;
    if rules.has_factories {
        return Err(refusal::factory());
    }
    check_is_dict(body).and_then(|()| body.check_depth()).map_err(Error::by_client)?;
    let before =
        &old.map_or_else(|| Ok(Survey::of_nothing()), |old| Survey::of(bound, old, None))?;
    let reader = Reader { rules: bound, of_type, old: &before.tree };
    if old.is_some() && !reader.gives_old_value() {
        return Err(refusal::lossy());
    }
    let shown =
        old.map(|old| build(bound, Target::Plain, old)).transpose().map_err(Error::without_path)?;
    let (round_trip, survey) =
        (|tree: &Value| reader.round_trip(tree), |tree: &Value| reader.survey(tree, false));
    let (trips, view) =
        (&RoundTrips::new(&round_trip, &before.tree, body), &ClientView::of(before, rules));
    let on_old = &Trials::new(rules, &before.tree, trips, &survey);
    Plan {
        rules,
        reader,
        before,
        view,
        old: shown.as_ref().map(|shown| (view, shown)),
        trips,
        on_old,
    }
    .run(body)
}

struct Plan<'a> {
    rules: &'a Rules,
    reader: Reader<'a>,
    before: &'a Survey,
    view: &'a ClientView<'a>,
    old: Option<Old<'a>>,
    trips: &'a RoundTrips<'a>,
    on_old: &'a Trials<'a>,
}

impl<'a> Plan<'a> {
    /// Applies the body. Where it has what the old value lacks, the type's answer may correct a guess
    /// about a name, a key or a fill, and then the body is applied again.
    fn run(&self, body: &'a Value) -> Result<()> {
        let (mut names, mut fills) = (Names::new(self.rules, self.view), Fills::default());
        loop {
            let (edit, is_whole) = translate(self.rules, (&names, &fills), self.old, body);
            if !is_whole {
                return Err(self.refuse(&edit, Vec::new(), Mistakes::default(), None));
            }
            let has_guess = edit.has_guess() || self.rules.has(Effects::FILL | Effects::KEY);
            let (patch, may_retry) = (edit.to_patch(true), has_guess && self.trips.take_attempt());
            match self.apply(&edit, &patch) {
                Ok((given, after)) => {
                    let new = &ClientView::of(&after, self.rules);
                    let probe = &Probe { trips: self.trips, given: &given, result: &after.tree };
                    let trail = &mut Trail::new(self.rules, &edit);
                    if !may_retry
                        || !(names.learn_from_value(&edit, new, probe)
                            || fills.learn_from_value(trail, &edit, new))
                    {
                        let patch = if self.rules.has(Effects::FILL) {
                            edit.to_patch(false)
                        } else {
                            patch
                        };
                        return self.judge(&edit, Vec::new(), (&patch, &given), (&after, new));
                    }
                }
                Err(error) if error.cause() == Cause::Server => return Err(error),
                Err(error) => {
                    let has_learned = may_retry
                        && (names.learn_from_error(&edit, &error)
                            || self.rules.has(Effects::FILL)
                                && fills.learn_from_error(self.rules, &edit, &error)
                            || names.try_next_spelling(&edit));
                    if !has_learned {
                        return self.find_all_faults(&edit, patch, error);
                    }
                }
            }
        }
    }

    /// The tree that the type is given, and the survey of what it makes of that.
    fn apply(&self, edit: &Edit<'_>, patch: &Value) -> Result<(Value, Survey)> {
        let mut given = merged(&self.before.tree, patch, self.trips)?;
        if self.rules.has(Effects::KEY) {
            edit.put_in_order(&mut given);
        }
        let mut after = self.reader.survey(&given, true)?;
        if self.rules.has(Effects::FILL) {
            let mut filled = given.clone();
            if replace_defaults(self.rules, after.root(), &after.tree, &mut filled) {
                after = self.reader.survey(&filled, true).map_err(|_| refusal::bad_fill())?;
            }
        }
        Ok((given, after))
    }

    /// The type has refused `patch` with `error`.
    fn find_all_faults(&self, edit: &Edit<'a>, mut patch: Value, error: Error) -> Result<()> {
        let (scrambled, apply) =
            (|| self.before.with_other_secrets(), |patch: &Value| self.apply(edit, patch));
        let repair = Repair {
            old: &self.before.tree,
            scrambled: &scrambled,
            trips: self.trips,
            apply: &apply,
        };
        match repair.run(&mut patch, error) {
            (faults, Some((given, after))) => self.judge(
                edit,
                faults,
                (&patch, &given),
                (&after, &ClientView::of(&after, self.rules)),
            ),
            (faults, None) => Err(self.refuse(edit, faults, Mistakes::default(), None)),
        }
    }

    /// Succeeds if the type has found no `faults`, and the new value keeps every rule.
    fn judge(
        &self,
        edit: &Edit<'a>,
        faults: Vec<Fault>,
        (patch, given): (&Value, &Value),
        (after, new): (&Survey, &ClientView<'_>),
    ) -> Result<()> {
        let survey = |tree: &Value| self.reader.survey(tree, false);
        let on_given = &Trials::new(self.rules, given, self.trips, &survey);
        let judge = Judge {
            rules: self.rules,
            surveys: [self.before, after],
            update: Update {
                old: &self.before.tree,
                patch,
                given,
                result: &after.tree,
                trips: self.trips,
            },
            on_old: self.on_old,
            on_given,
            tells_apart: &|one, other| self.reader.tells_apart(one, other),
        };
        let mistakes = judge.mistakes(edit, new, faults.is_empty());
        if faults.is_empty() && mistakes.all.is_empty() {
            return Ok(());
        }
        Err(self.refuse(edit, faults, mistakes, Some((new, on_given))))
    }

    /// The error for a body that has failed. What the old value says of its names comes first.
    fn refuse(
        &self,
        edit: &Edit<'a>,
        faults: Vec<Fault>,
        others: Mistakes,
        new: Option<Sample<'_>>,
    ) -> Error {
        let mut mistakes = Mistakes::default();
        screen::check(self.on_old, &mut Trail::new(self.rules, edit), edit, true, &mut mistakes);
        let wording = Wording {
            rules: self.rules,
            body: edit,
            old: self.old.map(|(view, _)| (view, self.on_old)),
            new,
        };
        wording.error(mistakes, faults, others)
    }
}
