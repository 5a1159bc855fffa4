//! The errors of `patch`. None quotes a value, or a name that the policy hides.

use crate::base::error::{Error, ErrorKind};
use crate::convert::unknown_key;
use crate::patch::view::client_view::ClientView;

fn forbidden(message: &str) -> Error {
    Error::new(ErrorKind::Forbidden, message)
}

pub(in crate::patch) fn hidden() -> Error {
    forbidden("this member cannot be set")
}

pub(in crate::patch) fn computed() -> Error {
    forbidden("this member is computed, and cannot be set")
}

pub(in crate::patch) fn has_hidden() -> Error {
    forbidden("this would change a part that cannot be set; patch the members that you are shown")
}

pub(in crate::patch) fn needs_hidden() -> Error {
    forbidden("a new value cannot be made here, as it needs a part that cannot be set")
}

pub(in crate::patch) fn no_dict() -> Error {
    Error::new(ErrorKind::TypeMismatch, "expected a dict, with each member under its name")
}

pub(in crate::patch) fn mask() -> Error {
    let message = "this is a mask, and nothing tells what it stands for; send the value itself";
    Error::new(ErrorKind::TypeMismatch, message)
}

/// For the key `name` of a container with this shape.
pub(in crate::patch) fn unknown(name: &str, container: &ClientView<'_>) -> Error {
    unknown_key(name, container.open_names())
}

pub(in crate::patch) fn lossy() -> Error {
    let message = "this value does not come back the same from its own tree, so a patch would lose \
                   a part of it; copy that part in the closure of patch_keeping, and give a field \
                   that is never written a serde default";
    Error::new(ErrorKind::Lossy, message)
}

pub(in crate::patch) fn factory() -> Error {
    let message =
        "a factory's result cannot be traced back to its fields; patch with a policy that has none";
    Error::new(ErrorKind::Unsupported, message)
}
