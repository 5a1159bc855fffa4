//! What people do with a dict once they have it: merge, replace, patch, write by path, flatten
//! and compare. Nothing else in the crate depends on these.

mod compare;
mod diff;
mod flatten;
mod merge;
mod patch;
mod paths;
mod replace;
mod update;

pub use self::diff::{Diff, Difference, diff};
pub use self::replace::{from_dict_strict, replace};
