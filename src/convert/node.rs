//! Lets one deserializer read both an owned tree and a borrowed one.

use std::borrow::Borrow;
use std::mem::take;

use serde::de::Visitor;

use crate::base::error::Result;
use crate::value::{Dict, Value, dict};

/// A reference to a value, which gives its strings away, lends them, or has them copied.
///
/// Each method takes apart one kind of value, and gives nothing for the others.
pub(super) trait Node<'de>: Borrow<Value> + Sized {
    type Key: Node<'de> + Copy;

    /// The item of a newtype, or the data of a variant. Any other value gives itself.
    fn into_inner(self) -> Self;

    fn into_items(self) -> impl ExactSizeIterator<Item = Self>;

    fn into_entries(self) -> impl ExactSizeIterator<Item = (Self::Key, Self)>;

    /// Hands over a string or bytes.
    fn visit_data<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value>;
}

/// A part of an owned tree.
impl<'de, 'a> Node<'de> for &'a mut Value {
    type Key = Copied<'a>;

    fn into_inner(self) -> Self {
        let inner = match self {
            Value::Record(newtype) => newtype.first_mut().map(take),
            Value::Variant(variant) => variant.payload_mut().map(take),
            _ => None,
        };
        if let Some(inner) = inner {
            *self = inner;
        }
        self
    }

    #[inline]
    fn into_items(self) -> impl ExactSizeIterator<Item = Self> {
        match self {
            Value::List(items) => items.iter_mut(),
            Value::Tuple(items) => items.iter_mut(),
            Value::Record(items) => items.iter_mut(),
            _ => [].iter_mut(),
        }
    }

    #[inline]
    fn into_entries(self) -> impl ExactSizeIterator<Item = (Self::Key, Self)> {
        let entries = match self {
            Value::Dict(dict) => dict.iter_mut(),
            _ => dict::IterMut::empty(),
        };
        entries.map(|(key, value)| (Copied(key), value))
    }

    #[inline]
    fn visit_data<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Value::Str(text) if text.is_on_heap() => visitor.visit_string(take(text).into()),
            Value::Bytes(bytes) => visitor.visit_byte_buf(take(bytes).into()),
            _ => Copied(self).visit_data(visitor),
        }
    }
}

impl<'de> Node<'de> for &'de Value {
    type Key = Self;

    fn into_inner(self) -> Self {
        self.newtype_item().or_else(|| self.as_variant()?.payload()).unwrap_or(self)
    }

    #[inline]
    fn into_items(self) -> impl ExactSizeIterator<Item = Self> {
        self.as_slice().unwrap_or_default().iter()
    }

    #[inline]
    fn into_entries(self) -> impl ExactSizeIterator<Item = (Self::Key, Self)> {
        self.as_dict().map_or_else(dict::Iter::empty, Dict::iter)
    }

    #[inline]
    fn visit_data<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Value::Str(text) => visitor.visit_borrowed_str(text),
            Value::Bytes(bytes) => visitor.visit_borrowed_bytes(bytes),
            _ => visitor.visit_unit(),
        }
    }
}

/// A key of an owned tree, which stays in place for the path of an error.
#[derive(Clone, Copy)]
pub(super) struct Copied<'a>(&'a Value);

impl Borrow<Value> for Copied<'_> {
    #[inline]
    fn borrow(&self) -> &Value {
        self.0
    }
}

impl<'de, 'a> Node<'de> for Copied<'a> {
    type Key = Self;

    fn into_inner(self) -> Self {
        Self(self.0.into_inner())
    }

    fn into_items(self) -> impl ExactSizeIterator<Item = Self> {
        self.0.into_items().map(Self)
    }

    fn into_entries(self) -> impl ExactSizeIterator<Item = (Self::Key, Self)> {
        self.0.into_entries().map(|(key, value)| (Self(key), Self(value)))
    }

    #[inline]
    fn visit_data<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0 {
            Value::Str(text) => visitor.visit_str(text),
            Value::Bytes(bytes) => visitor.visit_bytes(bytes),
            _ => visitor.visit_unit(),
        }
    }
}
