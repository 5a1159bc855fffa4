//! Translates the body from the names that go out into those of the source.

pub(super) mod edit;

pub(super) mod echo;
pub(super) mod names;
