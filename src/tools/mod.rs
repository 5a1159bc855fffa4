//! What people do with a dict once they have it: merge, replace, write by path, flatten and
//! compare. Only `patch` depends on these.

mod compare;
mod diff;
mod flatten;
mod keys;
mod merge;
pub(crate) mod paths;
mod reorder;
mod replace;
pub(crate) mod update;

pub use self::diff::{Diff, Difference, diff};
pub use self::replace::{from_dict_strict, replace};
