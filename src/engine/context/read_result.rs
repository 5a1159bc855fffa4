//! What became of a value.

/// What became of a value. It is one word wide, so that a result comes back in registers.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub(crate) enum ReadResult {
    Written,
    Dropped,
    /// An inner policy has dropped it, so for this one it never was.
    DroppedByInner,
    /// A sink has left it unread, and wants no more parts of its container.
    NotWanted,
    /// It is a struct with computed fields. They are worked out once its `Serialize` has returned,
    /// since that may hold a lock which they need.
    ReadAgain,
}
