//! Reads `std::any::type_name` for what serde does not tell: above all the name
//! of a struct with `flatten`, which serde presents as a nameless map.

/// Gives the name of a value's type. A function keeps the cost at one word until it is needed.
pub(crate) type TypeName = fn() -> &'static str;

/// The [`TypeName`] of a value whose type is out of sight.
pub(crate) fn unseen() -> &'static str {
    "dyn"
}

/// Types that serialize as their first type argument does.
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
const OWN_WRAPPERS: [&str; 2] = ["Child", "Applied"];

/// Where a value's `Serialize` comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The language, std or this crate, none of which uses `flatten`.
    Library,
    /// A type with this name.
    Named(&'static str),
    /// The fields of a struct variant, sent as a map.
    VariantFields,
    /// A stand-in that hides the real type: `serialize_with`, or a trait object.
    Hidden,
}

impl Origin {
    pub(crate) fn of(type_name: TypeName) -> Self {
        let mut rest = peel(type_name());
        loop {
            if rest.starts_with("dyn") && !rest[3..].starts_with(is_path_char) {
                return Self::Hidden;
            }
            let (name, arguments) = last_segment(rest);
            let is_std = ["core::", "alloc::", "std::"].iter().any(|root| rest.starts_with(root));
            let is_own = rest.starts_with("asdict::");
            if is_std && STD_WRAPPERS.contains(&name) || is_own && OWN_WRAPPERS.contains(&name) {
                rest = peel(arguments);
                continue;
            }
            return match name {
                "__EnumFlatten" => Self::VariantFields,
                "VariantFields" if is_own => Self::VariantFields,
                "Tagged" if is_own => Self::Hidden,
                _ if is_std || is_own || name.is_empty() => Self::Library,
                _ if name.starts_with("__") => Self::Hidden,
                _ => Self::Named(name),
            };
        }
    }

    /// The name of the struct that a map of length `len` from this type stands for:
    /// `None` for a real map, and empty for a struct whose name is out of reach.
    pub(crate) fn flattened_struct(of: TypeName, len: Option<usize>) -> Option<&'static str> {
        if len.is_some() {
            return None;
        }
        match Self::of(of) {
            Self::Library => None,
            Self::Named(name) => Some(name),
            Self::VariantFields | Self::Hidden => Some(""),
        }
    }
}

/// Whether this type holds the fields of a struct variant.
pub(crate) fn is_variant_fields(of: TypeName) -> bool {
    // Most newtype variants are ruled out without parsing.
    (of().contains("__EnumFlatten") || of().contains("VariantFields"))
        && Origin::of(of) == Origin::VariantFields
}

/// The type inside the wrappers that another policy has put around it.
pub(crate) fn without_own_wrappers(mut name: &str) -> &str {
    while name.starts_with("asdict::")
        && let ("Child", arguments) = last_segment(name)
    {
        let arguments = arguments.trim_start_matches("'_, ");
        name = arguments.strip_suffix('>').unwrap_or(arguments);
    }
    name
}

/// Whether a map key of this type is a struct's field name. The derive sends
/// those as `str`, while a flattened map lends its keys, as `&K`.
pub(crate) fn is_field_name(key: &str) -> bool {
    without_own_wrappers(key) == "str"
}

/// Whether this is one of std's collections, which can be serialized any number of times.
#[inline(always)]
pub(crate) fn is_std_collection(name: &str) -> bool {
    let name = name.strip_prefix('&').unwrap_or(name);
    name.starts_with('[')
        || name.starts_with("alloc::vec::Vec<")
        || name.starts_with("alloc::collections::")
        || name.starts_with("std::collections::")
}

/// Whether this is an integer, a `bool` or a string, perhaps in an `Option`, which the engine
/// would hand on untouched. For a given type, the compiler works it out.
#[inline(always)]
pub(crate) fn is_std_leaf(name: &str) -> bool {
    let name = name.strip_prefix('&').unwrap_or(name);
    let inside = name.strip_prefix("core::option::Option<").and_then(|rest| rest.strip_suffix('>'));
    let name = inside.unwrap_or(name);
    matches!(name, "str" | "&str" | "alloc::string::String" | "bool" | "()")
        || matches!(name, "u8" | "u16" | "u32" | "u64" | "usize" | "i8" | "i16" | "i32" | "i64")
}

fn is_path_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == ':'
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
    use super::Origin::{self, Hidden, Library, Named, VariantFields};

    #[test]
    fn reads_the_name_behind_wrappers_and_arguments() {
        macro_rules! check {
            ($($text:literal => $origin:expr,)*) => { $(assert_eq!(Origin::of(|| $text), $origin, $text);)* };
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
            "alloc::vec::Vec<app::User>" => Library,
            "alloc::boxed::Box<[app::User]>" => Library,
            "(app::User, u8)" => Library,
            "u8" => Library,
        }
    }
}
