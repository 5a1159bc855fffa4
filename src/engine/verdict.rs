//! Decides about a value before it is entered: whether it is dropped, masked or read.

use super::audit::Reason;
use super::checks::Checks;
use super::out::{Looker, Out, Outcome, Part};
use super::slot::{Reach, Slot};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::{Quoted, is_name};
use crate::conventions::notes::ValueNote;
use crate::conventions::tags::{self, Newtypes};
use crate::conventions::type_name::{Origin, TypeName, may_read_input};
use crate::event::{Discard, Leaf, Wrapped, Wrapper};
use crate::rules::{Edge, Transition};
use crate::selector::{Effects, Hits};
use crate::value::Value;

impl Part<'_> {
    /// Reads the value into `out`, unless its slot or its Rust type hides it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read(self, mut out: Out<'_, '_>) -> Result<Outcome> {
        let is_direct =
            !self.slot.checks.has(Checks::TYPES | Checks::HIT) || self.slot.is_plain(&out);
        let outcome = match is_direct && !matches!(out, Out::Pull(_)) {
            true => self.source.read(self.slot, out.by_ref()),
            false => self.consider(out.by_ref()),
        };
        match outcome {
            Ok(Outcome::Counted | Outcome::Computes) | Err(_) => self.follow_up(outcome, out),
            _ => outcome,
        }
    }

    /// Reads a value that is known to need no decision before it is entered.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn read_plainly(self, mut out: Out<'_, '_>) -> Result<Outcome> {
        match self.source.read(self.slot, out.by_ref()) {
            outcome @ (Ok(Outcome::Counted | Outcome::Computes) | Err(_)) => {
                self.follow_up(outcome, out)
            }
            outcome => outcome,
        }
    }

    /// Reads the value again if it has asked for that, and gives an error its place.
    #[cold]
    fn follow_up(self, outcome: Result<Outcome>, mut out: Out<'_, '_>) -> Result<Outcome> {
        let outcome = match outcome {
            Ok(cause) => self.enter_again(cause, out.by_ref()),
            failed => failed,
        };
        outcome.map_err(|error| {
            if let Out::Push(sink) = out {
                sink.failed(&self.slot.at, self.slot.depth.containers());
            }
            self.slot.locate(error)
        })
    }

    #[inline(never)]
    fn consider(self, out: Out<'_, '_>) -> Result<Outcome> {
        let Self { slot, source } = self;
        if !slot.checks.has(Checks::TYPES) || slot.is_plain(&out) {
            return self.hide_or_enter(out);
        }
        let spare = &mut None;
        let edge = slot.run.edge(slot.state, Transition::RustType((slot.type_name)()), spare);
        if let (Origin::Hidden, Some(note)) = (edge.origin, ValueNote::take()) {
            return self.as_noted(note, out);
        }
        let typed = Wrapped { wrapper: Wrapper::Type(slot.type_name), outer: slot.at.wrapped };
        let mut slot = Slot { state: slot.run.rules.table.follow(slot.state, edge), ..*slot };
        if slot.records_type(&out) {
            slot.at.wrapped = Some(&typed);
        }
        if edge.hits.effects.is_empty() {
            return Part { slot: &slot, source }.hide_or_enter(out);
        }
        // `None` is no value of a user's type, so that type's mask needs no look for it.
        let is_masked = edge.origin.name().is_some() && edge.hits.effects.has(Effects::REDACT);
        slot.checks = slot.checks - Checks::NONE.when(is_masked);
        slot.with_hits(&edge.hits, |hit| {
            // A look past this very mask comes by here again.
            let slot = &Slot { checks: hit.checks | slot.checks.only(Checks::PAST_MASK), ..*hit };
            Part { slot, source }.hide_or_enter(out)
        })
    }

    /// The value comes from an inner policy, which has said what type it stands in for.
    #[inline(never)]
    fn as_noted(self, note: ValueNote, out: Out<'_, '_>) -> Result<Outcome> {
        Part { slot: &Slot { type_name: note.type_name, ..*self.slot }, ..self }.consider(out)
    }

    #[inline]
    fn hide_or_enter(self, out: Out<'_, '_>) -> Result<Outcome> {
        let effects = self.slot.hits.effects;
        if effects.has(Effects::EXCLUDE) && self.slot.parent.is_none() {
            self.slot.note_dropped(Reason::Excluded);
            self.slot.send_in_place(Value::None, out)
        } else if effects.has(Effects::EXCLUDE) {
            Ok(self.leave_out(Reason::Excluded))
        } else if self.slot.is_masked() {
            self.mask(out)
        } else if effects.has(Effects::UNSURE) && !effects.has(Effects::HIDING) {
            Err(unsure(self.slot))
        } else {
            self.enter(out)
        }
    }

    /// Drops the value without a look at it.
    pub(super) fn leave_out(self, reason: Reason) -> Outcome {
        self.pass_over();
        self.slot.dropped(reason)
    }

    /// A value that reads from an input must be entered even if it does not go out, or its data
    /// would be taken for the next value's.
    #[inline]
    pub(super) fn pass_over(self) {
        if self.slot.parent.is_some_and(|it| it.is_stepwise)
            && may_read_input((self.slot.type_name)())
        {
            let slot = &self.slot.sealed(Reach::Nothing, self.slot.type_name);
            // A broken input fails again at the next value, and any other failure is not ours.
            if let Err(error) = (Part { slot, ..self }).enter(Out::Push(&mut (&mut Discard as _))) {
                slot.run.recover(error);
            }
        }
    }

    /// To be dropped wins over being masked, so the value may need a look.
    #[inline(never)]
    fn mask(self, mut out: Out<'_, '_>) -> Result<Outcome> {
        let slot = self.slot;
        let may_have_tag = || {
            slot.run.late_effects().has(Effects::EXCLUDE)
                && slot.origin_as_noted() == Origin::Hidden
        };
        if slot.checks.has(Checks::SHAPE) || may_have_tag() {
            if let gone @ (Outcome::Dropped | Outcome::Absent) =
                self.glance(slot.checks, &mut Glance::default())
            {
                return Ok(gone);
            }
        } else {
            self.pass_over();
        }
        slot.send_mask(&mut out)
    }

    /// Looks whether the value would stay under `checks`. One that fails counts as staying.
    pub(super) fn glance(self, checks: Checks, glance: &mut Glance<'_>) -> Outcome {
        let checks = (checks | Checks::PAST_MASK) - Checks::PRUNE - Checks::WAIT;
        let (part, _note) =
            (Part { slot: &Slot { checks, ..*self.slot }, ..self }, ValueNote::keep());
        part.read(Out::Look(&mut (glance as _))).unwrap_or_else(|error| {
            self.slot.run.recover(error);
            Outcome::Sent
        })
    }
}

