//! Takes serde's calls, and turns each into a part, a leaf or a container.

pub(super) mod container;
pub(super) mod iterator;
pub(super) mod map_key;
pub(super) mod resumable_root;
pub(super) mod serializer;
pub(super) mod wrapper;
