//! Decides how each part of one value reaches a format.
//!
//! A row, which is an item of the outermost list or map, is recorded on a tape and replayed with
//! true lengths. The containers on the way to the rows stream, so memory does not grow with the
//! rows. Where a rule can change the length of one of those, it is read once more, to count.

use std::cell::Cell;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::capacity;
use crate::conventions::notes::LeafNote;
use crate::conventions::type_name::reads_input;
use crate::engine::{Looker, Out, Outcome, Part, Puller, Slot};
use crate::event::{At, Container, Key, KeyForm, Kind, Leaf, Name, Recording, Sink, Tape, Wrapper};

/// How many containers may stream inside each other. Each takes much more stack than a tape.
const MAX_STREAMED: u8 = 12;

/// What the format is told about lengths.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lengths {
    Counted,
    /// It ignores them.
    Uncounted,
    /// It is another policy's reader. That takes a part back if it turns out to be dropped, so
    /// nothing is counted or recorded, and a part that it does not want is never entered.
    Relayed,
}

/// How one value is written.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub(super) lengths: Lengths,
    /// How many containers around it stream.
    pub(super) level: u8,
    /// The tag that each of its parts gets.
    pub(super) spread: Option<&'static str>,
}

/// A value for a format to enter. `Origin` knows this type by its name.
#[derive(Clone, Copy)]
pub(super) enum Pulled<'a> {
    Live(&'a Live<'a>),
    Recorded(Recording<'a>),
    Leaf(&'a Leaf<'a>),
    Wrapped(Wrapper, &'a Pulled<'a>),
}

/// A value that is read from its source when the format enters it.
pub(super) struct Live<'a> {
    pub(super) part: Part<'a>,
    /// What is read instead if the format enters it a second time, as toml does.
    pub(super) again: Option<Part<'a>>,
    pub(super) plan: Plan,
    /// `None` until it has been entered.
    pub(super) outcome: Cell<Option<Outcome>>,
}

impl<'a> Live<'a> {
    pub(super) fn new(part: Part<'a>, plan: Plan) -> Self {
        Self { part, again: None, plan, outcome: Cell::new(None) }
    }

    fn outcome(&self) -> Outcome {
        self.outcome.get().unwrap_or(Outcome::Sent)
    }
}

/// A format's serializer, whatever its type.
pub(super) trait Outlet {
    fn whole(&mut self, value: Pulled<'_>) -> Result<()>;
    fn open(&mut self, kind: &Kind, len: Option<usize>, resizes: bool) -> Result<()>;
    fn part(&mut self, key: Key<'_>, value: Pulled<'_>) -> Result<()>;
    fn skip(&mut self, name: &'static str) -> Result<()>;
}

/// The parts that stay, and how many of those that needed a look were empty. An iterator that a
/// look has used up shows in the second number.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Count {
    kept: usize,
    empty: usize,
}

#[derive(Clone, Copy)]
enum Pass {
    Fresh,
    /// While the flag is set, each part has been a leaf and is on the tape.
    Counting(bool),
    Counted(Count),
    /// The format has been given this count, and relies on it.
    Writing(Option<Count>),
}

pub(super) struct Stream<'a> {
    outlet: &'a mut dyn Outlet,
    slot: &'a Slot<'a>,
    plan: Plan,
    is_readable: bool,
    pass: Pass,
    kind: Kind,
    count: Count,
    tape: Option<Box<Tape>>,
}

impl<'a> Stream<'a> {
    pub(super) fn new(
        outlet: &'a mut dyn Outlet,
        slot: &'a Slot<'a>,
        plan: Plan,
        is_readable: bool,
    ) -> Self {
        let (pass, kind, count) = (Pass::Fresh, Kind::List, Count::default());
        Self { outlet, slot, plan, is_readable, pass, kind, count, tape: None }
    }

    /// Whether the format has been given anything.
    pub(super) fn has_written(&self) -> bool {
        matches!(self.pass, Pass::Writing(_))
    }

    fn with_tape<R>(&mut self, work: impl FnOnce(&mut Self, &mut Tape) -> R) -> R {
        let mut tape = self.tape.take().unwrap_or_else(|| self.slot.run.tapes.take());
        let result = work(self, &mut tape);
        self.tape = Some(tape);
        result
    }

    fn must_count(&self, container: &Container) -> bool {
        container.resizes && container.len.is_some() && self.plan.lengths == Lengths::Counted
    }

