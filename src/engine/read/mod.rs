//! Takes serde's calls, and turns each into a part, a leaf or a container.

pub(super) mod iterator;
pub(super) mod map_key;
pub(super) mod offer;
pub(super) mod open;
pub(super) mod reader;
pub(super) mod resumable_root;
pub(super) mod slot;
pub(super) mod source;
pub(super) mod wrapper;
