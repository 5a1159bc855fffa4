//! What an output needs from the engine.

use std::cell::RefCell;

use crate::engine::write::trace::Trace;
use crate::value::Digests;

/// What an output needs from the engine, beyond the events.
#[derive(Clone, Copy)]
pub(crate) enum Target<'a> {
    /// JSON text or a tree, which need nothing more.
    Plain,
    /// A repr, in which the tags `secret` and `no_repr` act with no rule.
    Repr,
    /// A serde format, through `apply`. If that is an outer policy, it may want each value's tags
    /// and Rust type.
    Format { wants_tags: bool },
    /// CSV, which takes raw JSON apart.
    #[cfg(feature = "csv")]
    Csv,
    /// What becomes of each part goes into this trace.
    Trace(&'a RefCell<Trace>),
    /// A tree in which each mask carries a digest of what it hides.
    Diff(&'a Digests),
}
