//! The names under which formats send their own types, and what each type holds.

use super::VariantId;

pub(crate) const JSON_NUMBER: &str = "$serde_json::private::Number";
pub(crate) const JSON_RAW: &str = "$serde_json::private::RawValue";
pub(crate) const TOML_DATE: &str = "$__toml_private_Datetime";
pub(crate) const TOML_DATE_FIELD: &str = "$__toml_private_datetime";
pub(crate) const BSON_UUID: &str = "$__bson_private_uuid";
pub(crate) const BSON_DECIMAL: &str = "$numberDecimal";
pub(crate) const MESSAGEPACK_EXTENSION: &str = "_ExtStruct";
/// A tuple variant of a tag's number and its data.
pub(crate) const CBOR_TAGGED: VariantId =
    VariantId { enum_name: "@@TAG@@", index: 1, name: "@@TAGGED@@" };

/// What is inside a format's private type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holds {
    /// One date, id or the like. The format needs it whole, so no rule enters it.
    Leaf,
    /// The digits of a number, in a struct of one field.
    Digits,
    /// JSON text, in a struct of one field.
    Json,
    /// A BSON document or array. It sends its members only to a human-readable serializer.
    Bson,
    /// A document in a form that this crate cannot read.
    Unreadable,
    /// A value of the user's.
    Value,
    /// A value of the user's, which is to be asked for its human-readable form.
    ReadableValue,
    /// Perhaps a document. Selectors reach inside, and the other rules leave its shape alone.
    Unknown,
}

/// What a type of this name holds, if it belongs to a format.
#[inline]
pub(crate) fn holds(name: &str) -> Option<Holds> {
    match name.as_bytes().first() {
        Some(b'$' | b'@' | b'_' | 1) => look_up(name),
        _ => None,
    }
}

/// Each comment names the crate, and the file in its source that sends the name.
#[cold]
#[inline(never)]
fn look_up(name: &str) -> Option<Holds> {
    Some(match name {
        // serde_json: number.rs, raw.rs
        JSON_NUMBER => Holds::Digits,
        JSON_RAW => Holds::Json,
        // sonic-rs: serde/rawnumber.rs, lazyvalue/ser.rs
        "$sonic_rs::private::JsonNumber" => Holds::Digits,
        "$sonic_rs::LazyValue" => Holds::Json,
        // toml_datetime: datetime.rs
        TOML_DATE => Holds::Leaf,
        // rmp-serde: lib.rs
        MESSAGEPACK_EXTENSION => Holds::Leaf,
        // ciborium: tag.rs
        "@@TAG@@" => Holds::Value,
        // bson: ser/serde.rs, raw/bson_ref.rs, uuid.rs
        "$oid" | "$date" | "$timestamp" | "$binary" | "$regularExpression" | "$dbPointer"
        | "$code" | "$symbol" | "$undefined" | "$minKey" | "$maxKey" | BSON_DECIMAL | BSON_UUID => {
            Holds::Leaf
        }
        // bson: raw/document.rs, raw/array.rs
        "$__private__bson_RawDocument" | "$__private__bson_RawArray" => Holds::Bson,
        // bson: serde_helpers.rs. The second name is that of bson 2.
        "$__bson_private_human_readable" => Holds::ReadableValue,
        "$__bson_private_utf8_lossy" => Holds::Value,
        // ron: value/raw.rs
        "$ron::private::RawValue" => Holds::Unreadable,
        // minijinja: value/mod.rs. It holds the number of a value in a table of minijinja's.
        "\x01__minijinja_ValueHandle" => Holds::Unreadable,
        // Among these is bson's `$codeWithScope`, whose scope is a document.
        _ if name.starts_with('$') || name.starts_with("@@") => Holds::Unknown,
        _ => return None,
    })
}

/// The name under which a struct of `len` fields goes to a format. bson writes half a value for a
/// `$codeWithScope` that a rule has taken a field from (ser/raw/value_serializer.rs), so that goes
/// as a plain document.
#[inline]
pub(crate) fn struct_name_for_format(name: &'static str, len: usize) -> &'static str {
    if len < 2 && name == "$codeWithScope" { "codeWithScope" } else { name }
}

/// Splits a field's name into the mark that quick-xml reads (de/mod.rs) and the words after it.
/// `$text` and `$value` are all mark.
pub(crate) fn split_xml_mark(name: &str) -> (&str, &str) {
    match name {
        "$text" | "$value" => (name, ""),
        _ => name.split_at(usize::from(name.starts_with('@'))),
    }
}

/// Whether a `Display` that wrote `text` in two pieces, parted at `split`, is a YAML tag.
/// serde_yaml and its forks know one by just that (value/tagged.rs).
pub(crate) fn is_yaml_tag(text: &str, split: usize) -> bool {
    split == 1 && text.starts_with('!')
}
