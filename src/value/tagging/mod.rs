//! The tags that a tree carries, unseen, while a hook or a tool has it.

pub(super) mod loose_tags;
pub(super) mod marks;
