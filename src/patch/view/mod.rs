//! Reads the old value: what the policy shows of it, and what it hides.

pub(super) mod client_view;

pub(super) mod survey;

pub(super) mod lookup;
