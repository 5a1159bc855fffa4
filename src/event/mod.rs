//! What the engine says about a value once the rules have run, and a tape to keep it on.
//!
//! A value is one leaf, or a container that opens, has parts and closes. The first event of each
//! value carries its key and its wrappers, so nothing goes out for a value that is dropped.

mod held_key;
mod record;
mod shape;
mod sink;
mod tape;
mod to_value;

pub(crate) use self::held_key::HeldKey;
pub(crate) use self::shape::{Container, Kind, Leaf, Name, Order, Scalar, Wrapper};
pub(crate) use self::sink::{At, Discard, Entry, Key, Sink, Space, Wrapped};
pub(crate) use self::tape::{KeyForm, RecordedPart, RecordedParts, Recording, Tape, View};
