//! The rules that take no selector.

/// A rule that drops or replaces a member for its value, and not for its path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RuleKind {
    ExcludeNone,
    ExcludeEmpty,
    ExcludeDefaults,
    PruneEmpty,
    /// A closure that keeps or drops.
    Filter,
    /// A [`Rule`](super::Rule), which may also replace.
    Rule,
}

impl RuleKind {
    /// The builder method that asks for it, as a report names it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::ExcludeNone => "exclude_none",
            Self::ExcludeEmpty => "exclude_empty",
            Self::ExcludeDefaults => "exclude_defaults",
            Self::PruneEmpty => "prune_empty",
            Self::Filter => "filter",
            Self::Rule => "rule",
        }
    }
}
