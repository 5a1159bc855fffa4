//! The errors of `patch`. None quotes a value, or a name that the policy hides.

use crate::base::error::{Error, ErrorKind};
use crate::rules::{Effect, Rules};
use crate::selector::syntax::Anchor;

fn forbidden(message: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Forbidden, message)
}

pub(super) fn hidden() -> Error {
    forbidden("this member cannot be set")
}

pub(super) fn computed() -> Error {
    forbidden("this member is computed, and cannot be set")
}

/// The text is the same whether a part is hidden or only may be, or it would tell which.
pub(super) fn has_hidden(rules: &Rules) -> Error {
    let message =
        "this would change a part that cannot be set; patch the members that you are shown";
    let by_value = rules.selections.iter().find(|it| {
        matches!((&it.effect, &it.anchor), (Effect::Exclude, Anchor::Tag(_) | Anchor::Value(_)))
    });
    let user_rule =
        || rules.settings.user_rules.first().map(|(kind, _)| format!("a {}", kind.name()));
    match by_value.map(ToString::to_string).or_else(user_rule) {
        Some(rule) => forbidden(format_args!(
            "{message}. If nothing here is secret, then {rule} cannot tell that of an unset field, \
             and the server should exclude by path"
        )),
        None => forbidden(message),
    }
}

pub(super) fn unmasks() -> Error {
    forbidden("this would show a value that is masked; send a new value for it too")
}

pub(super) fn needs_hidden() -> Error {
    forbidden("a new value cannot be made here, as it needs a part that cannot be set")
}

pub(super) fn too_many() -> Error {
    forbidden("this body has too many new members to check at once; send it in smaller parts")
}

pub(super) fn no_dict() -> Error {
    Error::new(ErrorKind::TypeMismatch, "expected a dict, with each member under its name")
}

pub(super) fn not_taken() -> Error {
    Error::new(ErrorKind::TypeMismatch, "the type does not take this value")
}

pub(super) fn mask() -> Error {
    let message = "this is a mask, and nothing tells what it stands for; send the value itself";
    Error::new(ErrorKind::TypeMismatch, message)
}

/// `wording::hint` adds the nearest field later.
pub(super) fn unknown() -> Error {
    Error::new(ErrorKind::UnknownKey, "unknown key")
}

pub(super) fn lossy() -> Error {
    let message = "this value does not come back the same from its own tree, so a patch would lose \
                   a part of it; copy that part in the closure of patch_keeping, and give a field \
                   that is never written a serde default";
    Error::new(ErrorKind::Lossy, message)
}

pub(super) fn overwritten() -> Error {
    let message = "the closure of patch_keeping overwrites this member, so the new value would be \
                   lost; copy the old one only where the body has none, as in \
                   `if new.password.is_none() { new.password = old.password.clone() }`";
    Error::new(ErrorKind::Lossy, message)
}

pub(super) fn factory() -> Error {
    let message =
        "a factory's result cannot be traced back to its fields; patch with a policy that has none";
    Error::new(ErrorKind::Unsupported, message)
}
