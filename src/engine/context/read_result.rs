//! What became of a value.

/// What became of a value. It is one word wide, so that a result comes back in registers.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub(crate) enum ReadResult {
    /// The value went out, as it is or masked or replaced.
    Written,
    /// This policy dropped the value, as `exclude_none` does with `None`.
    Dropped,
    /// An inner policy dropped the value, as the `None` in
    /// `outer.to_json(&without_none.apply(&v))`. To the outer policy the part never existed, so it
    /// has no position and is in no report.
    DroppedByInner,
    /// A sink left the part unread and wants no more of its container, as a repr does when it has
    /// no room for more items of a long list.
    NotWanted,
    /// The value is a struct with `computed` fields, or a container that a condition has tested, and
    /// nothing has been written yet. Its `Serialize` may hold a lock. So that returns first, and
    /// `Part::serialize` starts over.
    ReadAgain,
}
