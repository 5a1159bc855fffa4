//! The events, as the trait of whatever writes them.

use super::shape::{Container, Kind, Leaf, Name, Wrapper};
use super::tape::{KeyForm, Recording};
use crate::base::error::Result;
use crate::conventions::type_name::{TypeName, unseen};

/// How a container knows one of its parts.
#[derive(Clone, Copy)]
pub(crate) enum Key<'a> {
    /// An item, or the root.
    None,
    Field(&'a Name),
    Entry(&'a Entry<'a>),
}

impl<'a> Key<'a> {
    #[inline]
    pub(crate) fn text(self) -> Option<&'a str> {
        match self {
            Self::None => None,
            Self::Field(name) => Some(name.text),
            Self::Entry(entry) => Some(entry.text),
        }
    }
}

/// A map's key.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    /// The name by which paths know it: its JSON text, or else what it prints as.
    pub(crate) text: &'a str,
    pub(crate) form: KeyForm,
    /// The key itself, unless it is a plain string.
    pub(crate) value: Option<Recording<'a>>,
}

/// The wrappers around a value, innermost first.
#[derive(Clone, Copy)]
pub(crate) struct Wrapped<'a> {
    pub(crate) wrapper: Wrapper,
    /// The Rust type of the value that is this wrapper.
    pub(crate) type_name: TypeName,
    /// Whether the output has been given this wrapper already, and so those around it.
    pub(crate) is_written: bool,
    pub(crate) outer: Option<&'a Wrapped<'a>>,
}

impl<'a> Wrapped<'a> {
    /// The link for the value at `at`, which has turned out to be `wrapper`.
    #[inline]
    pub(crate) fn around(at: &At<'a>, wrapper: Wrapper) -> Self {
        Self { wrapper, type_name: at.type_name, is_written: false, outer: at.wrapped }
    }
}

/// What is written with a value's first event.
#[derive(Clone, Copy)]
pub(crate) struct At<'a> {
    pub(crate) key: Key<'a>,
    pub(crate) wrapped: Option<&'a Wrapped<'a>>,
    /// The Rust type inside all the wrappers.
    pub(crate) type_name: TypeName,
}

impl<'a> At<'a> {
    /// An item or the root, with no wrappers.
    pub(crate) const BARE: Self = Self::of(Key::None);

    #[inline]
    pub(crate) const fn of(key: Key<'a>) -> Self {
        Self { key, wrapped: None, type_name: unseen }
    }

    #[inline]
    pub(crate) fn key_only(&self) -> Self {
        Self { wrapped: None, ..*self }
    }

    /// All the wrappers, innermost first.
    pub(crate) fn links(&self) -> impl Iterator<Item = &'a Wrapped<'a>> + use<'a> {
        std::iter::successors(self.wrapped, |link| link.outer)
    }

    /// Those that have yet to be written.
    pub(crate) fn wrappers(&self) -> impl Iterator<Item = Wrapper> + use<'a> {
        self.links().take_while(|link| !link.is_written).map(|link| link.wrapper)
    }

    pub(crate) fn outermost_first(&self) -> smallvec::SmallVec<[Wrapper; 4]> {
        let mut wrappers: smallvec::SmallVec<_> = self.wrappers().collect();
        wrappers.reverse();
        wrappers
    }
}

/// What a writer that shortens its output still takes.
pub(crate) enum Space {
    Free,
    /// Only a mark that there was more.
    ForMark,
    None,
}

/// Takes the events of one value. It makes no decisions about members.
pub(crate) trait Writer {
    fn leaf(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()>;

    fn open(&mut self, _at: &At<'_>, _container: &Container) -> Result<()> {
        Ok(())
    }

    fn close(&mut self, _kind: &Kind) -> Result<()> {
        Ok(())
    }

    /// A struct's field does not go out.
    fn skip(&mut self, _name: &'static str) -> Result<()> {
        Ok(())
    }

    /// What the open container still takes.
    fn space(&self) -> Space {
        Space::Free
    }

    /// The open container had room only for a mark, and has another part.
    fn cut(&mut self) -> Result<()> {
        Ok(())
    }

    /// The value at `at` has failed, perhaps before its first event.
    fn failed(&mut self, _at: &At<'_>, _level: u32) {}
}
