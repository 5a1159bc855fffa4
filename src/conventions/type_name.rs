//! Reads `std::any::type_name` for what serde does not tell: above all the name
//! of a struct with `flatten`, which serde presents as a nameless map.

use super::notes::MapKind;

/// Gives a type's name. A function keeps the cost at one word until the name is needed.
pub(crate) type TypeName = fn() -> &'static str;

/// The type name of a value whose type is out of sight.
pub(crate) fn unseen() -> &'static str {
    "dyn"
}

/// Types of std that serialize as their first type argument does.
const STD_WRAPPERS: [&str; 12] = [
    "Box",
    "Rc",
    "Arc",
    "Cow",
    "Cell",
    "RefCell",
    "Mutex",
    "RwLock",
    "Pin",
    "Wrapping",
    "Saturating",
    "Reverse",
];

/// This crate's types that do the same. A unit test beside each of this crate's types that this
/// file names fails if the type is renamed.
const OWN_WRAPPERS: [&str; 2] = ["Applied", "Payload"];

/// This crate's types that stand in for a value of any type.
const OWN_STAND_INS: [&str; 2] = ["Tagged", "Pulled"];

/// Crates whose types stand in for a value of the user's, and so hide its type.
const STAND_IN_CRATES: [&str; 5] = [
    "serde",               // private/ser.rs: Content, the buffer for flattened variants
    "serde_with",          // ser/mod.rs: SerializeAsWrap
    "erased_serde",        // ser.rs
    "typetag",             // ser.rs, content.rs
    "serde_path_to_error", // ser.rs: TrackedValue
];

/// Crates whose maps of unknown length are real maps, and no structs with `flatten`.
const DOCUMENT_CRATES: [&str; 7] =
    ["core", "alloc", "std", "serde_transcode", "bson", "minijinja", "sonic_rs"];

/// Where a value's `Serialize` comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// A type of the language, std, this crate or a format, none of which uses `flatten`.
    /// The name is empty for tuples and slices.
    Library(&'static str),
    /// A type with this name.
    Named(&'static str),
    /// The fields of a struct variant, sent as a map.
    VariantFields,
    /// A stand-in that hides the real type, as `serialize_with` and trait objects do.
    Hidden,
}

impl Origin {
    pub(crate) fn of(type_name: &'static str) -> Self {
        let mut rest = peel(type_name);
        loop {
            if rest.starts_with("dyn") && !rest[3..].starts_with(is_path_char) {
                return Self::Hidden;
            }
            let (name, arguments) = last_segment(rest);
            let (root, after) =
                rest.split_at(rest.find(|c| !is_word_char(c)).unwrap_or(rest.len()));
            let (is_std, is_own) = (matches!(root, "core" | "alloc" | "std"), root == "asdict");
            if is_std && STD_WRAPPERS.contains(&name) || is_own && OWN_WRAPPERS.contains(&name) {
                rest = peel(arguments);
                continue;
            }
            return match name {
                _ if !root.is_empty() && !after.starts_with("::") => Self::Library(root),
                // serde_derive: ser.rs
                "__EnumFlatten" => Self::VariantFields,
                "VariantFields" if is_own => Self::VariantFields,
                _ if is_own && OWN_STAND_INS.contains(&name) => Self::Hidden,
                _ if name.starts_with("__") || STAND_IN_CRATES.contains(&root) => Self::Hidden,
                _ if is_own || name.is_empty() || DOCUMENT_CRATES.contains(&root) => {
                    Self::Library(name)
                }
                _ => Self::Named(name),
            };
        }
    }

    /// The name of a user's type.
    pub(crate) fn name(self) -> Option<&'static str> {
        match self {
            Self::Named(name) => Some(name),
            _ => None,
        }
    }

    /// What a map of length `len` from this type stands for. serde sends a struct with `flatten`
    /// as a map of unknown length.
    pub(crate) fn map_kind(self, len: Option<usize>) -> MapKind {
        match (self, len) {
            (Self::Library("HashMap" | "BTreeMap"), _) => MapKind::Std,
            (Self::Library(_), _) | (_, Some(_)) => MapKind::Other,
            (Self::Named(name), None) => MapKind::Struct(name),
            (Self::VariantFields | Self::Hidden, None) => MapKind::Struct(""),
        }
    }
}

/// Whether this is a set whose order is random.
pub(crate) fn is_hash_set(type_name: &'static str) -> bool {
    // Most lists are ruled out without parsing.
    !type_name.starts_with("alloc::vec::")
        && type_name.contains("HashSet")
        && matches!(Origin::of(type_name), Origin::Library("HashSet") | Origin::Named("HashSet"))
}

/// Whether this type holds the fields of a struct variant.
pub(crate) fn is_variant_fields(type_name: &'static str) -> bool {
    // Most newtype variants are ruled out without parsing.
    (type_name.contains("__EnumFlatten") || type_name.contains("VariantFields"))
        && Origin::of(type_name) == Origin::VariantFields
}

/// Whether a map key of this type is a struct's field name. The derive sends
/// those as `str`, while a flattened map lends its keys, as `&K`.
pub(crate) fn is_field_name(key: &str) -> bool {
    key == "str"
}

