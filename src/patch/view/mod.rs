//! Reads a value: what the policy shows of it, what it hides, and what it lets a client write.
//!
//! Each group of modules imports only from the groups after it.

pub(super) mod client_view;

pub(super) mod survey;

mod flags;

pub(super) mod keyed;

pub(super) mod lookup;
