//! Judges the new value.

pub(super) mod verify;

pub(super) mod guarantee;
pub(super) mod trial;
