//! The steps of a policy, in the order in which a part meets them.
//!
//! - `route` finds the part's place, and drops it if its path says so.
//! - `user_rules` asks `filter`, `rule` and `exclude_defaults`.
//! - `part` is the rest of the ladder, and `effects` drops or masks for it.
//! - `leaf` decides about a leaf. `opening` and `type_selectors` prepare a container.
//! - `conditions` tests a leaf, or the members of a container, for selectors such as `a{x = 1}`.
//! - `computed` adds fields to a struct, and `hooks` runs factories and transforms.
//! - `duplicate_names` checks the name under which a member has gone out.

pub(super) mod computed;
pub(super) mod conditions;
pub(super) mod duplicate_names;
pub(super) mod effects;
pub(super) mod hooks;
pub(super) mod leaf;
pub(super) mod opening;
pub(super) mod part;
pub(super) mod route;
pub(super) mod type_selectors;
pub(super) mod user_rules;
