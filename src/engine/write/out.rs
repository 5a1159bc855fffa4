//! Where events go.

use super::sink::Sink;
use crate::base::error::Result;
use crate::buffer::{Batches, Tree};
use crate::engine::context::place::Place;
use crate::event::{Kind, Leaf, Recording, Tape, Writer};
use crate::value::Value;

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

    /// Writes a leaf. Each arm makes it anew from the closure, so that it can stay in registers.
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
