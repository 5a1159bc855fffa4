//! A condition as it is parsed: the `{draft = true, author.id != $viewer}` of a selector.

use compact_str::CompactString;

use crate::base::path::Segment;

/// The most different conditions in one policy. Each has one bit in a [`ConditionSet`].
pub(crate) const MAX_CONDITIONS: usize = 64;

/// Some of a policy's conditions, each by the bit of its position in `Matcher::conditions`.
pub(crate) type ConditionSet = u64;

/// It holds if all its clauses do. It has at least one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Condition {
    pub(crate) clauses: Vec<Clause>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Clause {
    /// The member that is tested. With no steps, it is the value itself.
    pub(crate) path: Vec<Segment>,
    /// Whether the operator starts with `!`.
    pub(crate) is_negated: bool,
    /// Whether the operator is `~`, and not `=`.
    pub(crate) is_pattern: bool,
    pub(crate) operand: Operand,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Null,
    Bool(bool),
    /// As it was typed, which is valid JSON.
    Number(CompactString),
    Text(CompactString),
    Variable(CompactString),
}

/// What kind of value a condition is put to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    /// A list or a tuple.
    List,
    Other,
}

impl Condition {
    /// Whether it is put to a list itself, as `{[0] = "a"}` is. Any other is put to each item.
    pub(crate) fn is_for_list(&self) -> bool {
        matches!(self.clauses.first().and_then(|it| it.path.first()), Some(Segment::Item(_)))
    }
}

/// The positions of the conditions in `set`.
pub(crate) fn members_of(set: ConditionSet) -> impl Iterator<Item = usize> {
    let without_lowest = |rest: &ConditionSet| Some(rest & (rest - 1)).filter(|&it| it != 0);
    let rests = std::iter::successors(Some(set).filter(|&it| it != 0), without_lowest);
    rests.map(|rest| rest.trailing_zeros() as usize)
}
