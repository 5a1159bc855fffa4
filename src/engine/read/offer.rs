//! A value with its Rust type, before it has a place.

use std::any::type_name;

use serde::Serialize;

use super::source::Source;
use crate::base::error::Result;
use crate::conventions::type_name::TypeName;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::run::Run;
use crate::engine::decide::part::Part;
use crate::engine::write::out::Out;
use crate::event::{Leaf, Scalar};

/// A value of any type, as a caller offers the root and a container each of its parts.
#[derive(Clone, Copy)]
pub(crate) struct Offer<'a> {
    pub(crate) source: &'a dyn Source,
    pub(crate) type_name: TypeName,
}

impl<'a> Offer<'a> {
    #[inline(always)]
    pub(crate) fn of<T: Serialize + ?Sized>(value: &'a &T) -> Self {
        Self { source: value, type_name: type_name::<T> }
    }

    /// Reads the value as the root of a conversion, into `out`. A root that its tag or its type
    /// drops gives `None`.
    #[inline]
    pub(crate) fn read_root(self, run: &Run<'_>, out: &mut Out<'_>) -> Result<()> {
        let place = &Place::root(run, self.type_name);
        match (Part { place, source: self.source }).match_type(out) {
            Ok(ReadResult::Written) => Ok(()),
            Ok(_) => out.leaf(place, Leaf::Scalar(Scalar::None)),
            Err(error) => Err(run.recover(error)),
        }
    }
}
