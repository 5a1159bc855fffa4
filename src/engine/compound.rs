//! An open container, which takes its parts one at a time.

use std::mem::ManuallyDrop;

use compact_str::CompactString;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::audit::Reason;
use super::checks::Checks;
use super::computed;
use super::member::dropped_by_path;
use super::mode::Mode;
use super::names::Shown;
use super::out::{Out, Outcome, Part, Source};
use super::slot::{Form, Frame, Inside, Reach, Slot, Sorting, Tally, Wait};
use super::verdict::{Glance, Retagged};
use crate::base::error::{Error, Result};
use crate::base::forward::attempt;
use crate::conventions::notes::{ContainerNote, LeafNote};
use crate::conventions::private::holds;
use crate::conventions::type_name::{TypeName, unseen};
use crate::event::{self, At, Entry, HeldKey, Key, Kind, Leaf, Scalar, Sink};
use crate::rules::{Edge, Step};
use crate::selector::{Effects, Hits};

pub(crate) struct Compound<'a, 'b> {
    pub(super) frame: Frame<'a>,
    pub(super) out: Out<'a, 'b>,
    pub(super) mode: Mode,
    /// A map's key whose value has not come yet.
    key: Option<Box<HeldKey>>,
    care: Care,
}

/// Where a compound is kept. It is large, so the user's `Serialize` only gets a reference.
#[derive(Default)]
pub(crate) struct Room<'a, 'b>(ManuallyDrop<Option<Compound<'a, 'b>>>);

impl Drop for Room<'_, '_> {
    #[inline]
    fn drop(&mut self) {
        #[inline(never)]
        fn clear(room: &mut Room<'_, '_>) {
            *room.0 = None;
        }
        // Most values have no compound, and most compounds own nothing once they are finished.
        if self.0.as_ref().is_some_and(|compound| compound.care != Care::Finished) {
            clear(self);
        }
    }
}

