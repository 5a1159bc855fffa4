//! The ladder of reads.

use crate::base::error::Result;
use crate::base::hint::cold_path;
use crate::engine::context::checks::Checks;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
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
    pub(in crate::engine) fn offer_to_sink(self, out: &mut Out<'_>) -> Result<ReadResult> {
        if let Out::Sink(sink) = out {
            cold_path();
            if let Some(result) = sink.part(self.copy()) {
                return result.map_err(|error| self.place.locate(error));
            }
        }
        self.match_type(out)
    }

    /// Reads a part, the root, or what is inside `Some`, a newtype or a tag.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn match_type(self, out: &mut Out<'_>) -> Result<ReadResult> {
        if self.place.checks.intersects(Checks::MATCH_TYPES) {
            cold_path();
            if self.place.is_selected_by(Transition::RustType((self.place.at.type_name)())) {
                return self.copy().add_type_selectors(out);
            }
        }
        self.apply_effects(out)
    }

    /// Adds the selectors for the value's Rust type.
    #[cold]
    #[inline(never)]
    fn add_type_selectors(self, out: &mut Out<'_>) -> Result<ReadResult> {
        let (run, spare) = (self.place.run, &mut None);
        let edge =
            run.edge(self.place.state, Transition::RustType((self.place.at.type_name)()), spare);
        let mut place =
            Place { state: run.rules.table.follow(self.place.state, edge), ..*self.place };
        // `None` is no value of a user's type, so that type's mask needs no peek for it.
        let is_masked = edge.origin.name().is_some() && edge.hits.effects.has(Effects::REDACT);
        place.checks = place.checks - Checks::DROP_IF_NONE.when(is_masked);
        match edge.hits.effects.is_empty() {
            true => Part { place: &place, ..self }.apply_effects(out),
            false => Part { place: &place, ..self }.apply_effects_with(&edge.hits, out),
        }
    }

    /// As [`Self::apply_effects`], once `more` selectors have matched.
    #[inline(never)]
    pub(in crate::engine) fn apply_effects_with(
        self,
        more: &Hits,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        self.place.with_hits(more, |place| Part { place, ..self }.apply_effects(out))
    }

    /// Drops, masks or reads the value, as the selectors that have matched it say. A transform
    /// gets the value once it has been read, in `hooks`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn apply_effects(self, out: &mut Out<'_>) -> Result<ReadResult> {
        if self.place.checks.intersects(Checks::HAS_EFFECT) {
            cold_path();
            if self.place.is_hidden() {
                return self.copy().hide(out);
            }
        }
        self.serialize(out)
    }

    /// Runs the value's `Serialize`, with no more questions.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn serialize(self, out: &mut Out<'_>) -> Result<ReadResult> {
        if let Out::Sink(sink) = out {
            cold_path();
            if let Some(result) = self.place.at.wrapped.and_then(|_| sink.wrapped(self.copy())) {
                return result;
            }
        }
        let result = self.source.read(self.place, out);
        if let Ok(ReadResult::Written) = result {
            return Ok(ReadResult::Written);
        }
        cold_path();
        let is_due = matches!(result, Ok(ReadResult::ReadAgain));
        let result = if is_due { self.copy().read_with_computed(out) } else { result };
        result.map_err(|error| self.place.fail(error, out))
    }

    /// Reads the value onto a tape, which the caller gives back to the run.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn record(self, keeps_types: bool) -> Result<(ReadResult, Box<Tape>)> {
        let mut tape = self.place.run.tapes.take();
        tape.clear(keeps_types);
        let mut out = Out::Tape(tape);
        let result = self.match_type(&mut out)?;
        Ok((result, if let Out::Tape(tape) = out { tape } else { Box::default() }))
    }

    /// A copy for a function that is not inlined. That needs it in memory, and so the original
    /// can stay in registers.
    #[inline(always)]
    pub(in crate::engine) fn copy(self) -> Self {
        Self { place: self.place, source: self.source }
    }
}
