//! An open container, which serde's `SerializeStruct` and its kin are implemented for.
//!
//! This file starts and ends it, and pairs a map's keys with its values. The parts go on to
//! `decide/route.rs`.

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::offer::Offer;
use super::slot::Slot;
use super::source::Source;
use crate::base::error::{Error, Result};
use crate::base::forward::attempt;
use crate::conventions::VariantId;
use crate::conventions::type_name::{TypeName, unseen};
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::{Frame, Role};
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::decide::conditions::TestedFields;
use crate::engine::decide::part::Part;
use crate::engine::interop::stacking::Retagged;
use crate::engine::write::out::Out;
use crate::engine::write::trace::{Outcome, Reason};
use crate::engine::write::writing::{Stage, Writing};
use crate::event::{Key, Kind, Tape};
use crate::rules::RuleKind;
use crate::selector::Effects;
use crate::selector::condition::Subject;

/// An open container: what the rules know of it, and how far it has been written.
pub(crate) struct Open<'a, 's> {
    pub(in crate::engine) frame: Frame<'a>,
    pub(in crate::engine) writing: Writing<'a, 's>,
    /// What has become of the container, if that was known without writing its parts.
    pub(in crate::engine) result: Option<ReadResult>,
    /// A map's key whose value has not come yet.
    pub(in crate::engine) key: Option<Box<Tape>>,
}

