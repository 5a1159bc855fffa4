//! The steps of a policy. `part` is the route that leads through the others.

pub(super) mod computed;
pub(super) mod duplicate_names;
pub(super) mod effects;
pub(super) mod hooks;
pub(super) mod leaf;
pub(super) mod opening;
pub(super) mod part;
pub(super) mod route;
pub(super) mod type_selectors;
pub(super) mod user_rules;
