//! Names that carry a meaning beyond serde's data model: those of formats'
//! private types, and those by which this crate's serializers inform each other.

use std::any::type_name;

/// The struct, and its one field, that hold an `arbitrary_precision` number.
pub(crate) const JSON_NUMBER: &str = "$serde_json::private::Number";
/// The struct, and its one field, that hold raw JSON.
pub(crate) const JSON_RAW: &str = "$serde_json::private::RawValue";
/// The struct that holds a TOML date.
pub(crate) const TOML_DATE: &str = "$__toml_private_Datetime";
/// The one field of [`TOML_DATE`].
pub(crate) const TOML_DATE_FIELD: &str = "$__toml_private_datetime";

/// The enum of a newtype variant that says: the map inside is a struct, and the
/// variant's name is the struct's. Only sent to serializers that [`is_ours`].
pub(crate) const NAMED_MAP: &str = "$asdict::NamedMap";

/// The length that says: this is a real map, though its length is unknown, and
/// no flattened struct. Only sent to serializers that [`is_ours`].
pub(crate) const UNKNOWN_MAP_LEN: usize = usize::MAX;

/// Starts the name of a tag's newtype. Each tag follows after a dot, which
/// keeps the whole a name that RON accepts.
pub(crate) const TAG_PREFIX: &str = "__asdict_tag.";

/// The tags in the name of a tag's newtype.
pub(crate) fn tags(newtype: &str) -> impl Iterator<Item = &str> {
    newtype.strip_prefix(TAG_PREFIX).into_iter().flat_map(|tags| tags.split('.'))
}

#[inline]
pub(crate) fn is_tag(newtype: &str) -> bool {
    newtype.starts_with(TAG_PREFIX)
}

/// Whether a type of this name belongs to a format, which needs it whole.
#[inline]
pub(crate) fn is_private(name: &str) -> bool {
    match name.as_bytes() {
        [b'$', ..] | [b'@', b'@', ..] => true,
        [b'_', ..] => name == "_ExtStruct",
        _ => false,
    }
}

/// Whether a private type only wraps a value of the user's, which rules must
/// still reach: a CBOR tag, or one of BSON's two mode switches.
pub(crate) fn wraps_user_data(name: &str) -> bool {
    matches!(name, "@@TAG@@" | "$__bson_private_human_readable" | "$__bson_private_utf8_lossy")
}

/// Whether the serializer `S` is one of this crate's.
#[inline]
pub(crate) fn is_ours<S>() -> bool {
    let name = type_name::<S>();
    name.strip_prefix("&mut ").unwrap_or(name).starts_with("asdict::")
}

/// What serde tells about an enum variant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VariantId {
    pub(crate) enum_name: &'static str,
    pub(crate) index: u32,
    pub(crate) name: &'static str,
}
