//! The two ends of reading one value: its source, and where its events go.

use super::slot::Slot;
use crate::base::error::Result;
use crate::event::{At, Container, Kind, Leaf, Recording, Sink, Tape, Wrapper};
use crate::sink::{Builder, JsonText};

/// A value of any type. This is the only place where the user's types meet the engine.
pub(crate) trait Source {
    fn read(&self, slot: &Slot<'_>, out: Out<'_, '_>) -> Result<Outcome>;
}

/// A value in its slot, not yet entered.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) slot: &'a Slot<'a>,
    pub(crate) source: &'a dyn Source,
}

/// What became of a value. It is one word wide, so that a result comes back in registers.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub(crate) enum Outcome {
    Sent,
    /// It was sent, and is a list or a map whose source offered no part.
    Empty,
    Dropped,
    /// An inner policy has dropped it, so for this one it never was.
    Absent,
    /// A puller has counted its parts, and wants it again.
    Counted,
    /// It is a struct with computed fields. They are worked out once its `Serialize` has returned,
    /// since that may hold a lock which they need.
    Computes,
}

impl Outcome {
    #[inline]
    pub(crate) fn is_sent(self) -> bool {
        matches!(self, Self::Sent | Self::Empty)
    }
}

/// Stands before a serde format, which enters each value itself and wants its key first.
///
/// Its own `leaf` and `open` never get wrappers. Inside a container, `leaf` gets only a tuple's
/// `None`, and a number that the rules have let through.
pub(crate) trait Puller: Sink {
    /// Takes a part of the open container.
    fn part(&mut self, part: Part<'_>) -> Result<Outcome>;

    /// Takes a wrapper, and the value inside it.
    fn wrap(&mut self, wrapper: Wrapper, part: Part<'_>) -> Result<Outcome>;

    /// Takes the whole value from a tape.
    fn recording(&mut self, recording: Recording<'_>) -> Result<()>;

    /// Whether it has only counted the container that just closed.
    fn has_counted(&self) -> bool {
        false
    }
}

/// Wants to know only whether a value stays. No part is entered for it, and no hook runs.
pub(crate) trait Looker {
    /// The value stays. `leaf` is all of it, unless it is a container or goes to a hook.
    /// Only the first call is about the value itself.
    fn see(&mut self, slot: &Slot<'_>, leaf: Option<Leaf<'_>>) -> Result<()>;

    /// The value is masked. What is seen next is only the mask.
    fn masks(&mut self, _slot: &Slot<'_>) {}

    /// Whether to go no further than this tag.
    fn stops_at(&mut self, _newtype: &'static str) -> bool {
        false
    }

    /// The value is an iterator that may give its items only once. This is the chance to take it.
    fn rest(&mut self, _container: &Container, _part: Part<'_>) -> Option<Result<Outcome>> {
        None
    }

    /// Whether such an iterator, if it is not taken, should be used up, so that the loss shows.
    fn uses_up(&self) -> bool {
        false
    }
}

/// Where events go. The three busiest sinks are called directly. The others stand behind one more
/// reference, so that this fits into two registers.
pub(crate) enum Out<'a, 'b> {
    Json(&'a mut JsonText),
    Tree(&'a mut Builder),
    Tape(&'a mut Tape),
    Push(&'a mut &'b mut dyn Sink),
    Pull(&'a mut &'b mut dyn Puller),
    Look(&'a mut &'b mut dyn Looker),
}

impl<'b> Out<'_, 'b> {
    #[inline(always)]
    pub(crate) fn by_ref(&mut self) -> Out<'_, 'b> {
        match self {
            Self::Json(json) => Out::Json(json),
            Self::Tree(builder) => Out::Tree(builder),
            Self::Tape(tape) => Out::Tape(tape),
            Self::Push(sink) => Out::Push(sink),
            Self::Pull(puller) => Out::Pull(puller),
            Self::Look(looker) => Out::Look(looker),
        }
    }

    #[inline]
    pub(super) fn is_look(&self) -> bool {
        matches!(self, Self::Look(_))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn leaf(&mut self, slot: &Slot<'_>, leaf: Leaf<'_>) -> Result<()> {
        match self {
            Self::Look(looker) => looker.see(slot, Some(leaf)),
            _ => self.put(&slot.at, || leaf),
        }
    }

    /// Sends a leaf to anything but a look. Each sink makes the leaf anew, so that it stays in
    /// registers for those that are called directly.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn put<'l>(&mut self, at: &At<'_>, leaf: impl Fn() -> Leaf<'l>) -> Result<()> {
        match self {
            Self::Json(json) => json.leaf(at, leaf()),
            Self::Tree(builder) => builder.put(at, || leaf().to_value()),
            Self::Tape(tape) => tape.leaf(at, leaf()),
            Self::Push(sink) => sink.leaf(at, leaf()),
            Self::Pull(puller) => puller.leaf(at, leaf()),
            Self::Look(_) => Ok(()),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn open(&mut self, slot: &Slot<'_>, container: &Container) -> Result<()> {
        match self {
            Self::Json(json) => json.open(&slot.at, container),
            Self::Tape(tape) => tape.open(&slot.at, container),
            Self::Look(looker) => looker.see(slot, None),
            other => other.sink().map_or(Ok(()), |sink| sink.open(&slot.at, container)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn close(&mut self, kind: &Kind) -> Result<()> {
        match self {
            Self::Json(json) => json.close(kind),
            Self::Tape(tape) => tape.close(kind),
            other => other.sink().map_or(Ok(()), |sink| sink.close(kind)),
        }
    }

    #[inline]
    pub(super) fn skip(&mut self, name: &'static str) -> Result<()> {
        match self {
            Self::Tape(tape) => tape.skip(name),
            Self::Pull(puller) => puller.skip(name),
            _ => Ok(()),
        }
    }

    pub(super) fn recording(&mut self, at: &At<'_>, recording: Recording<'_>) -> Result<()> {
        match self {
            Self::Json(json) => recording.play(at, *json),
            Self::Pull(puller) => puller.recording(recording),
            other => other.sink().map_or(Ok(()), |sink| recording.play(at, sink)),
        }
    }

    /// A tree takes whole values and no events, and a look takes only the first.
    #[inline]
    pub(super) fn sink(&mut self) -> Option<&mut dyn Sink> {
        match self {
            Self::Json(json) => Some(*json),
            Self::Tape(tape) => Some(*tape),
            Self::Push(sink) => Some(**sink),
            Self::Pull(puller) => Some(**puller),
            Self::Tree(_) | Self::Look(_) => None,
        }
    }
}

impl Part<'_> {
    /// Runs the value's `Serialize`, with no more questions.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn enter(self, mut out: Out<'_, '_>) -> Result<Outcome> {
        if let (Out::Pull(puller), Some(link)) = (&mut out, self.slot.at.wrapped)
            && !self.slot.is_hooked()
        {
            return self.hand_over(link.wrapper, **puller);
        }
        match self.source.read(self.slot, out.by_ref()) {
            Ok(again @ (Outcome::Counted | Outcome::Computes)) => self.enter_again(again, out),
            outcome => outcome,
        }
    }

    /// A format must be told of a wrapper before the value inside is entered.
    #[inline(never)]
    fn hand_over(self, wrapper: Wrapper, puller: &mut dyn Puller) -> Result<Outcome> {
        let slot = &Slot { at: self.slot.at.key_only(), ..*self.slot };
        puller.wrap(wrapper, Part { slot, ..self })
    }

    #[inline(never)]
    pub(super) fn enter_again(self, cause: Outcome, out: Out<'_, '_>) -> Result<Outcome> {
        match (cause, self.slot.run.computing.take()) {
            (Outcome::Computes, Some(kind)) => self.read_with_computed(kind, out),
            _ => self.source.read(self.slot, out),
        }
    }
}