impl Open<'_, '_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn start(&mut self, kind: Kind, len: Option<usize>) -> Result<()> {
        let frame = &mut self.frame;
        let may_compute = kind.has_members() && frame.place.run.rules.has_typed_hooks;
        attempt!(frame.prepare(kind));
        if frame.role != Role::Plain
            || frame.on_open.is_some()
            || may_compute
            || frame.checks.intersects(Checks::TEST)
        {
            self.result = attempt!(self.preempt());
            if self.result.is_some() {
                return Ok(());
            }
        }
        if self.frame.place.traced.is_some() {
            self.frame.trace_opening();
        }
        self.writing.open(&mut self.frame, kind, len)
    }

    /// Settles the container as it opens, if its parts do not matter. So `redact("<User>")` writes
    /// its mask here, and the fields that follow are ignored.
    #[cold]
    #[inline(never)]
    fn preempt(&mut self) -> Result<Option<ReadResult>> {
        let (frame, out) = (&self.frame, &mut *self.writing.out);
        let (own, step) = (&frame.own_place(), frame.step_hits());
        if frame.role == Role::Leaf
            && own.checks.intersects(Checks::DROP_IF_LEAF)
            && !own.hits.effects.has(Effects::EXCLUDE)
        {
            own.note_dropped(Reason::NotIncluded);
            return Ok(Some(ReadResult::Dropped));
        }
        if frame.checks.intersects(Checks::TEST) && !own.hits.effects.has(Effects::EXCLUDE) {
            frame.start_tests()?;
            self.writing.stage = Stage::Testing;
            return Ok(Some(ReadResult::ReadAgain));
        }
        if own.is_hidden() {
            // To be dropped wins over a mask, and the test has shown whether the map is empty.
            let was_tested = own.checks.intersects(Checks::TESTED);
            if was_tested
                && own.checks.intersects(Checks::DROP_IF_EMPTY)
                && frame.kind.is_collection()
                && !own.run.testing().had_items.get()
            {
                own.note_dropped(Reason::Unfilled(RuleKind::ExcludeEmpty));
                return Ok(Some(ReadResult::Dropped));
            }
            // The container is there, so a mask need not peek whether it is.
            let place = &Place {
                checks: own.checks - Checks::DROP_BY_SHAPE - Checks::TEST,
                state: own.run.rules.table.without_rules(),
                ..*own
            };
            return Part { place, source: &&NoFields("") }.apply_effects(out).map(Some);
        }
        if let Some(&id) = frame.kind.variant()
            && (Place { hits: step, checks: Checks::empty(), ..*own }).is_hidden()
        {
            return hide_fields(frame, id, out).map(Some);
        }
        Ok(match frame.role {
            // For now. `irregular` sets the real result when the text arrives.
            Role::RawJson => Some(ReadResult::Dropped),
            _ => frame.needs_computing(out).then_some(ReadResult::ReadAgain),
        })
    }

    /// Whether there is any use in offering another part.
    #[inline]
    pub(in crate::engine) fn wants_parts(&self) -> bool {
        matches!(self.writing.stage, Stage::Open | Stage::OpenTag | Stage::Testing)
    }

    pub(in crate::engine) fn key(&mut self, key: Offer<'_>) -> Result<()> {
        self.frame.is_stepwise = true;
        self.read_key(key).map(|key| self.key = key)
    }

    pub(in crate::engine) fn value(&mut self, value: Offer<'_>) -> Result<()> {
        self.frame.is_stepwise = true;
        let key = self.key.take();
        self.value_of(key, value)
    }

    #[inline(never)]
    pub(in crate::engine) fn pair(&mut self, key: Offer<'_>, value: Offer<'_>) -> Result<()> {
        self.frame.is_stepwise = false;
        let key = attempt!(self.read_key(key));
        self.value_of(key, value)
    }

    /// A key is not read if no more parts are wanted.
    #[inline]
    fn read_key(&mut self, key: Offer<'_>) -> Result<Option<Box<Tape>>> {
        match (self.wants_parts(), &self.key) {
            (false, _) => self.irregular(key.source, key.type_name).map(|()| None),
            (_, Some(_)) => Err(Error::unpaired_entry()),
            _ => self.frame.read_key(key.source, key.type_name).map(Some),
        }
    }

    #[inline]
    fn value_of(&mut self, key: Option<Box<Tape>>, offer: Offer<'_>) -> Result<()> {
        let Some(key) = key else {
            return if self.wants_parts() {
                Err(Error::unpaired_entry())
            } else {
                self.irregular(offer.source, offer.type_name)
            };
        };
        let entry = &key.as_entry();
        let written = match Retagged::of(entry.text, offer.source) {
            None => self.entry(entry, offer),
            Some(tagged) => self.entry(entry, Offer { source: &tagged, type_name: unseen }),
        };
        self.frame.place.run.tapes.give_back(key);
        written
    }

    /// A field that `skip_serializing_if` leaves out.
    pub(in crate::engine) fn skipped(&mut self, name: &'static str) -> Result<()> {
        if self.writing.stage != Stage::Open {
            return if self.writing.stage == Stage::Testing {
                self.frame.test_skipped(name)
            } else {
                Ok(())
            };
        }
        let (frame, spare) = (&self.frame, &mut None);
        let edge = frame.place.run.edge(&frame.inside, frame.field_step(name), spare);
        let traced = frame
            .traced
            .and_then(|_| frame.trace_part(Some(name), Key::Field(&edge.name), &edge.hits));
        frame.place.run.note(traced, |it| it.outcome = Outcome::Skipped(frame.drops(edge)));
        self.writing.out.skip(edge.name.text)
    }

    /// Takes a part while the container is not open for writing.
    #[inline(never)]
    pub(in crate::engine) fn unwritten(
        &mut self,
        label: Option<&str>,
        source: &dyn Source,
        type_name: TypeName,
    ) -> Result<()> {
        if self.writing.stage != Stage::Testing {
            return self.irregular(source, type_name);
        }
        if !self.frame.test_part(label, Offer { source, type_name })? {
            self.writing.stage = Stage::Idle;
        }
        Ok(())
    }

    /// Takes a part that does not go the usual route: the text of raw JSON, a part of a CBOR tag,
    /// or one that is no longer wanted.
    #[cold]
    #[inline(never)]
    pub(in crate::engine) fn irregular(
        &mut self,
        source: &dyn Source,
        type_name: TypeName,
    ) -> Result<()> {
        let (frame, writing) = (&self.frame, &mut self.writing);
        let position = frame.offered.replace(frame.offered.get() + 1);
        match (frame.role, writing.stage, self.result) {
            (Role::RawJson, _, Some(ReadResult::Dropped))
                if position == 0 && !frame.own_place().is_hidden() =>
            {
                self.result = Some(frame.read_raw_json(source, writing.out)?);
            }
            (_, Stage::OpenTag, _) => {
                match frame.read_in_cbor_tag(source, type_name, writing.out)? {
                    ReadResult::Written => writing.has_kept = true,
                    gone => {
                        writing.take_back(frame);
                        self.result = Some(gone);
                    }
                }
            }
            _ => frame.skip_unread(source, type_name),
        }
        Ok(())
    }

    #[inline(never)]
    pub(in crate::engine) fn close(&mut self) -> Result<ReadResult> {
        match self.result {
            Some(result) => {
                if result == ReadResult::ReadAgain && self.frame.checks.intersects(Checks::TEST) {
                    self.frame.end_tests();
                }
                Ok(result)
            }
            None if self.key.is_some() => Err(Error::unpaired_entry()),
            None => self.writing.close(&self.frame),
        }
    }
}

/// Writes a variant whose fields are hidden, as one with a single value.
fn hide_fields(frame: &Frame<'_>, id: VariantId, out: &mut Out<'_>) -> Result<ReadResult> {
    let (run, fields) =
        (frame.place.run, &&NoFields(if frame.kind.has_members() { id.name } else { "" }));
    // The stand-ins must not be tested, so each gets the results of the real value's tests.
    let [as_itself, past_name] = run.testing.get().map_or([0; 2], |it| it.held.get());
    let subject = if frame.kind.has_members() { Subject::Other } else { Subject::List };
    let mut slot = Slot::default();
    let step = run.while_held([0, as_itself], || {
        slot.open_any(frame.place, Kind::NewtypeVariant(id), Some(1), out)
    })?;
    step.field(id.name, &TestedFields { source: fields, held: past_name, subject }, unseen)?;
    step.close()
}

/// An empty struct that stands in for a hidden container. The real one is on the stack, and so
/// cannot be entered again.
struct NoFields(&'static str);

impl Serialize for NoFields {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_struct(self.0, 0)?.end()
    }
}