#[cold]
fn unsure(slot: &Slot<'_>) -> Error {
    let name = slot.label.unwrap_or("name");
    let selector =
        if is_name(name) { format!("**.{name}") } else { format!("**[{}]", Quoted(name)) };
    let message = format!(
        "a type selector may name this member, but serde does not show which struct it belongs \
         to; select it by its path instead, as in {selector}"
    );
    Error::new(ErrorKind::Unsupported, message)
}

/// A look that keeps what has matched the value.
#[derive(Default)]
pub(super) struct Glance<'a> {
    /// The tag at which to stop.
    pub(super) wanted: Option<&'a str>,
    pub(super) hits: Option<Hits>,
    pub(super) tags: Newtypes,
}

impl Glance<'_> {
    pub(super) fn has_found(&self) -> bool {
        self.tags
            .iter()
            .flat_map(|newtype| tags::names(newtype))
            .any(|tag| Some(tag) == self.wanted)
    }
}

impl Looker for Glance<'_> {
    fn see(&mut self, slot: &Slot<'_>, _: Option<Leaf<'_>>) -> Result<()> {
        self.hits.get_or_insert_with(|| slot.hits.clone());
        Ok(())
    }

    fn masks(&mut self, slot: &Slot<'_>) {
        self.hits.get_or_insert_with(|| slot.hits.clone());
    }

    fn stops_at(&mut self, newtype: &'static str) -> bool {
        self.tags.push(newtype);
        self.has_found()
    }
}

impl Slot<'_> {
    /// Whether neither a selector nor the value's Rust type keeps it from simply being entered.
    #[inline]
    fn is_plain(&self, out: &Out<'_, '_>) -> bool {
        let is_typed = || {
            let is_selected = self.run.rules.selects_types()
                && self.is_moved_by(self.run.edge(
                    self.state,
                    Transition::RustType((self.type_name)()),
                    &mut None,
                ));
            is_selected || ValueNote::peek().is_some() || self.records_type(out)
        };
        let hiding = Effects::EXCLUDE | Effects::REDACT | Effects::GUARD | Effects::UNSURE;
        !(self.hits.effects.has(hiding) || self.checks.has(Checks::TYPES) && is_typed())
    }

    /// Where the value's `Serialize` comes from, looking through an inner policy.
    pub(super) fn origin_as_noted(&self) -> Origin {
        self.run.origin(self.type_as_noted()())
    }

    pub(super) fn type_as_noted(&self) -> TypeName {
        let note =
            ValueNote::peek().filter(|_| self.run.origin((self.type_name)()) == Origin::Hidden);
        note.map_or(self.type_name, |note| note.type_name)
    }

    /// Whether some selector starts at the type `name`, or is that type.
    #[inline]
    pub(super) fn is_selected_as(&self, name: &'static str) -> bool {
        self.checks.has(Checks::TYPES)
            && self.run.rules.selects_types()
            && self.run.with_edge(self.state, Transition::Type(name), |edge| self.is_moved_by(edge))
    }

    #[inline]
    fn is_moved_by(&self, edge: &Edge) -> bool {
        !edge.hits.effects.is_empty()
            || !std::ptr::eq(self.run.rules.table.follow(self.state, edge), self.state)
    }

    /// Whether the Rust type goes onto a tape, for an outer policy.
    #[inline]
    fn records_type(&self, out: &Out<'_, '_>) -> bool {
        self.run.is_overheard() && matches!(out, Out::Tape(_) | Out::Look(_))
    }

    #[inline]
    pub(super) fn dropped(&self, reason: Reason) -> Outcome {
        self.note_dropped(reason);
        Outcome::Dropped
    }
}
