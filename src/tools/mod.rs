//! What people do with a dict once they have it: merge, replace, write by path, flatten and
//! compare. Only `patch` depends on these.

mod compare;
mod diff;
mod flatten;
mod merge;
pub(crate) mod paths;
mod replace;
pub(crate) mod update;

pub use self::diff::{Diff, Difference, diff};
pub use self::replace::{from_dict_strict, replace};
