//! The two ends of reading one value: its source, and where its events go.

use crate::base::error::Result;
use crate::buffer::{Batches, Tree};
use crate::engine::context::place::{Frame, Place};
use crate::event::{Container, Kind, Leaf, Recording, Tape, Writer};
use crate::value::Value;

/// A value of any type. This is the only place where the user's types meet the engine.
pub(crate) trait Source {
    fn read(&self, place: &Place<'_>, out: &mut Out<'_>) -> Result<Fate>;
}

/// A value in its place, not yet read.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) place: &'a Place<'a>,
    pub(crate) source: &'a dyn Source,
}

/// What became of a value. It is one word wide, so that a result comes back in registers.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub(crate) enum Fate {
    Kept,
    Dropped,
    /// An inner policy has dropped it, so for this one it never was.
    Absent,
    /// A sink has left it unread, and wants no more parts of its container.
    Cut,
    /// It is a struct with computed fields. They are worked out once its `Serialize` has returned,
    /// since that may hold a lock which they need.
    Computes,
}

/// The items of an iterator that is not borrowed, and so may give them only once.
pub(crate) trait Items {
    fn has_any(&self) -> bool;

    /// Whether it claims a length that a rule may change.
    fn may_resize(&self) -> bool;

    /// Throws away those that are left.
    fn use_up(&self);
}

/// An output that is no buffer. Where a method gives `None`, the engine reads on into the sink.
pub(crate) trait Sink {
    fn leaf(&mut self, _place: &Place<'_>, _leaf: Leaf<'_>) -> Result<()> {
        Ok(())
    }

    /// Says whether it wants the container's parts.
    fn open(&mut self, _frame: &Frame<'_>, _container: &Container) -> Result<bool> {
        Ok(true)
    }

    fn close(&mut self, _frame: &Frame<'_>) -> Result<()> {
        Ok(())
    }

    /// The open container does not stay, or has failed.
    fn take_back(&mut self) {}

    /// A struct's field does not go out.
    fn skip(&mut self, _name: &'static str) -> Result<()> {
        Ok(())
    }

    /// Whether this container must come whole, as a recording.
    fn wants_whole(&self, _container: &Container) -> bool {
        false
    }

    fn recording(&mut self, _place: &Place<'_>, _recording: Recording<'_>) -> Result<()> {
        Ok(())
    }

    /// Gets a part unread, which neither its path nor a rule has dropped.
    fn part(&mut self, _part: Part<'_>) -> Option<Result<Fate>> {
        None
    }

    /// Gets the value inside `Some`, a newtype or a tag unread.
    fn wrapped(&mut self, _part: Part<'_>) -> Option<Result<Fate>> {
        None
    }

    /// Gets a list or a map whose iterator is at hand.
    fn iterator(&mut self, _part: Part<'_>, _items: &dyn Items) -> Option<Result<Fate>> {
        None
    }

    /// Whether to read no further than this tag.
    fn stops_at(&mut self, _newtype: &'static str) -> bool {
        false
    }

    /// Whether it takes what goes out. If not, no hook runs and nothing is sorted for it.
    fn takes_values(&self) -> bool {
        true
    }

    /// How many characters of a text it can use, if not all.
    fn useful_chars(&self) -> Option<usize> {
        None
    }

    /// The value at `place` has failed, perhaps before its first event.
    fn failed(&mut self, _place: &Place<'_>) {}
}

/// Takes every event, and keeps none.
impl Sink for () {}

/// Where events go. The first three are buffers, so to take back is to truncate.
#[repr(u8)]
pub(crate) enum Out<'s> {
    Json(Batches<'s>),
    Tree(Tree),
    Tape(Box<Tape>),
    Sink(&'s mut dyn Sink),
}

impl Out<'_> {
    #[inline]
    pub(in crate::engine) fn takes_values(&self) -> bool {
        !matches!(self, Self::Sink(sink) if !sink.takes_values())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn leaf(&mut self, place: &Place<'_>, leaf: Leaf<'_>) -> Result<()> {
        self.put(place, || leaf)
    }

    /// Each output makes the leaf anew, so that it stays in registers for the buffers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn put<'l>(
        &mut self,
        place: &Place<'_>,
        leaf: impl Fn() -> Leaf<'l>,
    ) -> Result<()> {
        match self {
            Self::Json(json) => json.leaf(&place.at, leaf()),
            Self::Tree(tree) => tree.put(&place.at, || leaf().to_value()),
            Self::Tape(tape) => tape.leaf(&place.at, leaf()),
            Self::Sink(sink) => sink.leaf(place, leaf()),
        }
    }

    /// Takes back the open container, which began at `mark`.
    pub(in crate::engine) fn take_back(&mut self, kind: &Kind, mark: usize) {
        match self {
            Self::Json(json) => json.take_back(kind, mark),
            Self::Tree(tree) => tree.take_back(mark),
            Self::Tape(tape) => tape.take_back(mark),
            Self::Sink(sink) => sink.take_back(),
        }
    }

    #[inline]
    pub(in crate::engine) fn skip(&mut self, name: &'static str) -> Result<()> {
        match self {
            Self::Tape(tape) => tape.skip(name),
            Self::Sink(sink) => sink.skip(name),
            Self::Json(_) | Self::Tree(_) => Ok(()),
        }
    }

    pub(in crate::engine) fn recording(
        &mut self,
        place: &Place<'_>,
        recording: Recording<'_>,
    ) -> Result<()> {
        match self {
            Self::Json(json) => recording.play(&place.at, json),
            Self::Tree(tree) => tree.put(&place.at, || recording.to_value()),
            Self::Tape(tape) => recording.play(&place.at, &mut **tape),
            Self::Sink(sink) => sink.recording(place, recording),
        }
    }

    /// The value that has been written, if this is a tree.
    pub(crate) fn into_value(self) -> Value {
        if let Self::Tree(tree) = self { tree.into_root() } else { Value::None }
    }
}

impl Part<'_> {
    /// A copy for a function that is not inlined. That needs it in memory, and so the original
    /// can stay in registers.
    #[inline(always)]
    pub(in crate::engine) fn copy(self) -> Self {
        Self { place: self.place, source: self.source }
    }

    /// Reads the value onto a tape, which the caller gives back to the run.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn record(self, keeps_types: bool) -> Result<(Fate, Box<Tape>)> {
        let mut tape = self.place.run.tapes.take();
        tape.clear(keeps_types);
        let mut out = Out::Tape(tape);
        let fate = self.enter(&mut out)?;
        Ok((fate, if let Out::Tape(tape) = out { tape } else { Box::default() }))
    }
}
