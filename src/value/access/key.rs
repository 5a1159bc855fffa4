//! What a dict or a value can be indexed by.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};

use compact_str::{CompactString, ToCompactString};
use indexmap::Equivalent;

use crate::value::spelling::python::StrLiteral;
use crate::value::traits::compare::hash_text;
use crate::value::{Record, Str, Tuple, Value};

/// A key or a position to look up: a string, an integer, a `bool`, a `char`, a
/// float, or any [`Value`].
///
/// A plain key also finds a key that reads as it: `7` finds `Id(7)`, and
/// `"Red"` finds `Color.Red`. This trait is sealed.
pub trait Key: sealed::Probing {}

impl<K: sealed::Probing + ?Sized> Key for K {}

pub(in crate::value) use sealed::Probe;

mod sealed {
    pub trait Probing {
        fn probe(&self) -> Probe<'_>;
    }

    /// A key in the form in which it is compared.
    #[derive(Debug)]
    pub enum Probe<'a> {
        Text(&'a str),
        Value(std::borrow::Cow<'a, crate::value::Value>),
    }
}

impl Probe<'_> {
    /// Whether `key` is this very key.
    pub(in crate::value) fn is(&self, key: &Value) -> bool {
        match self {
            Self::Text(text) => matches!(key, Value::Str(key) if key == text),
            Self::Value(value) => **value == *key,
        }
    }

    pub(in crate::value) fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Value(value) => value.as_str(),
        }
    }

    pub(in crate::value) fn as_position(&self) -> Option<usize> {
        match self {
            Self::Text(_) => None,
            Self::Value(value) => value.as_u64()?.try_into().ok(),
        }
    }

    pub(in crate::value) fn to_value(&self) -> Value {
        match self {
            Self::Text(text) => (*text).into(),
            Self::Value(value) => value.clone().into_owned(),
        }
    }
}

impl fmt::Display for Probe<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => StrLiteral(text).fmt(f),
            Self::Value(value) => value.fmt(f),
        }
    }
}

/// Searches a hash table for the key itself, or for one that reads as it.
pub(in crate::value) struct Search<'a> {
    pub(in crate::value) probe: &'a Probe<'a>,
    pub(in crate::value) exact: bool,
}

impl Hash for Search<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.probe {
            Probe::Text(text) => hash_text(text, state),
            Probe::Value(value) => value.hash(state),
        }
    }
}

impl Equivalent<Value> for Search<'_> {
    fn equivalent(&self, key: &Value) -> bool {
        match self.probe {
            probe if self.exact => probe.is(key),
            Probe::Text(text) => key.as_str() == Some(text),
            Probe::Value(value) => match &**value {
                Value::Str(text) => key.as_str() == Some(text),
                value => value == key.unwrapped(),
            },
        }
    }
}

macro_rules! probing {
    ($($($type:ty)+ => |$key:ident| $probe:expr;)*) => {$($(
        impl sealed::Probing for $type {
            fn probe(&self) -> Probe<'_> {
                let $key = self;
                $probe
            }
        }
    )+)*};
}

probing! {
    str String Str => |key| Probe::Text(key);
    Value => |key| Probe::Value(Cow::Borrowed(key));
    Record Tuple => |key| Probe::Value(Cow::Owned(key.clone().into()));
    bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize =>
        |key| Probe::Value(Cow::Owned((*key).into()));
}

impl<K: sealed::Probing + ?Sized> sealed::Probing for &K {
    fn probe(&self) -> Probe<'_> {
        (**self).probe()
    }
}

impl Value {
    /// The text that JSON gives this key, if JSON can hold it.
    pub(crate) fn json_key(&self) -> Option<CompactString> {
        match self.unwrapped() {
            Self::Bool(value) => Some(value.to_compact_string()),
            Self::Int(int) => Some(int.to_compact_string()),
            Self::Float(float) if float.as_f64().is_finite() => {
                serde_json::to_string(float).ok().map(Into::into)
            }
            other => other.as_str().map(Into::into),
        }
    }

    /// The name by which paths know this key: its JSON text, or else what it prints as.
    pub(crate) fn key_text(&self) -> CompactString {
        self.json_key().unwrap_or_else(|| self.to_compact_string())
    }
}
