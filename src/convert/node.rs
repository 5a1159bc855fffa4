//! Lets one deserializer read both an owned tree and a borrowed one.

use std::borrow::Borrow;
use std::mem::take;

use serde::de::{Unexpected, Visitor};

use crate::base::error::Result;
use crate::base::limits::Depth;
use crate::value::{Dict, Value, dict};

/// A reference to a value, which gives its strings away, lends them, or has them copied.
///
/// Each method takes apart one kind of value, and gives nothing for the others.
pub(super) trait Node<'de>: Borrow<Value> + Sized {
    type Key: Node<'de> + Copy;

    /// The item of a newtype, or the data of a variant. Any other value gives itself.
    fn into_inner(self) -> Self;

    fn items(&mut self) -> impl ExactSizeIterator<Item = impl Node<'de>>;

    /// Frees what has been read, while it is still in the processor's cache.
    fn release(&mut self) {}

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
    fn items(&mut self) -> impl ExactSizeIterator<Item = impl Node<'de>> {
        match self {
            Value::List(items) => items.iter_mut(),
            Value::Tuple(items) => items.iter_mut(),
            Value::Record(items) => items.iter_mut(),
            _ => [].iter_mut(),
        }
    }

    #[inline]
    fn release(&mut self) {
        **self = Value::None;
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
    fn items(&mut self) -> impl ExactSizeIterator<Item = impl Node<'de>> {
        (*self).as_slice().unwrap_or_default().iter()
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

    fn items(&mut self) -> impl ExactSizeIterator<Item = impl Node<'de>> {
        self.0.as_slice().unwrap_or_default().iter().map(Self)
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

/// A node with its depth. `reader` makes it a deserializer.
pub(super) struct Reader<N> {
    pub(super) node: N,
    pub(super) depth: Depth,
    /// A key reads as JSON's keys do: as text, or as the number that its text spells.
    pub(super) is_key: bool,
}

impl<'de, N: Node<'de>> Reader<N> {
    #[inline]
    pub(super) fn new(node: N, depth: Depth) -> Self {
        Self { node, depth, is_key: false }
    }

    #[inline]
    pub(super) fn value(&self) -> &Value {
        self.node.borrow()
    }

    /// Looks through newtypes, as JSON does.
    #[inline]
    pub(super) fn unwrapped(mut self) -> Self {
        while self.value().newtype_item().is_some() {
            self.node = self.node.into_inner();
        }
        self
    }
}

/// The kind of a value, with no part of its content.
#[cold]
pub(super) fn unexpected(value: &Value) -> Unexpected<'static> {
    match value.unwrapped() {
        Value::None => Unexpected::Unit,
        Value::Bool(_) => Unexpected::Bool(false),
        Value::Int(_) => Unexpected::Unsigned(0),
        Value::Float(_) => Unexpected::Float(0.0),
        Value::Str(_) => Unexpected::Str(""),
        Value::Bytes(_) => Unexpected::Bytes(&[]),
        Value::List(_) | Value::Tuple(_) | Value::Record(_) => Unexpected::Seq,
        Value::Dict(_) => Unexpected::Map,
        Value::Variant(_) => Unexpected::Enum,
    }
}
