//! Translates the body from the names that go out into those of the source.
//!
//! Each group of modules imports only from the groups after it.

pub(super) mod translate;

pub(super) mod fills;
pub(super) mod names;

pub(super) mod trail;

pub(super) mod edit;
pub(super) mod path_rules;

pub(super) mod echo;
