//! An open container, which takes its parts one at a time.

use compact_str::CompactString;

use super::checks::Checks;
use super::computed;
use super::member::dropped_by_path;
use super::mode::Mode;
use super::names::Shown;
use super::out::{Out, Outcome, Part, Source};
use super::screen::{Screened, screen};
use super::slot::{Form, Frame, Reach, Slot, Tally, Wait};
use super::wrapper::Retagged;
use crate::base::error::{Error, Result};
use crate::base::forward::attempt;
use crate::conventions::notes::LeafNote;
use crate::conventions::type_name::{TypeName, unseen};
use crate::event::{At, Entry, HeldKey, Key, Kind, Leaf, Name, Scalar};
use crate::rules::{Edge, Transition};
use crate::selector::{Effects, Hits};

pub(crate) struct Compound<'a, 'b> {
    pub(super) frame: Frame<'a>,
    pub(super) out: Out<'a, 'b>,
    pub(super) mode: Mode,
    /// A map's key whose value has not come yet.
    pub(super) key: Option<Box<HeldKey>>,
    pub(super) care: Care,
}

/// How much a container's parts need.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Care {
    /// A part that no selector matches is simply entered.
    None,
    /// The same, but that a selector may match its type, and that its name may be taken.
    Little,
    /// As `None`, but a format enters each part itself. Only a number is simply sent.
    Pulled,
    /// Each part goes by the rules.
    Rules,
    /// Each part is screened first.
    Screening,
    /// There are no more parts, and nothing is left to free.
    Finished,
}

/// Sends a part, and gives its outcome, or `None` if the container wants no more. As a function,
/// this would add a frame to each level of nesting.
macro_rules! offer {
    ($this:ident, $part:expr, $edge:expr) => {
        match if $this.care == Care::Screening {
            attempt!(screen(&$this.frame, $part, $edge, $this.mode.out(&mut $this.out)))
        } else {
            Screened::Send
        } {
            Screened::Send => {
                Some(attempt!($this.frame.send($part, $edge, $this.mode.out(&mut $this.out))))
            }
            Screened::Settled(outcome) => outcome,
        }
    };
}

