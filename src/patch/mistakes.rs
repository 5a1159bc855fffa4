//! Collects the mistakes of one body.

use crate::base::error::{Cause, Error};
use crate::base::path::Path;

pub(super) const MAX_MISTAKES: usize = 16;

/// Each has its path in the body's names.
#[derive(Default)]
pub(super) struct Mistakes {
    pub(super) all: Vec<Error>,
    /// The places at and inside which any further mistake would follow from one that is known.
    settled: Vec<Path>,
}

impl Mistakes {
    pub(super) fn is_full(&self) -> bool {
        self.all.len() == MAX_MISTAKES
    }

    /// Adds `error`, unless it follows from an earlier one. It says whether there is room for more.
    pub(super) fn add(&mut self, error: Error) -> bool {
        let is_known = self.settled.iter().any(|it| error.path().starts_with(it))
            || self.all.iter().any(|it| it.is_same(&error));
        if !is_known && !self.is_full() {
            // A missing field has the path of its struct, whose other members may have mistakes of their own.
            if !matches!(error.cause(), Cause::MissingField(_)) {
                self.settled.push(error.path().clone());
            }
            self.all.push(error);
        }
        !self.is_full()
    }

    /// From now on, takes no mistake at or inside `path`.
    pub(super) fn settle(&mut self, path: Path) {
        self.settled.push(path);
    }
}
