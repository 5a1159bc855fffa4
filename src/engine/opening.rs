//! Opens a compound: the short way if no rule can matter to the container itself, or else by the rules.

use super::compound::{Care, Compound};
use std::mem::ManuallyDrop;

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::audit::Reason;
use super::checks::Checks;
use super::mode::Mode;
use super::out::{Out, Outcome};
use super::slot::{Form, Frame, Inside, Reach, Slot, Sorting, Wait};
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::conventions::VariantId;
use crate::conventions::notes::ContainerNote;
use crate::conventions::private::holds;
use crate::conventions::type_name::unseen;
use crate::event::{Container, Kind, Sink};
use crate::selector::Effects;

/// Where a compound is kept. It is large, so the user's `Serialize` only gets a reference.
#[derive(Default)]
pub(crate) struct Room<'a, 'b>(ManuallyDrop<Option<Compound<'a, 'b>>>);

impl<'a, 'b> Room<'a, 'b> {
    /// A room is filled once, so there is nothing to drop.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fill(&mut self, compound: Compound<'a, 'b>) -> &mut Compound<'a, 'b> {
        self.0 = ManuallyDrop::new(Some(compound));
        self.0.as_mut().expect("the room has just been filled")
    }
}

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
        let this = room.fill(Self {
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
        let container = &Container { level: depth.containers(), ..Container::new(kind, len) };
        match &mut this.out {
            Out::Json(json) => attempt!(json.open(&slot.at, container)),
            Out::Tape(tape) => attempt!(tape.open(&slot.at, container)),
            out @ Out::Tree(_) => {
                // This is `Mode::Stream`, which owns nothing.
                std::mem::forget(std::mem::replace(
                    &mut this.mode,
                    this.frame.hold_as_tree(container, out),
                ));
            }
            _ => return this.open_dyn_sink().map(|()| this),
        }
        Ok(this)
    }

    /// As [`Self::open`], compiled once for the kinds that are not worth a copy of their own.
    #[inline(never)]
    pub(super) fn open_any<'r>(
        room: &'r mut Room<'a, 'b>,
        slot: &'a Slot<'a>,
        kind: Kind,
        len: Option<usize>,
        out: Out<'a, 'b>,
    ) -> Result<&'r mut Self> {
        Self::open(room, slot, kind, len, out)
    }

    /// Kept out of [`Self::open`], where a `dyn` call would slow the three busiest sinks.
    #[cold]
    #[inline(never)]
    fn open_dyn_sink(&mut self) -> Result<()> {
        self.out.open(self.frame.slot, &self.frame.container)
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
            || self.frame.late.is_some()
            || matches!(self.frame.inside, Inside::Own(_));
        let is_pulled = matches!(self.out, Out::Pull(_));
        self.care = match checks.has(Checks::TYPES) || self.frame.claims_names() {
            _ if is_screened => Care::Screening,
            _ if is_ruled => Care::Rules,
            // A computed field picks among the parts of the unfiltered source, numbers too.
            false if is_pulled && slot.scope.reach == Reach::All => Care::Pulled,
            _ if is_pulled => Care::Rules,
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
            let kind = Kind::NewtypeVariant(VariantId { name, ..id });
            let room = &mut Room::default();
            let step = Compound::open_any(room, frame.slot, kind, Some(1), out.by_ref())?;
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
}

/// Whether no rule can matter to this container itself, but only to its parts.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn is_plain(slot: &Slot<'_>, kind: &Kind, out: &Out<'_, '_>) -> bool {
    let is_direct = match out {
        Out::Tree(_) => true,
        Out::Json(_) | Out::Tape(_) | Out::Push(_) => {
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
