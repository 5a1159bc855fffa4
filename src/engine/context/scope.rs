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

    /// The active inside a key or a private leaf.
    pub(in crate::engine) fn rules_in_leaf(self) -> ActiveRules {
        if self.active == ActiveRules::Nothing { ActiveRules::Nothing } else { ActiveRules::Guards }
    }
}

/// Which rules act on a value and on all that is inside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum ActiveRules {
    All,
    /// Selectors, but no value rule or factory: a replacement or a computed field.
    Selectors,
    /// Only the tags that a repr obeys: a map's key, or a format's private type.
    Guards,
    /// None: what a hook has returned, or the source as a rule asks for it.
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
