//! The two sinks that the engine calls directly: JSON text and the tree.

mod json;
mod tree;

pub(crate) use self::json::{JsonText, SpellNonFinite};
pub(crate) use self::tree::Builder;
