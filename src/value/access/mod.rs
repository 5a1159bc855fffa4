//! Reads a value: by kind, key, position or path, or as a whole.

pub(super) mod key;
pub(super) mod lookup;
pub(super) mod read;
pub(super) mod walk;