/// How much a container's parts need.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Care {
    /// A part that no selector matches is simply entered.
    None,
    /// The same, but that a selector may match its type, and that its name may be taken.
    Little,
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
    pub(super) fn open<'r>(
        room: &'r mut Room<'a, 'b>,
        slot: &'a Slot<'a>,
        kind: Kind,
        len: Option<usize>,
        out: Out<'a, 'b>,
    ) -> Result<&'r mut Self> {
        attempt!(slot.run.stack.check());
        // The map of a struct variant's fields is the variant's one container.
        let depth = if let Kind::FlatVariant(_) = kind {
            slot.depth
        } else {
            attempt!(slot.depth.in_container())
        };
        let is_plain = is_plain(slot, &kind, &out);
        let this = room.0.get_or_insert_with(|| Self {
            frame: Frame::new(slot, kind, len, depth),
            out,
            mode: Mode::Stream,
            key: None,
            care: Care::None,
        });
        if !is_plain {
            return this.start().map(|()| this);
        }
        if slot.scope.reach == Reach::All {
            this.frame.checks = slot.run.on_parts | slot.run.on_members.when(kind.has_members());
            if slot.checks.has(Checks::TYPES) || kind.has_members() && slot.run.rules.renames {
                this.care = Care::Little;
            }
        }
        let container =
            &event::Container { level: depth.containers(), ..event::Container::new(kind, len) };
        match &mut this.out {
            Out::Json(json) => attempt!(json.open(&slot.at, container)),
            Out::Tape(tape) => attempt!(tape.open(&slot.at, container)),
            out => {
                // This is `Mode::Stream`, which owns nothing.
                std::mem::forget(std::mem::replace(
                    &mut this.mode,
                    this.frame.hold_as_tree(container, out),
                ));
            }
        }
        Ok(this)
    }

    /// Asks every rule that can matter to a container.
    #[inline(never)]
    fn start(&mut self) -> Result<()> {
        let frame = &mut self.frame;
        if let Some(note) = ContainerNote::take() {
            frame.container.resizes = note.resizes;
            frame.checks |= Checks::ABSENT.when(note.resizes);
        }
        frame.prepare()?;
        let is_special = frame.form != Form::Plain
            || frame.late.is_some()
            || frame.slot.run.rules.has_typed_hooks;
        if is_special && let Some(outcome) = self.preempt()? {
            (self.mode, self.care) = (Mode::Ended(outcome), Care::Screening);
            return Ok(());
        }
        self.mode = self.frame.start(&mut self.out)?;
        let Frame { slot, form, checks, wait, .. } = &self.frame;
        let is_screened = *form == Form::Transparent
            || checks.has(Checks::ABSENT)
            || wait.get() == Wait::Offered
            || self.out.is_look()
            || slot.run.is_repr();
        let is_ruled = checks.has(Checks::OUTSIDE | Checks::JUDGED | Checks::AUDIT)
            || slot.run.is_overheard()
            || slot.computed.is_some()
            || matches!(self.out, Out::Pull(_))
            || self.frame.late.is_some()
            || matches!(self.frame.inside, Inside::Own(_));
        self.care = match checks.has(Checks::TYPES) || self.frame.claims_names() {
            _ if is_screened => Care::Screening,
            _ if is_ruled => Care::Rules,
            true => Care::Little,
            false => Care::None,
        };
        Ok(())
    }

    /// What becomes of the container, if that does not depend on its parts.
    #[inline(never)]
    fn preempt(&mut self) -> Result<Option<Outcome>> {
        let (frame, out) = (&self.frame, &mut self.out);
        let verdict = frame.with_slot(|slot| match frame.form {
            _ if slot.hits.effects.has(Effects::EXCLUDE) => {
                Some(Ok(slot.dropped(Reason::Excluded)))
            }
            Form::Leaf if slot.checks.has(Checks::ON_THE_WAY) => {
                Some(Ok(slot.dropped(Reason::Outside)))
            }
            _ if slot.is_masked() => Some(slot.send_mask(out)),
            // The outcome comes with its one field.
            Form::RawJson => Some(Ok(Outcome::Dropped)),
            _ => None,
        });
        if verdict.is_some() {
            return verdict.transpose();
        }
        if frame.form == Form::Leaf && !out.is_look() {
            frame.slot.note_exposed();
        }
        if let (Some(&id), Some(name)) = (frame.container.kind.variant(), frame.step)
            && frame.hides_step()
        {
            // With its fields hidden, the variant is like one with a single value.
            let kind = Kind::NewtypeVariant(crate::conventions::VariantId { name, ..id });
            let room = &mut Room::default();
            let step = Compound::open(room, frame.slot, kind, Some(1), out.by_ref())?;
            step.field(
                name,
                &&NoFields(frame.container.kind.has_members().then_some(name)),
                unseen,
            )?;
            return step.finish().map(Some);
        }
        let is_glanced = out.is_look() && !frame.slot.checks.has(Checks::PRUNE);
        Ok(if frame.takes_hooks() && !is_glanced { frame.needs_computing() } else { None })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn simply_enters(&self, edge: &Edge, type_name: TypeName) -> bool {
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
        match self.frame.inside.known(Step::Item(0)) {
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
        let edge = frame.slot.run.edge(&frame.inside, Step::Item(frame.position()), spare);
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
        let name = container.kind.step().map(|id| crate::event::Name::new(id.name));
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
        Ok(self.frame.sent())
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

/// Whether no rule can matter to this container itself, but only to its parts.
#[cfg_attr(not(debug_assertions), inline(always))]
fn is_plain(slot: &Slot<'_>, kind: &Kind, out: &Out<'_, '_>) -> bool {
    let is_direct = match out {
        Out::Tree(_) => true,
        Out::Json(_) | Out::Tape(_) => {
            !slot.run.rules.has_factories || slot.scope.reach != Reach::All
        }
        _ => false,
    };
    is_direct
        && slot.run.is_plain
        && !slot.checks.has(Checks::EMPTY | Checks::HIT | Checks::OUTSIDE | Checks::WAIT)
        && slot.scope.reach != Reach::Selectors
        && slot.scope.sorting == Sorting::Nothing
        && kind.variant().or(kind.step()).is_none()
        && kind.type_name().and_then(holds).is_none()
        && ContainerNote::peek().is_none()
        && !(slot.checks.has(Checks::TYPES)
            && (matches!(kind, Kind::Map(_))
                || kind.type_name().is_some_and(|name| slot.is_selected_as(name))))
}

/// Stands in for the fields of a variant that stay unread, under a struct variant's name.
struct NoFields(Option<&'static str>);

impl Serialize for NoFields {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_struct(self.0.unwrap_or_default(), 0)?.end()
    }
}

enum Screened {
    Send,
    /// The part is not sent. `None` means that the container wants no more.
    Settled(Option<Outcome>),
}

/// What must be known about a part before it is sent, in a look, a repr or an outer policy.
#[inline(never)]
fn screen(
    frame: &Frame<'_>,
    part: Part<'_>,
    edge: &Edge,
    mut out: Out<'_, '_>,
) -> Result<Screened> {
    // A part that an inner policy drops has no position, and does not fill its container.
    let must_know =
        frame.wait.get() == Wait::Offered || frame.inside.position.has_indexes || out.is_look();
    if frame.checks.has(Checks::ABSENT) && must_know {
        let slot = &part.slot.sealed(Reach::Nothing, part.slot.type_name);
        if let Outcome::Absent =
            (Part { slot, ..part }).glance(Checks::NOTHING, &mut Glance::default())
        {
            return Ok(Screened::Settled(Some(Outcome::Absent)));
        }
    }
    if frame.wait.get() == Wait::Offered {
        frame.release(&mut out)?;
    }
    let room = match &mut out {
        _ if frame.wait.get() != Wait::Nothing => event::Room::Free,
        Out::Look(_) => event::Room::None,
        Out::Push(sink) => sink.room(),
        _ => event::Room::Free,
    };
    match room {
        event::Room::Free => Ok(Screened::Send),
        event::Room::None => {
            part.pass_over();
            Ok(Screened::Settled(None))
        }
        event::Room::ForMark => {
            let matcher = frame.slot.run.rules.matcher();
            let is_sure = !part.slot.checks.has(Checks::SHAPE | Checks::PRUNE | Checks::JUDGED)
                && !(matcher.tag_effects() | matcher.value_effects()).has(Effects::EXCLUDE);
            let stays = match is_sure {
                true => dropped_by_path(part.slot, edge).is_none(),
                false => {
                    frame.send(part, edge, Out::Look(&mut (&mut Glance::default() as _)))?.is_sent()
                }
            };
            if !stays {
                return Ok(Screened::Settled(Some(Outcome::Dropped)));
            }
            out.sink().map_or(Ok(()), |sink| sink.cut())?;
            Ok(Screened::Settled(None))
        }
    }
}

/// Tells a format that a struct's field is left out.
#[inline]
fn skip(frame: &Frame<'_>, name: &'static str, mut out: Out<'_, '_>) -> Result<()> {
    let is_announced = frame.is_held || frame.wait.get() == Wait::Nothing;
    if is_announced && frame.container.kind.has_fields() { out.skip(name) } else { Ok(()) }
}
