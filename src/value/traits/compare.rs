//! Hashing, the order of keys, and equality with other types.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use crate::value::{Dict, Float, Int, List, Record, Tuple, Value};

/// Hashes text as a [`Value`] that reads as that text.
pub(in crate::value) fn hash_text(text: &str, state: &mut impl Hasher) {
    text.hash(state);
}

/// A newtype hashes as its item and a unit variant as its name, so that a dict
/// finds such keys by what they read as.
impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let value = self.unwrapped();
        if let Some(text) = value.as_str() {
            return hash_text(text, state);
        }
        std::mem::discriminant(value).hash(state);
        match value {
            Self::None | Self::Str(_) => {}
            Self::Bool(value) => value.hash(state),
            Self::Int(value) => value.hash(state),
            Self::Float(value) => value.hash(state),
            Self::Bytes(value) => value.hash(state),
            Self::List(value) => value.hash(state),
            Self::Tuple(value) => value.hash(state),
            Self::Record(value) => value.hash(state),
            Self::Dict(value) => value.hash(state),
            Self::Variant(value) => value.hash(state),
        }
    }
}

/// What a key is sorted by. The variants stand in the order of their kinds.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank<'a> {
    None,
    Bool(bool),
    /// The nearest float, and the integer to settle a tie.
    Number(i64, Option<&'a Int>),
    Text(&'a str),
    Bytes(&'a [u8]),
    Items(Vec<Rank<'a>>),
}

impl<'a> Rank<'a> {
    fn of(key: &'a Value) -> Self {
        // Maps a float to an integer of the same order.
        let ordered = |number: f64| match number.to_bits() as i64 {
            bits @ 0.. => bits,
            bits => bits ^ i64::MAX,
        };
        match key.unwrapped() {
            Value::None => Self::None,
            Value::Bool(value) => Self::Bool(*value),
            Value::Int(int) => Self::Number(ordered(int.as_f64()), Some(int)),
            Value::Float(float) => Self::Number(ordered(float.canonical()), None),
            // In a diff, the masks in a set stand in the order of what they hide.
            mask @ Value::Str(text) => {
                mask.hidden_digest().map_or(Self::Text(text), |it| Self::Number(it as i64, None))
            }
            Value::Bytes(bytes) => Self::Bytes(bytes),
            Value::List(items) => Self::items(items),
            Value::Tuple(items) => Self::items(items),
            Value::Record(items) => Self::items(items),
            Value::Dict(dict) => Self::items(dict.iter().flat_map(|(key, value)| [key, value])),
            Value::Variant(variant) => match (Self::Text(variant.name()), variant.payload()) {
                (name, Some(payload)) => Self::Items(vec![name, Self::of(payload)]),
                (name, None) => name,
            },
        }
    }

    fn items(items: impl IntoIterator<Item = &'a Value>) -> Self {
        Self::Items(items.into_iter().map(Self::of).collect())
    }
}

impl Value {
    /// The order of `sort_keys`.
    pub(crate) fn key_order(&self, other: &Self) -> Ordering {
        Rank::of(self).cmp(&Rank::of(other))
    }
}

/// Implements `==` both ways between `Value` and other types.
macro_rules! equals {
    ($($($type:ty),+ => |$value:ident, $other:ident| $test:expr;)*) => {$($(
        impl PartialEq<$type> for Value {
            fn eq(&self, $other: &$type) -> bool {
                let $value = self;
                $test
            }
        }

        impl PartialEq<Value> for $type {
            fn eq(&self, value: &Value) -> bool {
                value == self
            }
        }
    )+)*};
}

/// Lets the `&Value` that `get` gives be compared with a plain number.
macro_rules! reference_equals {
    ($($type:ty)*) => {$(
        impl PartialEq<$type> for &Value {
            fn eq(&self, other: &$type) -> bool {
                *self == other
            }
        }
    )*};
}

equals! {
    bool => |value, other| value.as_bool() == Some(*other);
    str, String => |value, other| value.as_str().is_some_and(|text| text == other);
    &str => |value, other| value.as_str() == Some(*other);
    char => |value, other| value.as_str() == Some(other.encode_utf8(&mut [0; 4]));
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize =>
        |value, other| matches!(value.unwrapped(), Value::Int(int) if *int == Int::from(*other));
    f32, f64 => |value, other| value.as_f64().map(Float::from) == Some(Float::from(*other));
    Dict => |value, other| value.as_dict() == Some(other);
    List => |value, other| matches!(value.unwrapped(), Value::List(list) if list == other);
    Tuple => |value, other| value.as_tuple() == Some(other);
    Record => |value, other| value.as_record() == Some(other);
}

reference_equals!(bool char String f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// Implements `<` and `>` both ways between `Value` and numbers. It agrees with `==`, so a float
/// has no order against the integer literal of the same size.
macro_rules! orders {
    ($($type:ty)*) => {$(
        impl PartialOrd<$type> for Value {
            fn partial_cmp(&self, other: &$type) -> Option<Ordering> {
                if self == other {
                    return Some(Ordering::Equal);
                }
                let other = Value::from(*other);
                match (self.unwrapped(), &other) {
                    (Value::Int(int), Value::Int(other)) => Some(int.cmp(other)),
                    _ => self.as_f64()?.partial_cmp(&other.as_f64()?).filter(|order| order.is_ne()),
                }
            }
        }

        impl PartialOrd<$type> for &Value {
            fn partial_cmp(&self, other: &$type) -> Option<Ordering> {
                (*self).partial_cmp(other)
            }
        }

        impl PartialOrd<Value> for $type {
            fn partial_cmp(&self, value: &Value) -> Option<Ordering> {
                value.partial_cmp(self).map(Ordering::reverse)
            }
        }
    )*};
}

orders!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// Compares with the items of a list, a tuple or a tuple struct.
impl<T: PartialEq<Value>> PartialEq<[T]> for Value {
    fn eq(&self, other: &[T]) -> bool {
        self.as_slice().is_some_and(|items| other == items)
    }
}

impl<T: PartialEq<Value>, const N: usize> PartialEq<[T; N]> for Value {
    fn eq(&self, other: &[T; N]) -> bool {
        self == other.as_slice()
    }
}

impl<T: PartialEq<Value>> PartialEq<Vec<T>> for Value {
    fn eq(&self, other: &Vec<T>) -> bool {
        self == other.as_slice()
    }
}
