//! The standard traits and serde's, for the whole tree.

pub(super) mod compare;
pub(super) mod de;
pub(super) mod from;
pub(super) mod private;
pub(super) mod ser;
