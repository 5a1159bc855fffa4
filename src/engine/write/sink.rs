//! The outputs that are no buffers.

use crate::base::error::Result;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::decide::part::Part;
use crate::event::{Container, Leaf, Recording};

/// An output that is no buffer, such as a repr, a format or a peek.
///
/// `part`, `wrapped` and `iterator` offer it a value unread. It returns `Some` if it has dealt with
/// the value itself, and `None` to have the engine read it and send the events.
pub(crate) trait Sink {
    fn leaf(&mut self, _place: &Place<'_>, _leaf: Leaf<'_>) -> Result<()> {
        Ok(())
    }

    /// Says whether it wants the container's parts.
    fn open(&mut self, _frame: &Frame<'_>, _container: &Container) -> Result<bool> {
        Ok(true)
    }

    fn close(&mut self, _frame: &Frame<'_>) -> Result<()> {
        Ok(())
    }

    /// The open container does not stay, or has failed.
    fn take_back(&mut self) {}

    /// A struct's field does not go out.
    fn skip(&mut self, _name: &'static str) -> Result<()> {
        Ok(())
    }

    /// Whether this container must come whole, as a recording.
    fn wants_whole(&self, _container: &Container) -> bool {
        false
    }

    fn recording(&mut self, _place: &Place<'_>, _recording: Recording<'_>) -> Result<()> {
        Ok(())
    }

    /// Offers a part that neither its path nor a user rule has dropped. It may still be masked, so
    /// read it only with `match_type`, `peek` or `record`.
    fn part(&mut self, _part: Part<'_>) -> Option<Result<ReadResult>> {
        None
    }

    /// Offers the value inside `Some`, a newtype or a tag.
    fn wrapped(&mut self, _part: Part<'_>) -> Option<Result<ReadResult>> {
        None
    }

    /// Offers a list or a map whose iterator may run only once.
    fn iterator(&mut self, _part: Part<'_>, _items: &dyn Items) -> Option<Result<ReadResult>> {
        None
    }

    /// Whether to read no further than this tag.
    fn stops_at(&mut self, _newtype: &'static str) -> bool {
        false
    }

    /// Whether it takes what goes out. If not, no hook runs and nothing is sorted for it.
    fn takes_values(&self) -> bool {
        true
    }

    /// How many characters of a text it can use, if not all.
    fn useful_chars(&self) -> Option<usize> {
        None
    }

    /// The value at `place` has failed, perhaps before its first event.
    fn failed(&mut self, _place: &Place<'_>) {}
}

/// Takes every event, and keeps none.
impl Sink for () {}

/// The items of an iterator that is not borrowed, and so may give them only once.
pub(crate) trait Items {
    fn has_any(&self) -> bool;

    /// Whether it claims a length that a rule may change.
    fn may_resize(&self) -> bool;

    /// Throws away those that are left.
    fn drain_input(&self);
}
