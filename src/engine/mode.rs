//! Where an open container's parts go, and what happens to them when it closes.

use super::audit::Reason;
use super::checks::Checks;
use super::out::{Out, Outcome};
use super::run::Target;
use super::slot::{Form, Frame, Slot, Sorting, Wait};
use crate::base::error::Result;
use crate::event::{At, Container, Kind, Order, Sink, Tape};
use crate::rules::Hook;
use crate::selector::Effects;
use crate::sink::Builder;
use crate::value::{Dict, List, Value, Variant};

#[repr(u8)]
pub(super) enum Mode {
    /// Straight to the output.
    Stream,
    /// Into a tree, for the output or for a hook.
    Tree(Builder),
    /// Onto a tape, which is played when the container is whole.
    Tape(Box<Tape>),
    /// Nowhere: all that matters about the container is known.
    Ended(Outcome),
}

impl Mode {
    /// Where a part goes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn out<'a, 'b>(&'a mut self, own: &'a mut Out<'_, 'b>) -> Out<'a, 'b> {
        match self {
            Self::Tree(builder) => Out::Tree(builder),
            Self::Tape(tape) => Out::Tape(tape),
            _ => own.by_ref(),
        }
    }
}

impl Frame<'_> {
    /// Chooses the mode, and announces the container unless it has to wait.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn start(&mut self, out: &mut Out<'_, '_>) -> Result<Mode> {
        if self.slot.checks.has(Checks::EMPTY | Checks::PRUNE) || self.checks.has(Checks::PRUNE) {
            self.wait.set(self.waits_for());
        }
        let mode = match out {
            Out::Look(_) => Mode::Stream,
            Out::Tree(_) => self.hold_as_tree(&{ self.container }, out),
            _ if self.has_hook() => self.hold_as_tree(&{ self.container }, out),
            Out::Tape(_) | Out::Json(_)
                if self.form == Form::Plain && self.container.order == Order::Source =>
            {
                Mode::Stream
            }
            _ => self.stream_or_tape(out)?,
        };
        match self.wait.get() {
            Wait::Nothing => self.announce(out)?,
            _ => self.checks |= Checks::WAIT.when(!self.is_held),
        }
        Ok(mode)
    }

    fn waits_for(&self) -> Wait {
        let (checks, kind) = (self.slot.checks, self.container.kind);
        let is_collection = kind.is_collection();
        // The fields of a struct variant are a member themselves, wherever the variant stands.
        let is_pruned = checks.has(Checks::PRUNE) && (kind.has_members() || is_collection)
            || self.checks.has(Checks::PRUNE) && self.step.is_some();
        // A diff reads what it masks, and a mask stays.
        let is_pruned = is_pruned
            && !self
                .with_slot(|slot| slot.hits.effects | self.step_hits().effects)
                .has(Effects::REDACT);
        match self.form {
            Form::Plain if is_pruned => Wait::Kept,
            Form::Plain if is_collection && checks.has(Checks::EMPTY) => Wait::Offered,
            _ => Wait::Nothing,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn has_hook(&self) -> bool {
        (self.slot.run.rules.has_factories
            || self.slot.checks.has(Checks::HIT)
            || self.late.is_some())
            && self.finds_hook()
    }

    #[inline(never)]
    fn finds_hook(&self) -> bool {
        self.with_slot(|slot| slot.is_hooked())
            || self.step_hits().effects.has(Effects::TRANSFORM | Effects::REDACT)
            || self.dict_factory().is_some()
            || self.takes_hooks()
                && matches!(self.container.kind, Kind::TupleStruct(_))
                && self.slot.run.rules.settings.record_factory.is_some()
    }

    #[inline]
    fn dict_factory(&self) -> Option<&Hook<Dict>> {
        let rules = self.slot.run.rules;
        self.container.kind.owner().filter(|_| self.takes_hooks())?;
        match rules.settings.typed_factories.is_empty() {
            true => rules.settings.dict_factory.as_ref(),
            false => rules.dict_factory(&self.owner_names()),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn hold_as_tree(&mut self, container: &Container, out: &Out<'_, '_>) -> Mode {
        self.is_held = true;
        if !self.scope.is_readable {
            self.scope.is_readable = true;
        }
        if self.scope.sorting == Sorting::SetsAndKeys {
            self.scope.sorting = Sorting::Sets;
        }
        let remembers_tags = match out {
            Out::Tree(outer) => outer.remembers_tags(),
            _ => self.slot.run.is_overheard(),
        };
        Mode::Tree(Builder::new(container, remembers_tags))
    }

    #[inline(never)]
    fn stream_or_tape(&mut self, out: &Out<'_, '_>) -> Result<Mode> {
        let is_map = matches!(self.container.kind, Kind::Map(_));
        let needs_tape = self.form == Form::Transparent
            || match out {
                Out::Tape(_) => false,
                _ if self.container.order == Order::Sorted => true,
                Out::Pull(_) => self.wait.get() == Wait::Kept,
                _ => is_map && matches!(self.slot.run.target, Target::WholeMaps),
            };
        if !needs_tape {
            self.container.resizes = self.container.resizes || self.may_resize();
            return Ok(Mode::Stream);
        }
        self.is_held = true;
        let mut tape = self.slot.run.tapes.take();
        tape.clear();
        tape.open(&At::BARE, &self.container)?;
        Ok(Mode::Tape(tape))
    }

    /// Closes the container.
    #[inline(never)]
    pub(super) fn finish(&mut self, mode: Mode, out: &mut Out<'_, '_>) -> Result<Outcome> {
        if let Some(names) = self.tally.names.take() {
            self.slot.run.names.give_back(names);
        }
        if let Mode::Ended(outcome) = mode {
            return Ok(outcome);
        }
        if self.wait.get() != Wait::Nothing {
            if !self.tally.has_kept {
                return self.withdraw(out);
            }
            self.release(out)?;
        }
        match mode {
            Mode::Tree(mut builder) => self.send_tree(builder.finish(&self.container), out)?,
            Mode::Tape(tape) => self.send_tape(tape, out)?,
            _ => out.close(&self.container.kind)?,
        }
        match self.tally.offered {
            0 if out.is_look() => {}
            0 => self.slot.note_exposed(),
            _ => self.note_filled(out),
        }
        if matches!(out, Out::Pull(it) if it.has_counted()) {
            Ok(Outcome::Counted)
        } else {
            self.sent()
        }
    }

    #[inline]
    pub(super) fn sent(&self) -> Result<Outcome> {
        if self.tally.offered == 0 && self.container.kind.is_collection() {
            self.check_unspent().map(|()| Outcome::Empty)
        } else {
            Ok(Outcome::Sent)
        }
    }

    /// Drops the container, as what it waited for has not come.
    #[inline(never)]
    fn withdraw(&self, out: &mut Out<'_, '_>) -> Result<Outcome> {
        let reason = match (self.wait.get(), self.tally.offered) {
            (Wait::Offered, _) => Reason::Unfilled("exclude_empty"),
            (_, 0) => self.check_unspent().map(|()| Reason::Unfilled("prune_empty"))?,
            _ => Reason::Unwanted("prune_empty"),
        };
        match self.container.kind {
            Kind::StructVariant(id) if !self.slot.checks.has(Checks::PRUNE) => {
                self.with_slot(|slot| slot.send_empty(Kind::NewtypeVariant(id), out))
            }
            _ => Ok(self.slot.dropped(reason)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn send_tree(&self, mut value: Value, out: &mut Out<'_, '_>) -> Result<()> {
        if let (Target::Diff(digests), Order::Sorted, false) =
            (self.slot.run.target, self.container.order, self.slot.run.rules.settings.sort_keys)
        {
            digests.note_set(&value);
        }
        if self.slot.run.rules.has_factories || self.late.is_some() {
            value = self.run_hooks(value)?;
        }
        if self.late.is_none() && !self.slot.checks.has(Checks::WAIT) {
            return self.slot.deliver(value, out).map(drop);
        }
        self.with_slot(|slot| {
            slot.release_parent(out)?;
            slot.deliver(value, out).map(drop)
        })
    }

    /// Runs the container's own factory, and the transforms of its variant's step.
    fn run_hooks(&self, value: Value) -> Result<Value> {
        let rules = self.slot.run.rules;
        let make = |fields| match (fields, self.dict_factory(), &rules.settings.record_factory) {
            (Value::Dict(fields), Some(factory), _) => factory(fields),
            (Value::Record(record), _, Some(factory)) if self.takes_hooks() => factory(record),
            (fields, ..) => Ok(fields),
        };
        let make = |fields| self.slot.run.hook(fields, make);
        match (value, self.container.kind.variant(), self.step) {
            (Value::Variant(variant), Some(&id), Some(step)) => {
                let data = make(variant.into_payload().unwrap_or_default());
                let data = data.and_then(|data| self.slot.run.transform(self.step_hits(), data));
                Ok(Variant::with_fields(id, data.map_err(|error| error.within_member(step))?)
                    .into())
            }
            (value, ..) => make(value),
        }
    }

    #[inline(never)]
    fn send_tape(&self, mut tape: Box<Tape>, out: &mut Out<'_, '_>) -> Result<()> {
        tape.close(&self.container.kind)?;
        let played = self.with_slot(|slot| {
            slot.release_parent(out)?;
            tape.value().map_or(Ok(()), |recording| out.recording(&slot.at, recording))
        });
        self.slot.run.tapes.give_back(tape);
        played
    }
}

impl Slot<'_> {
    /// Sends an empty list, or the empty map that a variant leaves.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn send_empty(&self, kind: Kind, out: &mut Out<'_, '_>) -> Result<Outcome> {
        let is_list = matches!(kind, Kind::List);
        self.announce(out)?;
        if matches!(out, Out::Tree(_)) || self.is_hooked() && !out.is_look() {
            self.deliver(if is_list { List::new().into() } else { Dict::new().into() }, out)?;
        } else {
            let container = &Container::new(kind, Some(0));
            out.open(self, container)?;
            out.close(&container.kind)?;
        }
        Ok(if is_list { Outcome::Empty } else { Outcome::Sent })
    }
}
