//! Notices a list or a map that a look has used up.
//!
//! To tell whether `prune_empty` keeps a value, `apply` looks into it as far as the first part that
//! stays. A source on that way which can be read only once is empty when its turn comes, and would
//! be pruned in silence. So the run remembers where the look has found parts.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::checks::Checks;
use super::out::Out;
use super::slot::{Frame, Reach};
use crate::base::error::{Error, Result};

/// How many places are remembered. Counting a map looks into each row, and memory must not grow.
const MAX_PLACES: usize = 64;

impl Frame<'_> {
    /// Remembers this container, which has parts and stays, if such a look is reading it.
    pub(super) fn note_filled(&self, out: &Out<'_, '_>) {
        if matches!(out, Out::Look(looker) if looker.uses_up())
            && self.slot.checks.has(Checks::PRUNE | Checks::WAIT)
            && self.container.kind.is_collection()
        {
            let mut filled = self.slot.run.filled.borrow_mut();
            filled.truncate(MAX_PLACES - 1);
            filled.push_front(self.place());
        }
    }

    /// Fails if this container, whose source has offered no part, had one during a look.
    #[inline]
    pub(super) fn check_unspent(&self) -> Result<()> {
        let filled = self.slot.run.filled.borrow();
        // What a hook returns stands in its argument's place, and may well be empty.
        if !filled.is_empty() && self.scope.reach == Reach::All && filled.contains(&self.place()) {
            return Err(Error::changed_length());
        }
        Ok(())
    }

    /// A hash of the path, which takes no allocation.
    #[inline(never)]
    fn place(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        for (slot, frame) in self.slot.chain() {
            (slot.label, frame.position()).hash(&mut hasher);
        }
        hasher.finish()
    }
}
