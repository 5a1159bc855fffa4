//! Judges the body and the new value.
//!
//! `guarantee` keeps the promise. `screen` and `verify` refuse most bad bodies before it, with a
//! better error and whatever the hidden members hold.
//!
//! Each group of modules imports only from the groups after it.

pub(super) mod verify;

pub(super) mod screen;

pub(super) mod guarantee;
pub(super) mod trial;
