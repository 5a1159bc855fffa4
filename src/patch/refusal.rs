//! The errors of `patch` and `create`. None quotes a value, and none that is for the client has a name
//! that the policy hides.

use crate::base::error::{Cause, Error, ErrorKind};
use crate::rules::{Effect, Rules};
use crate::selector::syntax::Anchor;

fn forbidden(message: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Forbidden, message)
}

/// An error that is no mistake of the body's, and must not be sent back.
fn by_server(kind: ErrorKind, message: impl std::fmt::Display) -> Error {
    Error::new(kind, message).caused_by(Cause::Server)
}

/// For an error that the policy has met in the new value. One that it cannot honour is the server's.
pub(super) fn of_server(error: Error) -> Error {
    if error.kind() == ErrorKind::Unsupported { error.caused_by(Cause::Server) } else { error }
}

/// Under `writable`, a hidden name is as unknown as a typo.
pub(super) fn hidden(rules: &Rules) -> Error {
    if rules.has_writable { unknown() } else { forbidden("this member cannot be set") }
}

pub(super) fn read_only() -> Error {
    forbidden("this member is read-only")
}

pub(super) fn hides() -> Error {
    forbidden("this would change a value that is then hidden")
}

pub(super) fn fixed_items() -> Error {
    forbidden("the items of this list cannot be added, removed or reordered")
}

pub(super) fn locked_item() -> Error {
    forbidden("this would remove an item that is locked")
}

pub(super) fn taken_key() -> Error {
    forbidden("an item with this key cannot be added")
}

pub(super) fn changed_key() -> Error {
    forbidden("an item's key cannot change; remove the item, and add another")
}

pub(super) fn no_such_item() -> Error {
    Error::new(
        ErrorKind::UnknownKey,
        "no item has this key; to add one, send it in a list with no key",
    )
}

pub(super) fn duplicate() -> Error {
    Error::new(ErrorKind::DuplicateKey, "two items have the same key")
}

pub(super) fn old_duplicate() -> Error {
    by_server(
        ErrorKind::DuplicateKey,
        "two items of the old value have the same key; give each new item its real key before you store it",
    )
}

pub(super) fn unusable_key() -> Error {
    by_server(
        ErrorKind::Unsupported,
        "key_by needs an ordered list, and a key in each item that is text or a number and is not hidden, masked or transformed",
    )
}

pub(super) fn missing(name: &str) -> Error {
    Error::new(ErrorKind::MissingKey, format_args!("missing field `{name}`"))
}

pub(super) fn needs_fill(field: &str) -> Error {
    by_server(
        ErrorKind::Unsupported,
        format_args!(
            "a new record needs `{field}`, which a client cannot set; give it a value with fill, or a serde default"
        ),
    )
}

pub(super) fn bad_fill() -> Error {
    by_server(
        ErrorKind::Unsupported,
        "the type does not take the value that fill gives a member of this record",
    )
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

/// `wording` adds the nearest field later, or finds that the member is only read-only.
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
    by_server(ErrorKind::Lossy, message)
}

pub(super) fn factory() -> Error {
    let message =
        "a factory's result cannot be traced back to its fields; patch with a policy that has none";
    Error::new(ErrorKind::Unsupported, message)
}
