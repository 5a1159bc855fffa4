//! Conversions into a value.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use indexmap::IndexMap;

use crate::value::{Bytes, Dict, Float, Int, List, Record, Str, Tuple, Value, Variant};

macro_rules! from {
    ($($variant:ident: $($type:ty),+;)*) => {$($(
        impl From<$type> for Value {
            #[inline]
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )+)*};
}

from! {
    Bool: bool;
    Int: Int, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize;
    Float: Float, f32, f64;
    Str: Str, &str, String;
    Bytes: Bytes;
    List: List;
    Tuple: Tuple;
    Record: Record;
    Dict: Dict;
    Variant: Variant;
}

impl From<()> for Value {
    fn from((): ()) -> Self {
        Self::None
    }
}

impl From<char> for Value {
    fn from(c: char) -> Self {
        Self::from(&*c.encode_utf8(&mut [0; 4]))
    }
}

/// Lets a loop over a collection put what it borrows into a dict.
macro_rules! from_references {
    ($($type:ty),*) => {$(
        impl From<&$type> for Value {
            fn from(value: &$type) -> Self {
                Clone::clone(value).into()
            }
        }
    )*};
}

from_references!(bool, char, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
from_references!(f32, f64, &str, Dict, Value);

impl From<&String> for Value {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<Cow<'_, str>> for Value {
    fn from(text: Cow<'_, str>) -> Self {
        text.into_owned().into()
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(option: Option<T>) -> Self {
        option.map_or(Self::None, Into::into)
    }
}

/// Gives a list.
impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into())
    }
}

/// Gives a list.
impl<T: Into<Value> + Clone> From<&[T]> for Value {
    fn from(items: &[T]) -> Self {
        items.iter().cloned().collect()
    }
}

/// Gives a list.
impl<T: Into<Value> + Clone> From<&Vec<T>> for Value {
    fn from(items: &Vec<T>) -> Self {
        items.as_slice().into()
    }
}

/// Gives a list.
impl<T: Into<Value>> From<BTreeSet<T>> for Value {
    fn from(items: BTreeSet<T>) -> Self {
        items.into_iter().collect()
    }
}

/// Gives a list.
impl<T: Into<Value>, S> From<HashSet<T, S>> for Value {
    fn from(items: HashSet<T, S>) -> Self {
        items.into_iter().collect()
    }
}

/// Gives a tuple, as [`to_value`](crate::to_value) does for an array.
impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Self::Tuple(items.into())
    }
}

/// Gives a list.
impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().collect())
    }
}

macro_rules! from_tuples {
    ($(($($item:ident $type:ident),+))*) => {$(
        impl<$($type: Into<Value>),+> From<($($type,)+)> for Value {
            fn from(($($item,)+): ($($type,)+)) -> Self {
                Self::from([$($item.into()),+])
            }
        }
    )*};
}

from_tuples!((a A) (a A, b B) (a A, b B, c C) (a A, b B, c C, d D));

macro_rules! from_maps {
    ($($map:ident $(with $hasher:ident)?),*) => {$(
        impl<K: Into<Value>, V: Into<Value>, $($hasher)?> From<$map<K, V, $($hasher)?>> for Dict {
            fn from(map: $map<K, V, $($hasher)?>) -> Self {
                map.into_iter().collect()
            }
        }

        impl<K: Into<Value>, V: Into<Value>, $($hasher)?> From<$map<K, V, $($hasher)?>> for Value {
            fn from(map: $map<K, V, $($hasher)?>) -> Self {
                Self::Dict(map.into())
            }
        }
    )*};
}

from_maps!(IndexMap with S, HashMap with S, BTreeMap);
