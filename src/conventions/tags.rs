//! How a tag travels through serde: as a newtype with a special name.

use smallvec::SmallVec;

use crate::base::derived::Derived;

pub(crate) const SECRET: &str = "secret";
pub(crate) const NO_REPR: &str = "no_repr";

/// Each tag follows after a dot, which keeps the whole a name that RON accepts.
const PREFIX: &str = "__asdict_tag.";

/// The names of some tags' newtypes.
pub(crate) type Newtypes = SmallVec<[&'static str; 2]>;

#[inline]
pub(crate) fn is_tag(newtype: &str) -> bool {
    newtype.starts_with(PREFIX)
}

/// The tags in the name of a tag's newtype.
pub(crate) fn names(newtype: &str) -> impl Iterator<Item = &str> {
    newtype.strip_prefix(PREFIX).into_iter().flat_map(|tags| tags.split_terminator('.'))
}

/// The newtype that each member gets from a flattened parent with this tag.
pub(crate) fn copy_of(newtype: &'static str) -> &'static str {
    static COPIES: Derived<&str> = Derived::new();
    if original_of(newtype).is_some() {
        newtype
    } else {
        COPIES.get(newtype, || format!("{newtype}."))
    }
}

/// A final dot marks the copy that a member got from its flattened parent. This gives the
/// parent's own newtype.
pub(crate) fn original_of(copy: &str) -> Option<&str> {
    copy.strip_suffix('.')
}
