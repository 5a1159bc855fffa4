//! The set of things that the engine still has to do for one value.

use std::ops::{BitOr, BitOrAssign, Sub};

/// Most values have none, so one test rules out several.
#[derive(Clone, Copy, Default)]
pub(crate) struct Checks(u32);

impl Checks {
    /// It is dropped if it is `None`.
    pub(in crate::engine) const DROP_IF_NONE: Self = Self(1);
    /// It is dropped if its source is empty.
    pub(in crate::engine) const DROP_IF_EMPTY: Self = Self(1 << 1);
    /// It is dropped if the rules leave nothing in it.
    pub(in crate::engine) const DROP_IF_EMPTIED: Self = Self(1 << 2);
    /// It is only on the way to an include, so it is dropped if it is a leaf.
    pub(in crate::engine) const DROP_IF_LEAF: Self = Self(1 << 3);
    /// An inner policy may yet drop it.
    pub(in crate::engine) const INNER_MAY_DROP: Self = Self(1 << 4);
    /// No include has matched it or a container around it.
    pub(in crate::engine) const NOT_INCLUDED: Self = Self(1 << 5);
    /// A selector that hides or transforms has matched it.
    pub(in crate::engine) const HAS_EFFECT: Self = Self(1 << 6);
    /// A selector may match its type, or start there.
    pub(in crate::engine) const MATCH_TYPES: Self = Self(1 << 7);
    /// `<str>` may match it.
    pub(in crate::engine) const MATCH_STRINGS: Self = Self(1 << 8);
    /// The user's rules or defaults are asked about it.
    pub(in crate::engine) const ASK_USER_RULES: Self = Self(1 << 9);
    /// Its Rust type matters, so an inner policy's note about that is read.
    pub(in crate::engine) const READ_TYPE_NOTE: Self = Self(1 << 10);
    /// It is a struct whose computed fields are at hand.
    pub(in crate::engine) const COMPUTED: Self = Self(1 << 11);
    /// It is inside a newtype that the record factory gets.
    pub(in crate::engine) const IN_RECORD: Self = Self(1 << 12);
    /// It is read only as far as its first part, though a mask may have matched it.
    pub(in crate::engine) const PAST_MASK: Self = Self(1 << 13);
    /// It is asked for its human-readable form, whatever the output.
    pub(in crate::engine) const READABLE: Self = Self(1 << 14);
    /// Another member may end up with its name.
    pub(in crate::engine) const CHECK_DUPLICATES: Self = Self(1 << 15);
    /// Its first transform has matched a tag or a string, and not the wrappers around that.
    pub(in crate::engine) const INNER_MATCH: Self = Self(1 << 16);

    /// The checks that may drop a value for the shape of its source.
    pub(in crate::engine) const DROP_BY_SHAPE: Self = Self::DROP_IF_NONE
        .union(Self::DROP_IF_EMPTY)
        .union(Self::DROP_IF_LEAF)
        .union(Self::INNER_MAY_DROP);

    pub(in crate::engine) const fn empty() -> Self {
        Self(0)
    }

    pub(in crate::engine) const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub(in crate::engine) fn when(self, condition: bool) -> Self {
        Self(self.0 * u32::from(condition))
    }

    #[inline(always)]
    pub(in crate::engine) fn intersection(self, among: Self) -> Self {
        Self(self.0 & among.0)
    }

    #[inline(always)]
    pub(in crate::engine) fn intersects(self, any_of: Self) -> bool {
        self.0 & any_of.0 != 0
    }
}

impl BitOr for Checks {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        self.union(other)
    }
}

impl BitOrAssign for Checks {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl Sub for Checks {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