    fn count_part(&mut self, part: Part<'_>, is_flat: bool) -> Result<Outcome> {
        if part.slot.is_certain() {
            self.pass = Pass::Counting(false);
            return Ok(Outcome::Sent);
        }
        if reads_input((part.slot.type_name)()) {
            let message = "this value can be read only once, and its container must be counted \
                           first; use single_pass() or one of the policy's own outputs";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        self.with_tape(|stream, tape| {
            let mut look = Look { tape: is_flat.then_some(tape), seen: Seen::Nothing, taker: None };
            let outcome = part.read(Out::Look(&mut (&mut look as _)))?;
            stream.pass = Pass::Counting(is_flat && !matches!(look.seen, Seen::More(_)));
            Ok(outcome)
        })
    }

    fn write_part(&mut self, part: Part<'_>) -> Result<Outcome> {
        let slot = part.slot;
        let is_relayed = self.plan.lengths == Lengths::Relayed;
        if is_relayed && !self.kind.has_fixed_len() && slot.can_withdraw() {
            // To this policy, a part that it has withdrawn is one that it has dropped.
            let outcome = self.pull(slot.at.key, &Live::new(part, self.inner_plan()))?;
            Ok(if outcome.is_sent() { outcome } else { Outcome::Dropped })
        } else if !is_relayed && self.plan.spread.is_none() && self.is_row(slot) {
            self.with_tape(|stream, tape| {
                tape.clear();
                let outcome = part.read(Out::Tape(tape))?;
                stream.replay(tape).map(|()| outcome)
            })
        } else if slot.is_certain() {
            self.pull(slot.at.key, &Live::new(part, self.inner_plan()))
        } else {
            self.with_tape(|stream, tape| stream.look_first(part, tape))
        }
    }

    fn is_row(&self, slot: &Slot<'_>) -> bool {
        self.kind.is_collection()
            || matches!(slot.at.key, Key::Entry(entry) if entry.form != KeyForm::Field)
            || self.plan.level >= MAX_STREAMED
            || reads_input((slot.type_name)())
    }

    /// Writes a part whose fate or name depends on its value.
    fn look_first(&mut self, part: Part<'_>, tape: &mut Tape) -> Result<Outcome> {
        tape.clear();
        let settled = Part { slot: &part.slot.settled(), ..part };
        let mut look = Look { tape: Some(tape), seen: Seen::Nothing, taker: Some((self, settled)) };
        let outcome = part.read(Out::Look(&mut (&mut look as _)))?;
        match look.seen {
            Seen::Leaf => self.replay(tape)?,
            Seen::More(name) if outcome.is_sent() => {
                let name = name.map(Name::new);
                let key = name.as_ref().map_or(part.slot.at.key, Key::Field);
                let pulled = self.pull(key, &Live::new(settled, self.inner_plan()))?;
                if let (Outcome::Sent, Outcome::Empty) = (outcome, pulled) {
                    return Err(Error::changed_length());
                }
            }
            _ => {}
        }
        Ok(outcome)
    }

    fn inner_plan(&self) -> Plan {
        Plan { level: self.plan.level.saturating_add(1), spread: None, ..self.plan }
    }

    fn pull(&mut self, key: Key<'_>, live: &Live<'_>) -> Result<Outcome> {
        self.send(key, Pulled::Live(live))?;
        Ok(live.outcome())
    }

    fn replay(&mut self, tape: &Tape) -> Result<()> {
        let part = tape.parts().next();
        part.map_or(Ok(()), |part| {
            part.with_key(Ok(()), |key, recording| self.send(key, Pulled::Recorded(recording)))
        })
    }

    fn send(&mut self, key: Key<'_>, value: Pulled<'_>) -> Result<()> {
        match self.plan.spread {
            Some(tag) => self.outlet.part(key, Pulled::Wrapped(Wrapper::Newtype(tag), &value)),
            None => self.outlet.part(key, value),
        }
    }
}

impl Drop for Stream<'_> {
    fn drop(&mut self) {
        self.tape.take().into_iter().for_each(|tape| self.slot.run.tapes.give_back(tape));
    }
}

