//! The types inside a [`Value`](super::Value), and their storage.

pub(crate) mod dict;
pub(super) mod float;
pub(super) mod int;
pub(super) mod list;
pub(super) mod record;
pub(super) mod slots;
pub(super) mod text;
pub(super) mod variant;
