//! The tree, with no policy.

mod cpython;
mod dict;
mod from_value;
mod to_value;
