//! A value with its Rust type, before it has a place.

use std::any::type_name;

use serde::Serialize;

use super::source::Source;
use crate::conventions::type_name::TypeName;

/// A part as its container offers it.
#[derive(Clone, Copy)]
pub(crate) struct Offer<'a> {
    pub(in crate::engine) source: &'a dyn Source,
    pub(in crate::engine) type_name: TypeName,
}

impl<'a> Offer<'a> {
    #[inline(always)]
    pub(crate) fn of<T: Serialize + ?Sized>(value: &'a &T) -> Self {
        Self { source: value, type_name: type_name::<T> }
    }
}
