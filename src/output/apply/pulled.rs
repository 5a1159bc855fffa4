//! The values that a format enters, and the format as the engine sees it.

use std::cell::Cell;

use crate::base::error::Result;
use crate::conventions::type_name::TypeName;
use crate::engine::{Part, ReadResult};
use crate::event::{Key, Kind, Leaf, Recording, Wrapped, Wrapper};

/// What the format is told about lengths.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lengths {
    Counted,
    /// It ignores them.
    Uncounted,
    /// It is another policy's reader. That takes a part back if it turns out to be dropped, so
    /// nothing is counted or recorded, and a part that it does not want is never entered.
    Relayed,
}

/// How one value is written.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub(super) lengths: Lengths,
    /// How many containers around it stream.
    pub(super) level: u8,
    /// The tag that each of its parts gets.
    pub(super) tag: Option<&'static str>,
}

/// A value for a format to enter. `Origin` knows this type by its name.
#[derive(Clone, Copy)]
pub(super) enum Pulled<'a> {
    Live(&'a Live<'a>),
    Recorded(Recording<'a>),
    Leaf(&'a Leaf<'a>, TypeName),
    Wrapped(Wrapper, TypeName, &'a Pulled<'a>),
}

impl Pulled<'_> {
    /// Calls `then` with this value inside the wrappers that the format has yet to get.
    pub(super) fn inside(
        self,
        wrapped: Option<&Wrapped<'_>>,
        then: &mut dyn FnMut(Pulled<'_>) -> Result<()>,
    ) -> Result<()> {
        match wrapped.filter(|link| !link.is_written) {
            Some(link) => {
                Pulled::Wrapped(link.wrapper, link.type_name, &self).inside(link.outer, then)
            }
            None => then(self),
        }
    }
}

/// A value that is read from its source when the format enters it.
pub(super) struct Live<'a> {
    pub(super) part: Part<'a>,
    /// What is read instead if the format enters it a second time, as toml does.
    pub(super) again: Option<Part<'a>>,
    pub(super) plan: Plan,
    /// `None` until it has been entered.
    pub(super) result: Cell<Option<ReadResult>>,
}

impl<'a> Live<'a> {
    pub(super) fn new(part: Part<'a>, plan: Plan) -> Self {
        Self { part, again: None, plan, result: Cell::new(None) }
    }

    pub(super) fn result(&self) -> ReadResult {
        self.result.get().unwrap_or(ReadResult::Written)
    }
}

/// A format's serializer, whatever its type.
pub(super) trait Outlet {
    fn whole(&mut self, value: Pulled<'_>) -> Result<()>;
    fn open(&mut self, kind: &Kind, len: Option<usize>, resizes: bool) -> Result<()>;
    fn part(&mut self, key: Key<'_>, value: Pulled<'_>) -> Result<()>;
    fn skip(&mut self, name: &'static str) -> Result<()>;
}
