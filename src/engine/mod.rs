//! Reads a value through serde, asks the rules about each part, and sends events to an output.
//!
//! ```text
//! reader ─> compound ─> leaf ─> out
//! ```
//!
//! Most fields take just that way: `reader` is the serializer, `compound` finds a field in the
//! table and gives it a slot, `leaf` lets it stay, and `out` hands it to a sink.
//! docs/architecture.md follows one.
//!
//! Each group of modules below imports only from the groups after it.

mod open_root;
mod reader;

mod iterator;
mod scalar;

mod opening;

mod compound;

mod computed;
mod screen;

mod key;
mod member;
mod mode;
mod raw;

mod judge;

mod frame;
mod leaf;
mod wrapper;

mod verdict;

mod announce;
mod hooks;
mod spent;

mod audit;
mod out;

mod slot;

mod run;

mod checks;
mod names;

pub(crate) use self::hooks::MASK;
pub(crate) use self::open_root::{Call, OpenRoot, needs_root, read_unseen};
pub(crate) use self::opening::Room;
pub(crate) use self::out::{Looker, Out, Outcome, Part, Puller, Source};
pub(crate) use self::reader::Reader;
pub(crate) use self::run::{Run, Target};
pub(crate) use self::slot::Slot;

use crate::base::error::Result;
use crate::conventions::type_name::TypeName;
use crate::event::{Leaf, Scalar};

/// A value of any type, as the root of a conversion.
#[derive(Clone, Copy)]
pub(crate) struct Root<'a> {
    pub(crate) source: &'a dyn Source,
    pub(crate) type_name: TypeName,
}

impl<'a> Root<'a> {
    #[inline]
    pub(crate) fn of<T: serde::Serialize + ?Sized>(value: &'a &T) -> Self {
        Self { source: value, type_name: std::any::type_name::<T> }
    }

    /// Reads the value into `out`. A root that its tag or its type drops gives `None`.
    #[inline]
    pub(crate) fn read(self, run: &Run<'_>, mut out: Out<'_, '_>) -> Result<()> {
        let slot = &Slot::root(run, self.type_name);
        match (Part { slot, source: self.source }).read(out.by_ref()) {
            Ok(outcome) if outcome.is_sent() => Ok(()),
            Ok(_) => out.leaf(slot, Leaf::Scalar(Scalar::None)),
            Err(error) => Err(run.recover(error)),
        }
    }
}
