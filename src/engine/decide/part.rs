//! A value in its place, and rungs 2 to 5 of the ladder of reads.
//!
//! Each rung skips the rules of those above it. `engine/mod.rs` says which one to call.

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
    /// Rung 2: lets a sink take the part unread. `apply` does so, since a format reads each value
    /// itself.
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

    /// Rung 3: adds the selectors for the value's Rust type, such as `<Token>` and `User::pw`.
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

    /// The slow half of [`Self::match_type`], for a type that some selector may name.
    #[cold]
    #[inline(never)]
    fn add_type_selectors(self, out: &mut Out<'_>) -> Result<ReadResult> {
        let (run, spare) = (self.place.run, &mut None);
        let edge =
            run.edge(self.place.state, Transition::RustType((self.place.at.type_name)()), spare);
        let mut place =
            Place { state: run.rules.table.follow(self.place.state, edge), ..*self.place };
        // Under `redact("<Token>")`, a `Token` is masked unread, even if it would serialize as
        // `None`.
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

    /// Rung 4: drops or masks the value, if the selectors that have matched it say so. A transform
    /// needs the value first, so it runs later, in `hooks.rs`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn apply_effects(self, out: &mut Out<'_>) -> Result<ReadResult> {
        if self.place.checks.intersects(Checks::HAS_EFFECT | Checks::TEST) {
            cold_path();
            if self.place.is_hidden_or_untested() {
                return self.copy().hide(out);
            }
        }
        self.serialize(out)
    }

    /// Rung 5: runs the value's `Serialize`, **even if a selector hides it**.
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
        let result = if is_due { self.copy().second_read()(self.copy(), out) } else { result };
        result.map_err(|error| self.place.fail(error, out))
    }

    /// Reads the value onto a tape, from rung 3. The caller gives the tape back to `Run::tapes`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn record(self, keeps_types: bool) -> Result<(ReadResult, Box<Tape>)> {
        let mut tape = self.place.run.tapes.take();
        tape.clear(keeps_types);
        let mut out = Out::Tape(tape);
        let result = self.match_type(&mut out)?;
        Ok((result, if let Out::Tape(tape) = out { tape } else { Box::default() }))
    }

    /// A copy to pass to a cold function. That call needs its argument in memory, and with a copy
    /// the original can stay in registers on the hot path.
    #[inline(always)]
    pub(in crate::engine) fn copy(self) -> Self {
        Self { place: self.place, source: self.source }
    }
}
