//! How a container knows one of its parts.

use super::buffer::Buffer;
use crate::base::path::Segment;

#[derive(Clone, Copy)]
pub(super) enum Label<'a> {
    /// A struct's field, a variant's step, or a name that the policy gives.
    Field(&'static str),
    Entry {
        key: &'a Buffer,
        /// The name by which selectors know the key.
        text: &'a str,
        /// Whether JSON can hold the key.
        is_plain: bool,
    },
    Item(usize),
}

impl<'a> Label<'a> {
    /// The name of a member.
    #[inline]
    pub(super) fn name(self) -> Option<&'a str> {
        match self {
            Self::Field(name) => Some(name),
            Self::Entry { text, .. } => Some(text),
            Self::Item(_) => None,
        }
    }

    pub(super) fn segment(self) -> Segment {
        match self {
            Self::Field(name) => Segment::Member(compact_str::CompactString::const_new(name)),
            Self::Entry { text, .. } => Segment::member(text),
            Self::Item(position) => Segment::Item(position),
        }
    }

    /// The key to hold for a member.
    pub(super) fn to_key(self) -> Option<Buffer> {
        match self {
            Self::Field(name) => Some(Buffer::Field(name)),
            Self::Entry { key, .. } => Some(key.clone()),
            Self::Item(_) => None,
        }
    }
}
