//! The two buffers besides the tape that the engine writes to: JSON text and the tree.

mod batches;
mod json;
mod tree;

pub(crate) use self::batches::{BATCH, Batches};
pub(crate) use self::json::{JsonText, SpellNonFinite};
pub(crate) use self::tree::Tree;
