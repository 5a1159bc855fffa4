//! The set of things that the engine still has to do for one value.

use std::ops::{BitOr, BitOrAssign, Sub};

/// A set of flags on a value. Most values have none, so one test rules out several.
#[derive(Clone, Copy, Default)]
pub(crate) struct Checks(u32);

impl Checks {
    /// Drop the value if it is `None` or `()`. `exclude_none` sets this on each member.
    pub(in crate::engine) const DROP_IF_NONE: Self = Self(1);
    /// Drop the value if its source is empty, as `""` or `vec![]` is. `exclude_empty` sets this.
    pub(in crate::engine) const DROP_IF_EMPTY: Self = Self(1 << 1);
    /// Drop the container if no part of it stays, as `auth: { pw }` under `exclude("**.pw")`.
    /// `prune_empty` sets this.
    pub(in crate::engine) const DROP_IF_EMPTIED: Self = Self(1 << 2);
    /// The value is only on the way to an include. Under `include("a.b")`, `a: 1` is dropped, since
    /// a leaf cannot hold a `b`.
    pub(in crate::engine) const DROP_IF_LEAF: Self = Self(1 << 3);
    /// The value comes from an inner policy that may still drop it, as one with `exclude_none` does
    /// once it finds a `None`.
    pub(in crate::engine) const INNER_MAY_DROP: Self = Self(1 << 4);
    /// No include has matched the value or a container around it. Under `include("a.b")`, that
    /// holds for the root and for `a`.
    pub(in crate::engine) const NOT_INCLUDED: Self = Self(1 << 5);
    /// A selector that drops, masks or transforms has matched, as `redact("pw")` does at `pw`.
    pub(in crate::engine) const HAS_EFFECT: Self = Self(1 << 6);
    /// The policy has a selector such as `<Token>` or `User::pw`, so the value's type is looked up.
    pub(in crate::engine) const MATCH_TYPES: Self = Self(1 << 7);
    /// The policy has the selector `<str>`, which matches if the value turns out to be text.
    pub(in crate::engine) const MATCH_STRINGS: Self = Self(1 << 8);
    /// The value is a member, and the policy has a `filter`, a `rule` or `exclude_defaults`.
    pub(in crate::engine) const ASK_USER_RULES: Self = Self(1 << 9);
    /// The value's Rust type matters, as it does to `<Token>`. Behind an inner policy, the real
    /// type is only in the note that this policy leaves.
    pub(in crate::engine) const READ_TYPE_NOTE: Self = Self(1 << 10);
    /// The value is a struct that is being read a second time, now with its `computed` fields.
    pub(in crate::engine) const COMPUTED: Self = Self(1 << 11);
    /// The value is inside a newtype such as `Id(7)`, and the policy has a `record_factory` for
    /// that.
    pub(in crate::engine) const IN_RECORD: Self = Self(1 << 12);
    /// Set during a peek: ignore the masks that have matched so far, so that `exclude_none` can see
    /// that a masked field is `None`.
    pub(in crate::engine) const PAST_MASK: Self = Self(1 << 13);
    /// Answer `is_human_readable` with true for this one value. A raw BSON document then sends its
    /// fields and not its bytes, so that `exclude("doc.pw")` can act.
    pub(in crate::engine) const READABLE: Self = Self(1 << 14);
    /// Two members may end up with one name, as `a` and `b` do under `rename("a", "b")`.
    pub(in crate::engine) const CHECK_DUPLICATES: Self = Self(1 << 15);
    /// The first transform on the value matched inside its wrappers, as `transform("<str>", ..)`
    /// does in `Some("a")`. A format still gets the `Some`.
    pub(in crate::engine) const INNER_MATCH: Self = Self(1 << 16);

    /// A condition may be due at the value, as at each item under `exclude("posts{draft = true}")`.
    /// On a frame, it means that one is due, and that this read is only for the tests.
    pub(in crate::engine) const TEST: Self = Self(1 << 17);
    /// The value is a container that is being read a second time, after its conditions were tested.
    pub(in crate::engine) const TESTED: Self = Self(1 << 18);

    /// The checks that may drop a value at the start of its source, so that a short peek decides
    /// them.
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

    /// These checks if `condition` holds, and else none.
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