/// The type of a member as its container declares it. A map lends its values.
pub(crate) fn as_declared(type_name: &str, is_lent: bool) -> &str {
    type_name.strip_prefix('&').filter(|_| is_lent).unwrap_or(type_name)
}

/// Whether this is how `Vec<u8>` or `[u8]` comes to `collect_seq`. rmp-serde can write such a
/// list as bytes, but only from that call (encode.rs).
pub(crate) fn is_byte_list(iterable: &str) -> bool {
    matches!(iterable, "&alloc::vec::Vec<u8>" | "&[u8]")
}

/// Whether this is a shared reference, so that to iterate over it uses nothing up.
pub(crate) fn is_borrowed(type_name: &str) -> bool {
    type_name.starts_with('&') && !type_name.starts_with("&mut ")
}

/// Whether this value reads from an input as it is serialized (serde-transcode: lib.rs).
/// It can be entered only once.
pub(crate) fn reads_input(type_name: &str) -> bool {
    type_name.contains("serde_transcode::")
}

/// Whether the input may stay where it is unless this value is entered, so that the next
/// value would get this one's data. Behind erased-serde there is no telling.
pub(crate) fn may_read_input(type_name: &str) -> bool {
    reads_input(type_name) || type_name.contains("dyn erased_serde::")
}

/// Whether a format with this error type writes the private JSON struct `name` as bare text.
pub(crate) fn takes_raw_json(error_type: &str, name: &str) -> bool {
    let format = error_type.split("::").next().unwrap_or_default();
    format == "asdict" || name.strip_prefix('$').is_some_and(|name| name.starts_with(format))
}

/// Whether a serializer of this type is known to ignore lengths, but for zero (serde_json: ser.rs).
pub(crate) fn ignores_lengths(serializer: &str) -> bool {
    serializer.starts_with("&mut serde_json::ser::Serializer<")
}

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_path_char(c: char) -> bool {
    is_word_char(c) || c == ':'
}

/// Skips references, and the lifetimes that start a list of arguments.
fn peel(mut text: &str) -> &str {
    while let Some(rest) = ["&mut ", "&", "'_, "].iter().find_map(|word| text.strip_prefix(word)) {
        text = rest;
    }
    text
}

/// The last name in the path that starts `text`, and the text from its first
/// argument on. The name is empty for primitives, tuples and slices.
fn last_segment(text: &str) -> (&str, &str) {
    let (mut name, mut arguments) = ("", "");
    let mut depth = 0_usize;
    let mut previous = b' ';
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'<' | b'(' | b'[' => {
                if depth == 0 {
                    arguments = &text[at + 1..];
                }
                depth += 1;
            }
            b'>' if previous == b'-' => {}
            b'>' | b')' | b']' | b',' if depth == 0 => break,
            b'>' | b')' | b']' => depth -= 1,
            b':' if depth == 0 && previous == b':' => (name, arguments) = (&text[at + 1..], ""),
            _ => {}
        }
        previous = byte;
    }
    (name.split(['<', '>', ',']).next().unwrap_or(name), arguments)
}

#[cfg(test)]
mod tests {
    use std::any::type_name;

    use super::Origin::{self, Hidden, Library, Named, VariantFields};

    #[test]
    fn this_crate_is_known_by_its_name() {
        assert_eq!(Origin::of(type_name::<crate::Dict>()), Library("Dict"));
        assert!(super::takes_raw_json(type_name::<crate::Error>(), "$any::private::RawValue"));
    }

    #[test]
    fn reads_the_name_behind_wrappers_and_arguments() {
        macro_rules! check {
            ($($text:literal => $origin:expr,)*) => { $(assert_eq!(Origin::of($text), $origin, $text);)* };
        }
        check! {
            "app::User" => Named("User"),
            "dynamo::User" => Named("User"),
            "app::Page<app::User, fn(u8) -> a::B>" => Named("Page"),
            "&alloc::sync::Arc<std::sync::poison::mutex::Mutex<&mut app::User>>" => Named("User"),
            "alloc::borrow::Cow<'_, app::Größe>" => Named("Größe"),
            "<app::A as app::Trait>::run::{{closure}}::Local<u8>" => Named("Local"),
            "app::Box<app::User>" => Named("Box"),
            "alloc::boxed::Box<dyn app::Erased>" => Hidden,
            "app::_::<impl serde::Serialize for app::A>::serialize::__SerializeWith<'_>" => Hidden,
            "app::_::<impl serde::Serialize for app::A>::serialize::__EnumFlatten<'_>" => VariantFields,
            "alloc::vec::Vec<app::User>" => Library("Vec"),
            "alloc::boxed::Box<[app::User]>" => Library(""),
            "(app::User, u8)" => Library(""),
            "u8" => Library("u8"),
            "alloc::boxed::Box<u8>" => Library("u8"),
            "serde_with::ser::SerializeAsWrap<'_, app::User, serde_with::Same>" => Hidden,
            "serde_derived::User" => Named("User"),
        }
    }
}
