//! Gives an error its path, and carries it up through code that keeps only its text.

use super::frame::Frame;
use super::place::Place;
use super::run::Run;
use crate::base::error::Error;
use crate::base::path::Path;
use crate::engine::write::out::Out;
use crate::engine::write::trace::Outcome;
use crate::selector::{Effects, Hits};

impl Run<'_> {
    /// User code and formats turn errors into text on the way up. So the real error is parked here
    /// with its path, and a summary travels in its place until [`Self::recover`] swaps it back at
    /// the top. Each container on the way calls this again, and the innermost path wins.
    pub(in crate::engine) fn fail(&self, error: Error, place: &Path) -> Error {
        let is_same =
            |failure: &Error| failure.is_summary(&error) && failure.path().starts_with(place);
        let known = self.failure.take().filter(is_same);
        let stand_in = known.as_ref().unwrap_or(&error).summary();
        self.failure.set(Some(known.unwrap_or_else(|| error.inside(place))));
        stand_in
    }

    /// The parked error, with its kind and path, if `error` is its summary. Otherwise user code has
    /// made an error of its own, which is returned as it is. Either way nothing stays parked.
    #[cold]
    pub(crate) fn recover(&self, error: Error) -> Error {
        self.failure.take().filter(|failure| failure.is_summary(&error)).unwrap_or(error)
    }
}

impl Place<'_> {
    /// Gives `error` this place's path, unless a place further in has done so.
    #[cold]
    pub(in crate::engine) fn locate(&self, error: Error) -> Error {
        let is_masked = |hits: &Hits| hits.effects.has(Effects::REDACT);
        let masked =
            self.frames().filter(|it| is_masked(it.own_hits()) || is_masked(it.step_hits()));
        match masked.last().map(|frame| frame.place).or(is_masked(self.hits).then_some(self)) {
            // Neither the message nor the path may tell what is inside.
            Some(mask) if self.run.is_diff() => {
                let kind = self.run.recover(error).kind();
                self.run
                    .fail(Error::new(kind, "this masked value cannot be compared"), &mask.path())
            }
            _ => self.run.fail(error, &self.path()),
        }
    }

    /// Tells the output and the trace that this value has failed, and gives `error` its path.
    #[cold]
    pub(in crate::engine) fn fail(&self, error: Error, out: &mut Out<'_>) -> Error {
        if let Out::Sink(sink) = out {
            sink.failed(self);
        }
        self.run.note(self.traced, |it| it.outcome = Outcome::Absent);
        self.locate(error)
    }
}

impl Frame<'_> {
    pub(crate) fn locate(&self, error: Error) -> Error {
        self.place.locate(error)
    }
}
