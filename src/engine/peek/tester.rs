//! Finds the member that a clause tests, reads as little of it as it can, and compares it.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::path::Segment;
use crate::engine::context::frame::{Frame, Role};
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::run::Run;
use crate::engine::context::scope::Sorting;
use crate::engine::context::testing::Found;
use crate::engine::decide::part::Part;
use crate::engine::write::out::Out;
use crate::engine::write::sink::Sink;
use crate::event::{Container, Kind, Leaf};
use crate::rules::{Bindings, Candidates, Rules};
use crate::selector::condition::{Clause, Operand};
use crate::value::Value;

/// One clause, with the values that its operand stands for.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Tester<'a> {
    rules: &'a Rules,
    pub(in crate::engine) clause: &'a Clause,
    candidates: Option<&'a Candidates>,
}

impl<'a> Run<'a> {
    /// The clauses of the condition at this position.
    pub(in crate::engine) fn testers(
        &self,
        condition: usize,
    ) -> impl Iterator<Item = Tester<'a>> + use<'a> {
        let (rules, bindings): (&'a Rules, &'a Bindings) = (self.rules, self.bindings);
        let clauses = rules.matcher().conditions[condition].clauses.iter();
        clauses.zip(&rules.literals[condition]).map(move |(clause, literal)| {
            let candidates = match &clause.operand {
                Operand::Variable(name) => bindings.get(name).map(|it| &it.candidates),
                _ => Some(literal),
            };
            Tester { rules, clause, candidates }
        })
    }
}

impl Tester<'_> {
    /// Whether the clause holds, once all that it tests has been seen. A member that is missing is null.
    pub(in crate::engine) fn holds(&self, found: Found) -> bool {
        let fits = found.fits || !found.exists && self.clause.operand == Operand::Null;
        fits != self.clause.is_negated
    }

    pub(in crate::engine) fn compare(&self, value: &Value) -> Found {
        let fits = self.candidates.is_some_and(|candidates| match self.clause.is_pattern {
            true => value.as_str().is_some_and(|text| {
                candidates.has_pattern_for(text, self.rules.settings.ignore_case)
            }),
            false => candidates.has_equal(value),
        });
        Found { exists: true, fits }
    }

    /// A field that `skip_serializing_if` has left out, with `rest` of the path still to go. It may
    /// have been any blank value. But it must not pass for a viewer's own.
    pub(in crate::engine) fn compare_skipped(&self, rest: &[Segment]) -> Found {
        if !rest.is_empty() {
            return Found::default();
        }
        let is_for_viewer =
            self.clause.is_negated && matches!(self.clause.operand, Operand::Variable(_));
        let blanks = [Value::None, false.into(), 0.into(), Value::from_static("")];
        Found {
            exists: true,
            fits: !is_for_viewer && blanks.iter().any(|it| self.compare(it).fits),
        }
    }

    /// Whether the operand is a struct or a map, which cannot be compared part by part.
    pub(in crate::engine) fn needs_whole(&self) -> bool {
        self.candidates.is_some_and(|it| it.has_dict)
    }

    /// What is left of `path` inside the member `name`, if it leads there.
    pub(in crate::engine) fn past_member<'p>(
        &self,
        path: &'p [Segment],
        name: &str,
    ) -> Option<&'p [Segment]> {
        let (first, rest) = path.split_first()?;
        let is_it = |wanted: &str| {
            wanted == name
                || self.rules.settings.ignore_case
                    && self.rules.matcher().is_same_name(wanted, name)
        };
        first.name().is_some_and(is_it).then_some(rest)
    }

    /// What is left of `path` inside the part that has this label or position, if it leads there.
    /// A name looks through a list, and so does the comparison at the path's end.
    pub(in crate::engine) fn past<'p>(
        &self,
        path: &'p [Segment],
        label: Option<&str>,
        position: usize,
    ) -> Option<&'p [Segment]> {
        match (label, path.split_first()) {
            (Some(name), _) => self.past_member(path, name),
            (None, Some((Segment::Item(wanted), rest))) => (*wanted == position).then_some(rest),
            (None, _) => Some(path),
        }
    }

    /// Compares what `part` has at `path`. The part will be read again, so one that this uses up is an error.
    pub(in crate::engine) fn test(&self, part: Part<'_>, path: &[Segment]) -> Result<Found> {
        if part.place.reads_input() {
            return Err(read_once());
        }
        if path.is_empty()
            && !self.clause.is_pattern
            && self.candidates.is_some_and(|it| it.has_dict || it.has_tuple)
        {
            let whole = || {
                let mut tree = part.place.tree_for_rule(false);
                part.read_unfiltered(Sorting::Nothing, &mut tree).map(|()| tree.into_value())
            };
            let value = whole()?;
            let is_intact = whole().is_ok_and(|again| again.count_values() == value.count_values());
            return if is_intact { Ok(self.compare(&value)) } else { Err(read_once()) };
        }
        let mut search =
            Search { tester: self, path, found: Found::default(), has_met_items: false };
        part.read_unfiltered(Sorting::Nothing, &mut Out::Sink(&mut search))?;
        if search.has_met_items {
            part.check_has_parts()?;
        }
        Ok(search.found)
    }
}

