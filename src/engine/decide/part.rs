//! The ladder of reads.

use crate::base::error::Result;
use crate::base::hint::cold_path;
use crate::engine::context::checks::Checks;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::Fate;
use crate::engine::read::source::Source;
use crate::engine::write::out::Out;
use crate::event::Tape;
use crate::rules::Transition;
use crate::selector::{Effects, Hits};

/// A value in its place, not yet read.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) place: &'a Place<'a>,
    pub(crate) source: &'a dyn Source,
}

impl Part<'_> {
    /// Enters a part, unless the output takes it unread.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn hand_on(self, out: &mut Out<'_>) -> Result<Fate> {
        if let Out::Sink(sink) = out {
            cold_path();
            if let Some(fate) = sink.part(self.copy()) {
                return fate.map_err(|error| self.place.locate(error));
            }
        }
        self.enter(out)
    }

    /// Reads a part, the root, or what is inside `Some`, a newtype or a tag.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn enter(self, out: &mut Out<'_>) -> Result<Fate> {
        if self.place.checks.has(Checks::TYPES) {
            cold_path();
            if self.place.is_selected_by(Transition::RustType((self.place.at.type_name)())) {
                return self.copy().enter_rust_type(out);
            }
        }
        self.obey(out)
    }

    /// Adds the selectors for the value's Rust type.
    #[cold]
    #[inline(never)]
    fn enter_rust_type(self, out: &mut Out<'_>) -> Result<Fate> {
        let (run, spare) = (self.place.run, &mut None);
        let edge =
            run.edge(self.place.state, Transition::RustType((self.place.at.type_name)()), spare);
        let mut place =
            Place { state: run.rules.table.follow(self.place.state, edge), ..*self.place };
        // `None` is no value of a user's type, so that type's mask needs no look for it.
        let is_masked = edge.origin.name().is_some() && edge.hits.effects.has(Effects::REDACT);
        place.checks = place.checks - Checks::NONE.when(is_masked);
        match edge.hits.effects.is_empty() {
            true => Part { place: &place, ..self }.obey(out),
            false => Part { place: &place, ..self }.obey_also(&edge.hits, out),
        }
    }

    /// As [`Self::obey`], once `more` selectors have matched.
    #[inline(never)]
    pub(in crate::engine) fn obey_also(self, more: &Hits, out: &mut Out<'_>) -> Result<Fate> {
        self.place.with_hits(more, |place| Part { place, ..self }.obey(out))
    }

    /// Drops, masks or reads the value, as the selectors that have matched it say. A transform
    /// gets the value once it has been read, in `hooks`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn obey(self, out: &mut Out<'_>) -> Result<Fate> {
        if self.place.checks.has(Checks::HIT) {
            cold_path();
            if self.place.is_hidden() {
                return self.copy().hide(out);
            }
        }
        self.read(out)
    }

    /// Runs the value's `Serialize`, with no more questions.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read(self, out: &mut Out<'_>) -> Result<Fate> {
        if let Out::Sink(sink) = out {
            cold_path();
            if let Some(fate) = self.place.at.wrapped.and_then(|_| sink.wrapped(self.copy())) {
                return fate;
            }
        }
        let fate = self.source.read(self.place, out);
        if let Ok(Fate::Kept) = fate {
            return Ok(Fate::Kept);
        }
        cold_path();
        let is_due = matches!(fate, Ok(Fate::Computes));
        let fate = if is_due { self.copy().read_with_computed(out) } else { fate };
        fate.map_err(|error| self.place.fail(error, out))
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

    /// A copy for a function that is not inlined. That needs it in memory, and so the original
    /// can stay in registers.
    #[inline(always)]
    pub(in crate::engine) fn copy(self) -> Self {
        Self { place: self.place, source: self.source }
    }
}
