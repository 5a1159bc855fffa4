//! Tests the conditions of selectors, such as `User::{id != $viewer}.email`.
//!
//! A leaf is tested when it arrives. A container's parts may come in any order, so it is read twice:
//!
//! - It opens, turns out to have conditions that are due, and writes nothing. Of its parts, only those
//!   that a clause names are entered. It ends with `ReadResult::ReadAgain`.
//! - It is read again with `Checks::TESTED`, and the selectors go on past each condition that held.

use super::part::Part;
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::base::path::Segment;
use crate::conventions::notes::ValueNote;
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::run::Run;
use crate::engine::context::scope::Sorting;
use crate::engine::context::testing::{BothSteps, Found};
use crate::engine::peek::tester::{Tester, read_once};
use crate::engine::read::offer::Offer;
use crate::engine::read::source::Source;
use crate::engine::write::out::Out;
use crate::engine::write::sink::Sink;
use crate::event::{Container, Kind, Leaf};
use crate::rules::{State, Transition};
use crate::selector::condition::{ConditionSet, Subject, members_of};
use crate::selector::{Effects, Hits};
use crate::value::Value;

impl Frame<'_> {
    /// Calls `visit` with each clause that is due, its path from this container's parts on, and what
    /// has been found for it. The path is `None` if it names another variant.
    fn each_due(
        &self,
        mut visit: impl FnMut(&Tester<'_>, Option<&[Segment]>, &mut Found) -> Result<()>,
    ) -> Result<()> {
        let run = self.place.run;
        let (testing, mut at) = (run.testing(), 0);
        let mut found = testing.found.borrow_mut();
        for (step, due) in testing.due.get().into_iter().enumerate() {
            for tester in members_of(due).flat_map(|it| run.testers(it)) {
                let path = match self.kind.variant().filter(|_| step == 0) {
                    Some(variant) => tester.past_member(&tester.clause.path, variant.name),
                    None => Some(&tester.clause.path[..]),
                };
                if at == found.len() {
                    found.push(Found::default());
                }
                visit(&tester, path, &mut found[at])?;
                at += 1;
            }
        }
        Ok(())
    }

    /// Starts the first of the two reads.
    #[cold]
    #[inline(never)]
    pub(in crate::engine) fn start_tests(&self) -> Result<()> {
        if self.place.reads_input() {
            return Err(read_once());
        }
        self.each_due(|tester, path, found| {
            // The container itself is on the stack, and cannot be compared whole. In doubt, a clause holds.
            let is_whole = tester.clause.path.is_empty() || path.is_some_and(<[_]>::is_empty);
            *found = Found {
                exists: is_whole,
                fits: is_whole && tester.needs_whole() && !tester.clause.is_negated,
            };
            Ok(())
        })
    }

    /// Takes a part in the first read, and says whether any later part can still matter.
    #[inline(never)]
    pub(in crate::engine) fn test_part(
        &self,
        label: Option<&str>,
        offer: Offer<'_>,
    ) -> Result<bool> {
        let Offer { source, type_name } = offer;
        let may_be_absent =
            self.checks.intersects(Checks::INNER_MAY_DROP) && self.kind.is_collection();
        if may_be_absent && self.is_dropped_by_inner(source, type_name) {
            return Ok(true);
        }
        let (position, mut is_open) = (self.offered.replace(self.offered.get() + 1), false);
        self.each_due(|tester, path, found| {
            if let Some(rest) = path.and_then(|path| tester.past(path, label, position)) {
                let (place, _note) =
                    (&self.part_without_rules(label, type_name), ValueNote::keep());
                found.add(
                    tester
                        .test(Part { place, source }, rest)
                        .map_err(|error| place.locate(error))?,
                );
            }
            is_open |= !found.exists;
            Ok(())
        })?;
        Ok(is_open || !self.kind.has_fields())
    }

    /// Takes a field that `skip_serializing_if` leaves out, in the first read.
    #[cold]
    pub(in crate::engine) fn test_skipped(&self, name: &str) -> Result<()> {
        self.each_due(|tester, path, found| {
            if let Some(rest) = path.and_then(|path| tester.past_member(path, name)) {
                found.add(tester.compare_skipped(rest));
            }
            Ok(())
        })
    }

    /// Tells `Part::second_read` that it is the tests which ask for another read.
    pub(in crate::engine) fn end_tests(&self) {
        let testing = self.place.run.testing();
        testing
            .had_items
            .set(matches!(self.kind, Kind::List | Kind::Map(_)) && self.offered.get() > 0);
        testing.is_pending.set(true);
    }
}

impl Run<'_> {
    /// The conditions in `due` that hold, if `find` gives what was found for each clause in turn.
    fn judge(&self, due: ConditionSet, mut find: impl FnMut(&Tester<'_>) -> Found) -> ConditionSet {
        let mut held = due;
        for condition in members_of(due) {
            for (clause, tester) in self.testers(condition).enumerate() {
                let found = find(&tester);
                held &= !(ConditionSet::from(!tester.holds(found)) << condition);
                if found.exists {
                    self.trace(|trace| trace.note_tested(condition, clause));
                }
            }
        }
        held
    }

    /// Calls `work` while the conditions in `held` are those of a place with `Checks::TESTED`.
    pub(in crate::engine) fn while_held<R>(&self, held: BothSteps, work: impl FnOnce() -> R) -> R {
        let outer = self.testing().held.replace(held);
        let result = work();
        self.testing().held.set(outer);
        result
    }
}

