//! The state of the conditions that are being tested.

use std::cell::{Cell, RefCell};

use crate::selector::condition::ConditionSet;

/// A container may be tested at two steps: as itself, and past its variant's name.
pub(in crate::engine) type BothSteps = [ConditionSet; 2];

/// Only one container is tested at a time, since no rule acts on what a test reads.
#[derive(Default)]
pub(in crate::engine) struct Testing {
    /// The conditions that the container being opened must be tested for.
    pub(in crate::engine) due: Cell<BothSteps>,
    /// The conditions that hold for the container whose place has `Checks::TESTED`.
    pub(in crate::engine) held: Cell<BothSteps>,
    /// Whether the container that has just been tested is a list or a map with parts.
    pub(in crate::engine) had_items: Cell<bool>,
    /// Whether a container has been tested, and not yet read again.
    pub(in crate::engine) is_pending: Cell<bool>,
    /// One for each clause of each condition that is due, in order.
    pub(in crate::engine) found: RefCell<smallvec::SmallVec<[Found; 16]>>,
}

/// What has been found for one clause.
#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct Found {
    /// Whether the tested member is there.
    pub(in crate::engine) exists: bool,
    /// Whether it, or an item of it, fits the operand.
    pub(in crate::engine) fits: bool,
}

impl Found {
    pub(in crate::engine) fn add(&mut self, other: Self) {
        self.exists |= other.exists;
        self.fits |= other.fits;
    }
}
