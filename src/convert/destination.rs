//! Where the plain conversion puts each value.

use serde::Serialize;

use crate::base::error::Result;
use crate::base::limits::Depth;
use crate::value::{Value, push};

/// Where a finished value goes.
pub(crate) trait Destination {
    type Ok;

    fn put(self, value: Value) -> Self::Ok;
}

/// Hands the value to the caller.
pub(crate) struct Return;

impl Destination for Return {
    type Ok = Value;

    #[inline]
    fn put(self, value: Value) -> Value {
        value
    }
}

/// Writes the value straight into its container, which saves moving it through each caller.
impl Destination for &mut Vec<Value> {
    type Ok = ();

    #[inline(always)]
    fn put(self, value: Value) {
        push(self, value);
    }
}

/// A destination with its depth. `tree` makes it a serializer.
pub(crate) struct Tree<D> {
    pub(super) to: D,
    pub(super) depth: Depth,
    /// A function keeps the cost at one word until the name is needed.
    pub(super) type_name: fn() -> &'static str,
}

impl<D: Destination> Tree<D> {
    #[inline]
    pub(crate) fn write<T: Serialize + ?Sized>(to: D, depth: Depth, value: &T) -> Result<D::Ok> {
        value.serialize(Self { to, depth, type_name: std::any::type_name::<T> })
    }
}
