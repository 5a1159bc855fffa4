//! The tree that conversions build, and its traits.

mod access;
mod spelling;
mod tagging;
mod traits;
mod types;

pub use self::access::key::Key;
pub(crate) use self::access::lookup::parse_path;
pub(crate) use self::spelling::as_json::Digests;
pub(crate) use self::spelling::json::{
    has_arbitrary_precision, number_from_json, unwrap_private_struct, value_from_json,
    write_raw_json,
};
pub(crate) use self::spelling::python;
pub(crate) use self::tagging::loose_tags::LooseTags;
pub(crate) use self::traits::ser::{VariantFields, open_map};
pub(crate) use self::types::dict;
pub(crate) use self::types::float::Precision;
pub(crate) use self::types::record::RecordKind;
pub(crate) use self::types::slots::{fill, new_place, push};
pub(crate) use self::types::variant::Payload;
pub use self::types::{
    dict::Dict, float::Float, int::Int, list::List, list::Tuple, record::Record, text::Bytes,
    text::Str, variant::Variant,
};

/// Any converted value.
///
/// `Display` and `Debug` print what Python prints, and `{:#}` indents. The accessors look through
/// a newtype, and a unit variant reads as its name. A key keeps its type: `"7"` is not `7`.
/// [`get`](Self::get) and paths enter a variant's data by the variant's name, though
/// [`as_dict`](Self::as_dict) gives `None` for a variant.
///
/// ```
/// use asdict::Value;
///
/// #[derive(serde::Serialize)]
/// struct Id(u32);
/// #[derive(serde::Serialize)]
/// struct User { id: Id, tags: Vec<&'static str> }
///
/// let user = asdict::to_value(&User { id: Id(7), tags: vec!["admin"] })?;
/// assert_eq!(user.to_string(), "{'id': Id(7), 'tags': ['admin']}");
/// assert_eq!(user["id"], 7);
/// assert_eq!(user["tags"][0], "admin");
/// assert!(matches!(&user["id"], Value::Record(id) if id.name() == "Id"));
/// # Ok::<(), asdict::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// `None` or `()`.
    #[default]
    None,
    /// A `bool`.
    Bool(bool),
    /// An integer of any width.
    Int(Int),
    /// An `f32` or an `f64`.
    Float(Float),
    /// A string or a `char`.
    Str(Str),
    /// Bytes, from a type that serializes as such. A plain `Vec<u8>` is a list.
    Bytes(Bytes),
    /// A sequence or a set.
    List(List),
    /// A tuple or an array.
    Tuple(Tuple),
    /// A tuple struct, a newtype or a unit struct.
    Record(Record),
    /// A struct or a map.
    Dict(Dict),
    /// A variant of an externally tagged enum.
    Variant(Variant),
}

impl Value {
    /// A name from the program's source, which needs no copy.
    #[inline]
    pub(crate) fn from_static(name: &'static str) -> Self {
        Self::Str(Str::from_static(name))
    }

    #[inline]
    pub(crate) fn as_static(&self) -> Option<&'static str> {
        match self {
            Self::Str(text) => text.as_static(),
            _ => None,
        }
    }

    /// What this is, for a message that must not quote it.
    pub(crate) fn describe(&self) -> &'static str {
        match self {
            Self::None => "None",
            Self::Bool(_) => "a bool",
            Self::Int(_) => "an integer",
            Self::Float(_) => "a float",
            Self::Str(_) => "a string",
            Self::Bytes(_) => "bytes",
            Self::List(_) => "a list",
            Self::Tuple(_) => "a tuple",
            Self::Record(_) => "a record",
            Self::Dict(_) => "a dict",
            Self::Variant(_) => "a variant",
        }
    }
}

/// Builds a [`Dict`] from `key => value` pairs, each of any type that converts into a [`Value`].
///
/// ```
/// let user = asdict::dict! { "id" => 7, "home" => asdict::dict! { "city" => "Bath" } };
/// assert_eq!(user.to_string(), "{'id': 7, 'home': {'city': 'Bath'}}");
/// ```
#[macro_export]
macro_rules! dict {
    () => { $crate::Dict::new() };
    ($($key:expr => $value:expr),+ $(,)?) => {
        $crate::Dict::from([$(($crate::Value::from($key), $crate::Value::from($value))),+])
    };
}
