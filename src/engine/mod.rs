//! Reads a value through serde, asks the rules about each part, and writes what stays.
//!
//! ```text
//! reader ─> part ─> effects ─> reader ─> leaf ─> out
//! ```
//!
//! `reader` is the serializer. Every field, entry and item goes through `Writing::part`, and every
//! selector's effect through `Part::apply_effects`. A container is written at once, and taken back if it
//! does not stay. docs/architecture.md follows one field.

mod context;
mod decide;
mod interop;
mod peek;
mod read;
mod write;

pub(crate) use self::context::frame::Frame;
pub(crate) use self::context::place::Place;
pub(crate) use self::context::read_result::ReadResult;
pub(crate) use self::context::run::Run;
pub(crate) use self::context::target::Target;
pub(crate) use self::decide::part::Part;
pub(crate) use self::peek::Peeker;
pub(crate) use self::read::offer::Offer;
pub(crate) use self::read::reader::Reader;
pub(crate) use self::read::resumable_root::{Call, ResumableRoot, needs_root, read_unseen};
pub(crate) use self::read::slot::Slot;
pub(crate) use self::read::wrapper::Rewrapped;
pub(crate) use self::write::out::Out;
pub(crate) use self::write::sink::{Items, Sink};
pub(crate) use self::write::trace::{Outcome, Reason, Trace, Traced};