impl Sink for Stream<'_> {
    fn leaf(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        if let Pass::Fresh = self.pass {
            let _note = self.plan.spread.map(|tag| LeafNote(tag).post());
            return self.outlet.whole(Pulled::Leaf(&leaf));
        }
        self.count.kept += 1;
        match (self.pass, &mut self.tape) {
            (Pass::Counting(true), Some(tape)) => tape.leaf(at, leaf),
            (Pass::Counting(_), _) => Ok(()),
            _ => self.send(at.key, Pulled::Leaf(&leaf)),
        }
    }

    fn open(&mut self, _: &At<'_>, container: &Container) -> Result<()> {
        let Container { kind, len, resizes, .. } = *container;
        let is_relayed = self.plan.lengths == Lengths::Relayed;
        (self.kind, self.count) = (kind, Count::default());
        let is_spent_by_counting = || !kind.has_fields() && reads_input((self.slot.type_name)());
        let (len, promise) = match (self.pass, len) {
            (Pass::Counted(count), _) => (Some(count.kept), Some(count)),
            _ if self.must_count(container) && !is_spent_by_counting() => {
                // A root that holds only leaves is whole once it has been counted.
                let is_flat =
                    self.plan.level == 0 && self.plan.spread.is_none() && kind.has_fields();
                self.pass = Pass::Counting(is_flat);
                return self.with_tape(|_, tape| {
                    tape.clear();
                    tape.reserve_fields(capacity(len.filter(|_| is_flat)));
                    tape.open(&At::BARE, container)
                });
            }
            _ if is_relayed || kind.is_step() => (len, None),
            // Text formats write an empty container at once, and YAML reads a map of one as a tag.
            (_, Some(len)) if resizes && kind.has_fields() => (Some(len.max(1)), None),
            (_, Some(1))
                if resizes && kind.has_members() && self.plan.lengths == Lengths::Uncounted =>
            {
                (len, None)
            }
            _ if resizes => (None, None),
            // Text formats ignore a false length, but for zero; and so they do without a policy.
            (_, Some(kept)) if kept == 0 || !self.is_readable => {
                (len, Some(Count { kept, empty: usize::MAX }))
            }
            _ => (len, None),
        };
        self.pass = Pass::Writing(promise);
        self.outlet.open(&kind, len, resizes && is_relayed)
    }

    fn close(&mut self, kind: &Kind) -> Result<()> {
        match self.pass {
            Pass::Counting(true) => {
                self.pass = Pass::Writing(None);
                self.with_tape(|stream, tape| {
                    tape.close(kind)?;
                    tape.value().map_or(Ok(()), |recording| stream.recording(recording))
                })
            }
            Pass::Counting(false) => {
                self.pass = Pass::Counted(self.count);
                Ok(())
            }
            Pass::Writing(Some(Count { kept, empty }))
                if kept != self.count.kept || empty < self.count.empty =>
            {
                Err(Error::changed_length())
            }
            _ => Ok(()),
        }
    }

    fn skip(&mut self, name: &'static str) -> Result<()> {
        match self.pass {
            Pass::Counting(true) => self.with_tape(|_, tape| tape.skip(name)),
            Pass::Writing(_) => self.outlet.skip(name),
            _ => Ok(()),
        }
    }
}

impl Puller for Stream<'_> {
    fn part(&mut self, part: Part<'_>) -> Result<Outcome> {
        let outcome = match self.pass {
            Pass::Counting(is_flat) => self.count_part(part, is_flat)?,
            _ => self.write_part(part)?,
        };
        self.count.kept += usize::from(outcome.is_sent());
        self.count.empty +=
            usize::from(matches!(outcome, Outcome::Empty) && !part.slot.is_certain());
        Ok(outcome)
    }

    fn wrap(&mut self, wrapper: Wrapper, part: Part<'_>) -> Result<Outcome> {
        let live = Live::new(part, self.plan);
        self.outlet.whole(Pulled::Wrapped(wrapper, &Pulled::Live(&live)))?;
        self.pass = Pass::Writing(None);
        Ok(live.outcome())
    }

    fn recording(&mut self, recording: Recording<'_>) -> Result<()> {
        self.outlet.whole(Pulled::Recorded(recording))
    }

    fn has_counted(&self) -> bool {
        matches!(self.pass, Pass::Counted(_))
    }
}

/// What a look has found.
#[derive(Clone, Copy)]
enum Seen {
    Nothing,
    Leaf,
    /// A container or a value for a hook, with its name if that is static.
    More(Option<&'static str>),
    /// An iterator, which has been written.
    Taken,
}

struct Look<'a, 's> {
    /// Where a leaf is kept, so that it need not be entered again.
    tape: Option<&'a mut Tape>,
    seen: Seen,
    /// The stream that can write the part now, and the part.
    taker: Option<(&'a mut Stream<'s>, Part<'a>)>,
}

impl Looker for Look<'_, '_> {
    fn see(&mut self, slot: &Slot<'_>, leaf: Option<Leaf<'_>>) -> Result<()> {
        match (self.seen, leaf, slot.at.key) {
            (Seen::Nothing, Some(leaf), _) => {
                self.seen = Seen::Leaf;
                return self.tape.as_mut().map_or(Ok(()), |tape| tape.leaf(&slot.at, leaf));
            }
            (Seen::Nothing, _, Key::Field(name)) => self.seen = Seen::More(Some(name.text)),
            (Seen::Nothing, ..) => self.seen = Seen::More(None),
            _ => {}
        }
        Ok(())
    }

    fn rest(&mut self, container: &Container, part: Part<'_>) -> Option<Result<Outcome>> {
        let (stream, whole) =
            self.taker.as_mut().filter(|(stream, _)| !stream.must_count(container))?;
        self.seen = Seen::Taken;
        Some(stream.pull(
            part.slot.at.key,
            &Live { again: Some(*whole), ..Live::new(part, stream.inner_plan()) },
        ))
    }

    fn uses_up(&self) -> bool {
        true
    }
}