/// Follows a path into one value.
struct Search<'a> {
    tester: &'a Tester<'a>,
    path: &'a [Segment],
    found: Found,
    /// Whether the value is a list or a map with parts, which may have come from an iterator.
    has_met_items: bool,
}

impl Sink for Search<'_> {
    fn leaf(&mut self, place: &Place<'_>, leaf: Leaf<'_>) -> Result<()> {
        let value = leaf.to_value()?;
        // Raw JSON comes as one leaf.
        if matches!(leaf, Leaf::Json(..))
            && (value.as_open_dict().is_some() || value.as_slice().is_some())
        {
            self.found = self.tester.test(Part { place, source: &&value }, self.path)?;
        } else if self.path.is_empty() {
            self.found = self.tester.compare(&value);
        }
        Ok(())
    }

    fn open(&mut self, frame: &Frame<'_>, _: &Container) -> Result<bool> {
        if let Some(variant) = frame.kind.variant().filter(|_| frame.role != Role::CborTag) {
            self.found.exists = self.path.is_empty();
            let Some(rest) = self.tester.past_member(self.path, variant.name) else {
                return Ok(false);
            };
            self.path = rest;
        }
        self.found.exists |= self.path.is_empty() && frame.role != Role::CborTag;
        Ok(!self.path.is_empty() || !frame.kind.has_members() || frame.role == Role::CborTag)
    }

    fn part(&mut self, part: Part<'_>) -> Option<Result<ReadResult>> {
        let frame = part.place.parent?;
        self.has_met_items |= matches!(frame.kind, Kind::List | Kind::Map(_));
        let Some(rest) = self.tester.past(self.path, part.place.label, frame.position()) else {
            return Some(Ok(ReadResult::Written));
        };
        Some(
            self.tester
                .test(part, rest)
                .map(|found| self.found.add(found))
                .map(|()| ReadResult::Written),
        )
    }

    fn skip(&mut self, name: &'static str) -> Result<()> {
        if let Some(rest) = self.tester.past_member(self.path, name) {
            self.found.add(self.tester.compare_skipped(rest));
        }
        Ok(())
    }
}

impl Part<'_> {
    /// Fails if this list or map, which had parts when it was tested, has none now.
    pub(in crate::engine) fn check_has_parts(self) -> Result<()> {
        struct First(bool);
        impl Sink for First {
            /// Raw JSON is a leaf when no rule looks into it.
            fn leaf(&mut self, _: &Place<'_>, leaf: Leaf<'_>) -> Result<()> {
                self.0 = matches!(leaf, Leaf::Json(..));
                Ok(())
            }

            fn part(&mut self, _: Part<'_>) -> Option<Result<ReadResult>> {
                self.0 = true;
                Some(Ok(ReadResult::NotWanted))
            }
        }
        let mut first = First(false);
        let read = self.read_unfiltered(Sorting::Nothing, &mut Out::Sink(&mut first));
        if read.is_ok() && first.0 { Ok(()) } else { Err(read_once()) }
    }
}

#[cold]
pub(in crate::engine) fn read_once() -> Error {
    let message = "a condition must read this value before it is written, but it can be read only \
                   once; collect it first, or select by its path alone";
    Error::new(ErrorKind::Unsupported, message)
}