impl<'a, 'b> Compound<'a, 'b> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn simply_enters(&self, edge: &Edge, type_name: TypeName) -> bool {
        edge.hits.effects.is_empty()
            && (self.care == Care::None
                || self.care == Care::Little && self.frame.ignores_type(edge, type_name))
    }

    /// Whether there is any use in offering another part.
    #[inline]
    pub(super) fn is_open(&self) -> bool {
        !matches!(self.mode, Mode::Ended(_))
    }

    #[inline(never)]
    pub(super) fn field(
        &mut self,
        name: &'static str,
        source: &dyn Source,
        type_name: TypeName,
    ) -> Result<()> {
        let step = self.frame.field_step(name);
        match self.frame.inside.known(step) {
            Some(edge) if self.simply_enters(edge, type_name) => {
                self.frame.tally.offered += 1;
                let slot = &self.frame.slot_at(edge, Some(name), Key::Field(&edge.name), type_name);
                match attempt!(Part { slot, source }.read_plainly(self.mode.out(&mut self.out))) {
                    Outcome::Sent | Outcome::Empty => self.frame.tally.has_kept = true,
                    _ => return skip(&self.frame, edge.name.text, self.mode.out(&mut self.out)),
                }
                if self.care == Care::None || !self.frame.claims_names() {
                    return Ok(());
                }
                self.frame.claim(name, Shown::of(&edge.name), false, Some(Outcome::Sent))
            }
            Some(edge) if self.care != Care::Screening && self.frame.ignores(edge) => {
                self.frame.tally.offered += 1;
                skip(&self.frame, edge.name.text, self.mode.out(&mut self.out))
            }
            _ => self.any_field(name, source, type_name),
        }
    }

    #[inline(never)]
    fn any_field(
        &mut self,
        name: &'static str,
        source: &dyn Source,
        type_name: TypeName,
    ) -> Result<()> {
        if self.is_unusual() {
            return self.unusual(source, type_name);
        }
        self.frame.tally.offered += 1;
        let (frame, spare) = (&self.frame, &mut None);
        let edge = frame.slot.run.edge(&frame.inside, frame.field_step(name), spare);
        let (slot, shown) = (
            &frame.slot_at(edge, Some(name), Key::Field(&edge.name), type_name),
            Shown::of(&edge.name),
        );
        let outcome = offer!(self, Part { slot, source }, edge);
        if let Some(Outcome::Dropped | Outcome::Absent) = outcome {
            attempt!(skip(frame, edge.name.text, self.mode.out(&mut self.out)));
        }
        self.after_member(name, shown, outcome)
    }

    #[inline(never)]
    fn after_member(
        &mut self,
        name: &str,
        shown: Shown<'_>,
        outcome: Option<Outcome>,
    ) -> Result<()> {
        if self.frame.claims_names() {
            self.frame.claim(name, shown, false, outcome)?;
        }
        self.count(outcome)?;
        if self.frame.slot.computed.is_some() { self.add_computed(Some(name)) } else { Ok(()) }
    }

    /// A field that `skip_serializing_if` leaves out.
    pub(super) fn skipped(&mut self, name: &'static str) -> Result<()> {
        if !self.is_open() {
            return Ok(());
        }
        let frame = &self.frame;
        frame.slot.run.with_edge(&frame.inside, frame.field_step(name), |edge| {
            if frame.checks.has(Checks::AUDIT) {
                let slot =
                    frame.slot_at(edge, Some(name), Key::Field(&edge.name), frame.slot.type_name);
                if dropped_by_path(&slot, edge).is_none() && !edge.hits.effects.has(Effects::REDACT)
                {
                    slot.note_exposed();
                }
            }
            skip(frame, edge.name.text, self.mode.out(&mut self.out))
        })?;
        self.add_computed(Some(name))
    }

    #[inline(never)]
    pub(super) fn item(&mut self, source: &dyn Source, type_name: TypeName) -> Result<()> {
        match self.frame.inside.known(Transition::Item(0)) {
            Some(edge) if self.simply_enters(edge, type_name) => {
                self.frame.tally.offered += 1;
                let slot = &self.frame.slot_at(edge, None, Key::None, type_name);
                match attempt!(Part { slot, source }.read_plainly(self.mode.out(&mut self.out))) {
                    Outcome::Sent | Outcome::Empty => self.frame.tally.has_kept = true,
                    _ if self.frame.container.kind.has_fixed_len() => return self.fill_gap(),
                    _ => {}
                }
                Ok(())
            }
            _ => self.any_item(source, type_name),
        }
    }

    #[inline(never)]
    fn any_item(&mut self, source: &dyn Source, type_name: TypeName) -> Result<()> {
        if self.is_unusual() {
            return self.unusual(source, type_name);
        }
        self.frame.tally.offered += 1;
        let (frame, spare) = (&self.frame, &mut None);
        let edge = frame.slot.run.edge(&frame.inside, Transition::Item(frame.position()), spare);
        let slot = &frame.slot_at(edge, None, Key::None, type_name);
        match offer!(self, Part { slot, source }, edge) {
            Some(Outcome::Dropped | Outcome::Absent)
                if self.frame.container.kind.has_fixed_len() =>
            {
                self.fill_gap()
            }
            outcome => self.count(outcome),
        }
    }

    /// A tuple keeps its length.
    #[inline(never)]
    fn fill_gap(&mut self) -> Result<()> {
        let slot = self.frame.slot.sealed(Reach::Nothing, self.frame.slot.type_name);
        self.mode.out(&mut self.out).leaf(&slot, Leaf::Scalar(Scalar::None))
    }

    pub(super) fn key(&mut self, source: &dyn Source, type_name: TypeName) -> Result<()> {
        if !self.is_open() {
            Part { slot: &self.placeless(type_name), source }.pass_over();
            return Ok(());
        }
        let key = self.key.get_or_insert_with(|| self.frame.slot.run.keys.take());
        self.frame.read_key(key, source, type_name)
    }

    #[inline(never)]
    pub(super) fn value(&mut self, source: &dyn Source, type_name: TypeName) -> Result<()> {
        if self.is_unusual() {
            return self.unusual(source, type_name);
        }
        let mut key = attempt!(self.key.take().ok_or_else(Error::unpaired_entry));
        let sent = match key.take().map(|entry| (entry, LeafNote::take_for(entry.text))) {
            Some((entry, None)) => self.entry(&entry, source, type_name),
            Some((entry, Some(LeafNote(tag)))) => {
                self.entry(&entry, &Retagged(tag, source), unseen)
            }
            None => Err(Error::unpaired_entry()),
        };
        self.key = Some(key);
        sent
    }

    #[inline]
    fn entry(&mut self, entry: &Entry<'_>, source: &dyn Source, type_name: TypeName) -> Result<()> {
        self.frame.tally.offered += 1;
        let (outcome, renamed) = attempt!(self.frame.with_entry(entry, type_name, |slot, edge| {
            let renamed = slot.at.key.text().filter(|shown| !std::ptr::eq(*shown, entry.text));
            Ok((offer!(self, Part { slot, source }, edge), renamed.map(CompactString::from)))
        }));
        self.after_member(
            entry.text,
            Shown::Text(renamed.as_deref().unwrap_or(entry.text)),
            outcome,
        )
    }

    /// Takes note of what became of a part. `None` means that no more parts are wanted.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn count(&mut self, outcome: Option<Outcome>) -> Result<()> {
        match outcome {
            Some(Outcome::Sent | Outcome::Empty) => self.frame.tally.has_kept = true,
            Some(Outcome::Absent) => self.frame.tally.offered -= 1,
            Some(_) => {}
            None => self.end_early()?,
        }
        Ok(())
    }

    #[inline(never)]
    fn end_early(&mut self) -> Result<()> {
        let mode = std::mem::replace(&mut self.mode, Mode::Stream);
        self.mode = Mode::Ended(self.frame.finish(mode, &mut self.out)?);
        Ok(())
    }

    #[inline]
    fn is_unusual(&self) -> bool {
        self.care == Care::Screening && (!self.is_open() || self.frame.form == Form::Transparent)
    }

    /// A part of a container that has ended, holds raw JSON or is a CBOR tag.
    #[inline(never)]
    fn unusual(&mut self, source: &dyn Source, type_name: TypeName) -> Result<()> {
        let frame = &self.frame;
        match (frame.form, &self.mode) {
            (Form::RawJson, Mode::Ended(Outcome::Dropped)) if frame.tally.offered == 0 => {
                let name = frame.container.kind.type_name().unwrap_or_default();
                let outcome =
                    Part { slot: frame.slot, source }.read_raw_json(name, self.out.by_ref())?;
                self.mode = Mode::Ended(outcome);
            }
            (_, Mode::Ended(_)) => Part { slot: &self.placeless(type_name), source }.pass_over(),
            _ => return self.transparent(source, type_name),
        }
        self.frame.tally.offered += 1;
        Ok(())
    }

    fn placeless(&self, type_name: TypeName) -> Slot<'_> {
        Slot { parent: Some(&self.frame), ..self.frame.slot.sealed(Reach::Nothing, type_name) }
    }

    /// A CBOR tag's number passes as it is, and its data stands in the tag's own place.
    fn transparent(&mut self, source: &dyn Source, type_name: TypeName) -> Result<()> {
        self.frame.tally.offered += 1;
        let Frame { slot, container, depth, scope, .. } = self.frame;
        let name = container.kind.step().map(|id| Name::new(id.name));
        let mut inner = slot.sealed(Reach::Nothing, type_name);
        let is_data = Some(self.frame.tally.offered) == container.len;
        if self.out.is_look() {
            // A look must not take the data for all there is.
            inner = Slot { type_name, depth, checks: slot.checks | Checks::IN_RECORD, ..*slot };
        } else if is_data {
            let checks = slot.checks - Checks::WAIT - Checks::IN_RECORD - Checks::HIT;
            inner =
                Slot { at: At::BARE, hits: Hits::none(), type_name, depth, checks, scope, ..*slot };
            inner.at.key = name.as_ref().map_or(Key::None, Key::Field);
        }
        if is_data || !self.out.is_look() {
            let outcome = Part { slot: &inner, source }.read(self.mode.out(&mut self.out))?;
            self.frame.tally.has_kept = outcome.is_sent();
            if is_data && (self.out.is_look() || !outcome.is_sent()) {
                self.mode = Mode::Ended(if outcome.is_sent() { Outcome::Sent } else { outcome });
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn add_computed(&mut self, anchor: Option<&str>) -> Result<()> {
        let Some(fields) = self.frame.slot.computed else { return Ok(()) };
        while self.is_open()
            && let Some(lazy) = computed::next(fields, anchor)
        {
            self.frame.tally.offered += 1;
            let frame = &self.frame;
            let (outcome, shown) = frame.with_computed(lazy, |part, edge| {
                Ok((offer!(self, part, edge), Shown::of(&edge.name)))
            })?;
            self.frame.claim(lazy.field.name, shown, true, outcome)?;
            self.count(outcome)?;
            self.add_computed(Some(lazy.field.name))?;
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn finish(&mut self) -> Result<Outcome> {
        let owns_nothing = self.key.is_none() && self.frame.tally.names.is_none();
        if !matches!(self.care, Care::None | Care::Little)
            || !owns_nothing
            || self.frame.wait.get() != Wait::Nothing
        {
            return self.finish_any();
        }
        match &mut self.mode {
            Mode::Stream => attempt!(self.out.close(&self.frame.container.kind)),
            Mode::Tree(builder) => {
                attempt!(self.frame.send_tree(builder.finish(&self.frame.container), &mut self.out))
            }
            _ => return self.finish_any(),
        }
        self.care = Care::Finished;
        self.frame.sent()
    }

    #[inline(never)]
    fn finish_any(&mut self) -> Result<Outcome> {
        if let Some(fields) = self.frame.slot.computed {
            self.add_computed(None)?;
            fields.iter().for_each(|lazy| lazy.is_sent.set(false));
        }
        if let Some(mut key) = self.key.take() {
            if key.take().is_some() && self.is_open() {
                return Err(Error::unpaired_entry());
            }
            self.frame.slot.run.keys.give_back(key);
        }
        self.frame.finish(std::mem::replace(&mut self.mode, Mode::Stream), &mut self.out)
    }

    /// A compound that takes no parts.
    pub(super) fn ended(slot: &'a Slot<'a>, out: Out<'a, 'b>) -> Self {
        let frame = Frame::new(slot, Kind::List, None, slot.depth);
        Self { frame, out, mode: Mode::Ended(Outcome::Sent), key: None, care: Care::Screening }
    }

    pub(super) fn suspend(&mut self) -> Progress {
        let mode = std::mem::replace(&mut self.mode, Mode::Stream);
        Progress(Some((std::mem::take(&mut self.frame.tally), mode, self.key.take())))
    }

    pub(super) fn resume(&mut self, progress: Progress) {
        if let Some(progress) = progress.0.filter(|_| self.is_open()) {
            (self.frame.tally, self.mode, self.key) = progress;
        }
    }
}

/// All that a compound's parts have left behind.
#[derive(Default)]
pub(super) struct Progress(Option<(Tally, Mode, Option<Box<HeldKey>>)>);

/// Tells a format that a struct's field is left out.
#[inline]
fn skip(frame: &Frame<'_>, name: &'static str, mut out: Out<'_, '_>) -> Result<()> {
    let is_announced = frame.is_held || frame.wait.get() == Wait::Nothing;
    if is_announced && frame.container.kind.has_fields() { out.skip(name) } else { Ok(()) }
}
