//! What a value hands down to its parts.

/// What a value hands down to its parts.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub(in crate::engine) struct Scope {
    pub(in crate::engine) active: ActiveRules,
    pub(in crate::engine) sorting: Sorting,
    /// The answer to `is_human_readable`.
    pub(in crate::engine) is_readable: bool,
}

impl Scope {
    #[inline]
    pub(in crate::engine) fn has_selectors(self) -> bool {
        matches!(self.active, ActiveRules::All | ActiveRules::Selectors)
    }

    /// The rules that act inside what counts as one leaf: a map's key, or a type such as a TOML
    /// date.
    pub(in crate::engine) fn rules_in_leaf(self) -> ActiveRules {
        if self.active == ActiveRules::Nothing { ActiveRules::Nothing } else { ActiveRules::Guards }
    }
}

/// Which rules act on a value and on all that is inside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum ActiveRules {
    /// Every rule. This holds for the user's own value.
    All,
    /// Only selectors. This holds inside a user rule's replacement and inside a computed field, so
    /// `exclude_none` leaves a `None` there.
    Selectors,
    /// Only the tags `secret` and `no_repr`, which a repr obeys with no rule. This holds inside a
    /// map's key and a format's own leaf.
    Guards,
    /// No rule. This holds inside a hook's result, and for the value that `Field::value` gives.
    Nothing,
}

/// What goes out in sorted order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Sorting {
    Nothing,
    /// The items of each `HashSet`.
    Sets,
    SetsAndKeys,
}
