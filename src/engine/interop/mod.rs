//! Values that are more than serde's calls say: an inner policy's, and a format's own types.

pub(super) mod format_types;
pub(super) mod stacking;