impl Part<'_> {
    /// The method that reads a container which has asked to be read again. It is only chosen here, so
    /// that a deep value has one frame less for each level.
    #[inline(never)]
    pub(super) fn second_read(self) -> fn(Self, &mut Out<'_>) -> Result<ReadResult> {
        match self.place.run.testing.get().is_some_and(|it| it.is_pending.take()) {
            true => Self::read_after_tests,
            false => Self::read_with_computed,
        }
    }

    fn read_after_tests(self, out: &mut Out<'_>) -> Result<ReadResult> {
        let held = &self.place.run.testing().held;
        let outer = held.replace(attempt!(self.judge_tests()));
        let place = &Place { checks: self.place.checks | Checks::TESTED, ..*self.place };
        let mut result = self.source.read(place, out);
        if let Ok(ReadResult::ReadAgain) = result {
            result = Part { place, ..self }.read_with_computed(out);
        }
        held.set(outer);
        result
    }

    /// The conditions that hold for the container which has just been tested.
    #[inline(never)]
    fn judge_tests(self) -> Result<BothSteps> {
        let (run, testing) = (self.place.run, self.place.run.testing());
        if testing.had_items.get() {
            self.check_has_parts()?;
        }
        let found = testing.found.borrow();
        let mut found = found.iter();
        Ok(testing
            .due
            .get()
            .map(|due| run.judge(due, |_| found.next().copied().unwrap_or_default())))
    }

    /// A format that is not human-readable may get a UUID as bytes, and an address as a tuple. A
    /// condition on the value itself is about its JSON, so that form is read first.
    #[cold]
    #[inline(never)]
    pub(super) fn test_readable_form(self, out: &mut Out<'_>) -> Result<ReadResult> {
        /// Keeps a text, and notes whether a list or a map has had parts.
        struct Text(Option<Value>, bool);
        impl Sink for Text {
            fn leaf(&mut self, _: &Place<'_>, leaf: Leaf<'_>) -> Result<()> {
                self.0 = matches!(leaf, Leaf::Str(_) | Leaf::Displayed(..))
                    .then(|| leaf.to_value())
                    .transpose()?;
                Ok(())
            }

            fn open(&mut self, frame: &Frame<'_>, _: &Container) -> Result<bool> {
                Ok(frame.kind.is_collection())
            }

            fn part(&mut self, _: Part<'_>) -> Option<Result<ReadResult>> {
                self.1 = true;
                Some(Ok(ReadResult::Written))
            }
        }
        let (mut text, mut place) = (Text(None, false), *self.place);
        if !place.reads_input() {
            let _note = ValueNote::keep();
            self.read_unfiltered(Sorting::Nothing, &mut Out::Sink(&mut text))?;
            if text.1 {
                self.check_has_parts().map_err(|error| place.fail(error, out))?;
            }
        }
        let Some(value) = text.0 else { return self.serialize(out) };
        if place.test_leaf(place.state, Some(&value)).effects.has(Effects::HIDING) {
            // What goes out will be a mask or a hook's result, so the format's own form is not needed.
            place.scope.is_readable = true;
        } else {
            (place.checks, place.state) =
                (place.checks - Checks::TEST, place.run.rules.table.without_rules());
        }
        Part { place: &place, ..self }.serialize(out)
    }
}

impl Place<'_> {
    /// Whether a clause about the value itself is due, in a format that is not human-readable.
    #[inline]
    pub(super) fn needs_readable_form(&self) -> bool {
        !self.scope.is_readable && self.checks.intersects(Checks::TEST) && self.tests_itself()
    }

    #[inline(never)]
    fn tests_itself(&self) -> bool {
        let matcher = self.run.rules.matcher();
        let tests_itself =
            |it: usize| matcher.conditions[it].clauses.iter().any(|it| it.path.is_empty());
        members_of(self.state.due(matcher, Subject::Other)).any(tests_itself)
    }

    /// The selectors that end at a condition which holds for this leaf. With no `value`, it is a
    /// format's private type that cannot be compared, and a clause about the value itself holds.
    pub(in crate::engine) fn test_leaf(&self, state: &State, value: Option<&Value>) -> Hits {
        let due = state.due(self.run.rules.matcher(), Subject::Other);
        let held = self.run.judge(due, |tester| match value {
            _ if !tester.clause.path.is_empty() => Found::default(),
            Some(value) => tester.compare(value),
            None => Found { exists: true, fits: !tester.clause.is_negated },
        });
        self.run.edge(state, Transition::Held(held, Subject::Other), &mut None).hits.clone()
    }
}

/// Stands in for a variant's fields, whose conditions have been tested along with the variant.
pub(in crate::engine) struct TestedFields<'a> {
    pub(in crate::engine) source: &'a dyn Source,
    pub(in crate::engine) held: ConditionSet,
    pub(in crate::engine) subject: Subject,
}

impl Source for TestedFields<'_> {
    fn read(&self, place: &Place<'_>, out: &mut Out<'_>) -> Result<ReadResult> {
        let run = place.run;
        if !place.checks.intersects(Checks::TEST | Checks::MATCH_TYPES) {
            return self.source.read(place, out);
        }
        // The stand-in is a struct, so the conditions on a tuple's fields are passed here.
        let spare = &mut None;
        let hits = &run.edge(place.state, Transition::Held(self.held, self.subject), spare).hits;
        let place = &Place { checks: (place.checks - Checks::TEST) | Checks::TESTED, ..*place };
        let held = if self.subject == Subject::Other { self.held } else { 0 };
        run.while_held([0, held], || {
            Part { place, source: self.source }.apply_effects_with(hits, out)
        })
    }
}
