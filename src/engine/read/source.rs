//! Where the user's types meet the engine.

use serde::Serialize;

use super::reader::Reader;
use super::slot::Slot;
use crate::base::error::Result;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::write::out::Out;

/// A value of any type. This is the only place where the user's types meet the engine.
pub(crate) trait Source {
    fn read(&self, place: &Place<'_>, out: &mut Out<'_>) -> Result<ReadResult>;
}

impl<T: Serialize + ?Sized> Source for &T {
    fn read(&self, place: &Place<'_>, out: &mut Out<'_>) -> Result<ReadResult> {
        T::serialize(self, Reader { place, out, slot: &mut Slot::default() })
    }
}
