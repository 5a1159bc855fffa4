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
    /// Keeps `error` as having happened at `place`, unless it stands in for one further in.
    pub(in crate::engine) fn fail(&self, error: Error, place: &Path) -> Error {
        let is_same =
            |failure: &Error| failure.is_summary(&error) && failure.path().starts_with(place);
        let known = self.failure.take().filter(is_same);
        let stand_in = known.as_ref().unwrap_or(&error).summary();
        self.failure.set(Some(known.unwrap_or_else(|| error.inside(place))));
        stand_in
    }

    /// The error that `error` stands in for, with its kind and path.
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
