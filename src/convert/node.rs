//! Lets one deserializer read both an owned tree and a borrowed one.

use std::borrow::Borrow;

use serde::de::Visitor;

use crate::error::Result;
use crate::value::{Bytes, Dict, Str, Value, dict};

/// `Value`, which gives its parts away, or `&Value`, which lends them.
///
/// Each method takes apart one kind of value, and gives nothing for the others.
pub(super) trait Node<'de>: Borrow<Value> + Clone {
    type Items: ExactSizeIterator<Item = Self>;
    type Entries: ExactSizeIterator<Item = (Self, Self)>;

    /// The item of a newtype, or the data of a variant.
    fn into_inner(self) -> Self;

    fn into_items(self) -> Self::Items;

    fn into_entries(self) -> Self::Entries;

    /// Hands over a string or bytes.
    fn visit_data<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value>;
}

impl<'de> Node<'de> for Value {
    type Items = std::vec::IntoIter<Value>;
    type Entries = dict::IntoIter;

    fn into_inner(self) -> Self {
        match self {
            Self::Record(mut newtype) => newtype.first_mut().map(Self::take),
            Self::Variant(variant) => variant.into_payload(),
            _ => None,
        }
        .unwrap_or_default()
    }

    #[inline]
    fn into_items(self) -> Self::Items {
        match self {
            Self::List(items) => items.into_iter(),
            Self::Tuple(items) => items.into_iter(),
            Self::Record(items) => items.into_iter(),
            _ => Self::Items::default(),
        }
    }

    #[inline]
    fn into_entries(self) -> Self::Entries {
        match self {
            Self::Dict(dict) => dict.into_iter(),
            _ => Dict::new().into_iter(),
        }
    }

    #[inline]
    fn visit_data<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Self::Str(text) if text.is_on_heap() => visitor.visit_string(Str::into(text)),
            Self::Str(text) => visitor.visit_str(&text),
            Self::Bytes(bytes) => visitor.visit_byte_buf(Bytes::into(bytes)),
            _ => visitor.visit_unit(),
        }
    }
}

impl<'de> Node<'de> for &'de Value {
    type Items = std::slice::Iter<'de, Value>;
    type Entries = dict::Iter<'de>;

    fn into_inner(self) -> Self {
        self.newtype_item().or_else(|| self.as_variant()?.payload()).unwrap_or(&Value::None)
    }

    fn into_items(self) -> Self::Items {
        self.as_slice().unwrap_or_default().iter()
    }

    fn into_entries(self) -> Self::Entries {
        self.as_dict().map(Dict::iter).unwrap_or_default()
    }

    fn visit_data<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Value::Str(text) => visitor.visit_borrowed_str(text),
            Value::Bytes(bytes) => visitor.visit_borrowed_bytes(bytes),
            _ => visitor.visit_unit(),
        }
    }
}
