//! Applies a merge patch to a typed value: the core of `replace` and `patch`.
//!
//! The value becomes a tree, the patch is merged into it, and the type reads the result. serde tells
//! little about a type, so the rest is found by trial: the type reads a tree that differs in one place.
//!
//! Each module below imports only from those after it.

mod loss;

mod blame;

mod nulls;

mod round_trips;

mod members;

mod parts;

pub(crate) use blame::member_at_fault;
pub(crate) use loss::Update;
pub(crate) use members::{Member, address, by_field, members};
pub(crate) use nulls::merged;
pub(crate) use parts::Parts;
pub(crate) use round_trips::{RoundTrips, Use};

use crate::base::error::{Error, ErrorKind, Result};
use crate::value::Value;

pub(crate) fn check_is_dict(patch: &Value) -> Result<()> {
    if patch.as_dict().is_some() || patch.members().is_some() {
        return Ok(());
    }
    let found = patch.unwrapped().describe();
    Err(Error::new(
        ErrorKind::NotADict,
        format_args!("a patch must be a dict, and this is {found}"),
    ))
}
