//! Reading a value as one of its kinds.

use std::borrow::Cow;

use crate::value::{Dict, Int, List, Record, RecordKind, Tuple, Value, Variant};

/// Declares accessors that look through newtypes.
macro_rules! accessors {
    ($($(#[$doc:meta])* $name:ident -> $type:ty = $pattern:pat => $result:expr;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> Option<$type> {
            match self.unwrapped() {
                $pattern => Some($result),
                _ => None,
            }
        }
    )*};
}

impl Value {
    accessors! {
        /// The `bool`, if this is one.
        as_bool -> bool = Self::Bool(value) => *value;
        /// The integer, if this is one and it fits.
        as_i64 -> i64 = Self::Int(int) => int.as_i64()?;
        /// The integer, if this is one and it fits.
        as_u64 -> u64 = Self::Int(int) => int.as_u64()?;
        /// The integer, if this is one and it fits.
        as_i128 -> i128 = Self::Int(int) => int.as_i128()?;
        /// The integer, if this is one and it fits.
        as_u128 -> u128 = Self::Int(int) => int.as_u128()?;
        /// The bytes, if this is [`Value::Bytes`].
        as_bytes -> &[u8] = Self::Bytes(bytes) => bytes;
        /// The list, if this is one. See also [`as_slice`](Self::as_slice).
        as_list -> &List = Self::List(list) => list;
        /// The tuple, if this is one.
        as_tuple -> &Tuple = Self::Tuple(tuple) => tuple;
        /// The dict, if this is one. A variant is none: `get(name)` gives its data.
        as_dict -> &Dict = Self::Dict(dict) => dict;
        /// The variant, if this is one.
        as_variant -> &Variant = Self::Variant(variant) => variant;
    }

    /// The number, if this is a float or an integer.
    pub fn as_f64(&self) -> Option<f64> {
        match self.unwrapped() {
            Self::Float(float) => Some(float.as_f64()),
            Self::Int(int) => Some(int.as_f64()),
            _ => None,
        }
    }

    /// The text of a string, or the name of a unit variant.
    pub fn as_str(&self) -> Option<&str> {
        match self.unwrapped() {
            Self::Str(text) => Some(text),
            Self::Variant(variant) if variant.payload().is_none() => Some(variant.name()),
            _ => None,
        }
    }

    /// The items of whatever JSON writes as an array: a list, a tuple or a tuple struct.
    pub fn as_slice(&self) -> Option<&[Value]> {
        match self.unwrapped() {
            Self::List(items) => Some(items),
            Self::Tuple(items) => Some(items),
            Self::Record(items) if items.kind() == RecordKind::Tuple => Some(items),
            _ => None,
        }
    }

    /// The record, if this is one. This alone does not look through a newtype, but gives it.
    pub fn as_record(&self) -> Option<&Record> {
        match self {
            Self::Record(record) => Some(record),
            _ => None,
        }
    }

    /// The dict, to change it.
    pub fn as_dict_mut(&mut self) -> Option<&mut Dict> {
        match self.unwrapped_mut() {
            Self::Dict(dict) => Some(dict),
            _ => None,
        }
    }

    /// The list, to change it.
    pub fn as_list_mut(&mut self) -> Option<&mut List> {
        match self.unwrapped_mut() {
            Self::List(list) => Some(list),
            _ => None,
        }
    }

    /// The dict, by value.
    pub fn into_dict(self) -> Option<Dict> {
        match self.into_unwrapped() {
            Self::Dict(dict) => Some(dict),
            _ => None,
        }
    }

    /// Moves the value out, and leaves `None`.
    pub fn take(&mut self) -> Self {
        std::mem::take(self)
    }

    /// A string without its quotes, and any other value as it prints. This is Python's `str`.
    ///
    /// ```
    /// let user = asdict::dict! { "name" => "Ada", "age" => 36 };
    /// assert_eq!(format!("{} is {}", user["name"].text(), user["age"].text()), "Ada is 36");
    /// ```
    pub fn text(&self) -> Cow<'_, str> {
        self.as_str().map_or_else(|| self.unwrapped().to_string().into(), Cow::Borrowed)
    }

    /// The number of items, entries, bytes or characters. A value that has none of these, such
    /// as a number, gives 0. Takes O(n) for a string.
    pub fn len(&self) -> usize {
        match self.unwrapped() {
            Self::Dict(dict) => dict.len(),
            Self::Bytes(bytes) => bytes.len(),
            Self::Variant(variant) if variant.payload().is_some() => 1,
            other => other
                .as_str()
                .map_or_else(|| other.as_slice().map_or(0, <[_]>::len), |it| it.chars().count()),
        }
    }

    /// Whether [`len`](Self::len) is 0.
    pub fn is_empty(&self) -> bool {
        self.as_str().map_or_else(|| self.len() == 0, str::is_empty)
    }

    pub(crate) fn as_slice_mut(&mut self) -> Option<&mut [Value]> {
        match self.unwrapped_mut() {
            Self::List(items) => Some(items),
            Self::Tuple(items) => Some(items),
            Self::Record(items) => Some(items),
            _ => None,
        }
    }

    /// Whether this is `None`, or a newtype of it.
    pub fn is_none(&self) -> bool {
        matches!(self.unwrapped(), Self::None)
    }

    /// What Python's `bool()` gives: false for `None`, `false`, zero, and
    /// anything with no characters, items or entries. Variants are true.
    pub fn is_truthy(&self) -> bool {
        match self.unwrapped() {
            Self::None => false,
            Self::Bool(value) => *value,
            Self::Int(int) => *int != Int::default(),
            Self::Float(float) => *float != crate::value::Float::default(),
            Self::Str(text) => !text.is_empty(),
            Self::Bytes(bytes) => !bytes.is_empty(),
            Self::List(items) => !items.is_empty(),
            Self::Tuple(items) => !items.is_empty(),
            Self::Record(items) => !items.is_empty(),
            Self::Dict(dict) => !dict.is_empty(),
            Self::Variant(_) => true,
        }
    }

    /// The item, if this is a newtype.
    #[inline]
    pub(crate) fn newtype_item(&self) -> Option<&Self> {
        self.as_record()?.inner()
    }

    /// The value inside any newtypes.
    #[inline]
    pub(crate) fn unwrapped(&self) -> &Self {
        let mut value = self;
        while let Some(inner) = value.newtype_item() {
            value = inner;
        }
        value
    }

    pub(crate) fn unwrapped_mut(&mut self) -> &mut Self {
        if self.newtype_item().is_none() {
            return self;
        }
        match self {
            Self::Record(record) => record[0].unwrapped_mut(),
            other => other,
        }
    }

    pub(crate) fn into_unwrapped(mut self) -> Self {
        self.unwrapped_mut().take()
    }
}
