//! What the engine says about a value once the rules have run, and a tape to keep it on.
//!
//! A value is one leaf, or a container that opens, has parts and closes. The first event of each
//! value carries its key and its wrappers.

mod play;
mod record;
mod shape;
mod tape;
mod to_value;
mod writer;

pub(crate) use self::play::Starts;
pub(crate) use self::shape::{Container, Kind, Leaf, Name, Order, Scalar, Stays, Wrapper};
pub(crate) use self::tape::{KeyForm, RecordedPart, RecordedParts, Recording, Tape, View};
pub(crate) use self::writer::{At, Entry, Key, Space, Wrapped, Writer};
