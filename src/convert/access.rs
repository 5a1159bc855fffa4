//! Hands a container's parts to a visitor, and notes where a failure happened.

use std::borrow::Borrow;
use std::marker::PhantomData;

use serde::de::value::{BorrowedStrDeserializer, StrDeserializer};
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, Error as _, MapAccess, SeqAccess,
    Unexpected, VariantAccess, Visitor,
};

use super::node::{Node, Reader, unexpected};
use crate::base::error::{Cause, Error, ErrorKind, Result};
use crate::base::limits::Depth;
use crate::base::nearest::nearest;
use crate::base::path::Segment;
use crate::base::text::Visible;
use crate::value::{Dict, Payload, Value};

#[inline]
pub(super) fn visit_items<'de, N: Node<'de>, V: Visitor<'de>>(
    reader: Reader<N>,
    visitor: V,
) -> Result<V::Value> {
    let depth = reader.depth.in_container()?;
    let mut node = Released(reader.node, PhantomData);
    let mut items = Items { rest: node.0.items(), taken: 0, depth };
    let value = visitor.visit_seq(&mut items)?;
    finished(items.taken, items.rest.len()).map(|()| value)
}

/// Releases a node after the result is in place. To hold the result over that call and store it
/// last would stall the processor in the caller, which reads it at once.
struct Released<'de, N: Node<'de>>(N, PhantomData<&'de ()>);

impl<'de, N: Node<'de>> Drop for Released<'de, N> {
    #[inline]
    fn drop(&mut self) {
        self.0.release();
    }
}

#[inline]
pub(super) fn visit_entries<'de, N: Node<'de>, V: Visitor<'de>>(
    reader: Reader<N>,
    visitor: V,
) -> Result<V::Value> {
    visit_members(reader.node.into_entries(), reader.depth, visitor)
}

#[inline]
pub(super) fn visit_members<'de, K: Node<'de> + Copy, N: Node<'de>, V: Visitor<'de>>(
    members: impl ExactSizeIterator<Item = (K, N)>,
    depth: Depth,
    visitor: V,
) -> Result<V::Value> {
    let mut entries = Entries::new(members, depth)?;
    let len = entries.rest.len();
    let value = visitor.visit_map(&mut entries)?;
    finished(len - entries.rest.len(), entries.rest.len()).map(|()| value)
}

/// Parts that a visitor leaves unread would be lost.
#[inline]
fn finished(taken: usize, left: usize) -> Result<()> {
    #[cold]
    fn too_long(taken: usize, left: usize) -> Error {
        Error::invalid_length(taken + left, &format!("a length of {taken}").as_str())
    }
    if left == 0 { Ok(()) } else { Err(too_long(taken, left)) }
}

struct Items<I> {
    rest: I,
    taken: usize,
    depth: Depth,
}

impl<'de, I: ExactSizeIterator<Item: Node<'de>>> SeqAccess<'de> for Items<I> {
    type Error = Error;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(item) = self.rest.next() else { return Ok(None) };
        self.taken += 1;
        match seed.deserialize(Reader::new(item, self.depth)) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(error.within(Segment::Item(self.taken - 1))),
        }
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

pub(super) struct Entries<I: Iterator> {
    rest: I,
    current: Option<I::Item>,
    depth: Depth,
}

impl<I: Iterator> Entries<I> {
    #[inline]
    pub(super) fn new(rest: I, depth: Depth) -> Result<Self> {
        Ok(Self { rest, current: None, depth: depth.in_container()? })
    }
}

/// Refuses a key that is marked as required, and is none of a struct's `fields`.
pub(super) fn check_required(dict: &Dict, fields: &'static [&'static str]) -> Result<()> {
    let required = dict.keys().filter(|key| key.is_required()).map(Value::key_text);
    match required.into_iter().find(|key| !fields.contains(&key.as_str())) {
        Some(key) => Err(unknown_key(&key, fields.iter().copied())
            .caused_by(Cause::UnknownField(fields))
            .within_member(&key)),
        None => Ok(()),
    }
}

#[cold]
pub(crate) fn unknown_key<'a>(key: &str, fields: impl Iterator<Item = &'a str>) -> Error {
    let hint =
        nearest(key, fields).map(|field| format!("; the nearest field is `{}`", Visible(field)));
    Error::new(ErrorKind::UnknownKey, format_args!("unknown key{}", hint.unwrap_or_default()))
}

#[cold]
fn bad_key(error: Error, key: &Value) -> Error {
    let cause =
        if let Cause::UnknownField(_) = error.cause() { error.cause() } else { Cause::BadKey };
    at_key(error.without_path().caused_by(cause), key)
}

#[cold]
fn at_key(error: Error, key: &Value) -> Error {
    error.within_member(&key.key_text())
}

impl<'de, K, N, I> MapAccess<'de> for Entries<I>
where
    K: Node<'de> + Copy,
    N: Node<'de>,
    I: ExactSizeIterator<Item = (K, N)>,
{
    type Error = Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.current = self.rest.next();
        let Some((key, _)) = &self.current else { return Ok(None) };
        match seed.deserialize(Reader { node: *key, depth: self.depth, is_key: true }) {
            Ok(key) => Ok(Some(key)),
            Err(error) => Err(bad_key(error, key.borrow())),
        }
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let (key, value) = self.current.take().ok_or_else(value_before_key)?;
        seed.deserialize(Reader::new(value, self.depth))
            .map_err(|error| at_key(error, key.borrow()))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

#[cold]
fn value_before_key() -> Error {
    Error::custom("a map's Deserialize asked for a value before its key")
}

/// A variant, from a [`Value::Variant`], a name, or a dict of one entry.
pub(super) struct Choice<N> {
    name: Value,
    data: Option<Reader<N>>,
}

impl<'de, N: Node<'de>> Choice<N> {
    pub(super) fn of(reader: Reader<N>) -> Result<Self> {
        let Reader { node, depth, .. } = reader.unwrapped();
        let (name, data) = match node.borrow() {
            Value::Variant(variant) => {
                let name = Value::from_static(variant.id().name);
                match variant.parts() {
                    Payload::Unit => (name, None),
                    Payload::Newtype(_) => {
                        (name, Some(Reader::new(node.into_inner(), depth.in_container()?)))
                    }
                    // The fields are the variant's one container.
                    _ => (name, Some(Reader::new(node.into_inner(), depth))),
                }
            }
            Value::Dict(_) => match node.into_entries().next() {
                Some((name, data)) => {
                    (name.borrow().clone(), Some(Reader::new(data, depth.in_container()?)))
                }
                None => (Value::None, None),
            },
            name => (name.clone(), None),
        };
        Ok(Self { name, data })
    }

    /// Presents the variant as JSON does: as a map of one entry.
    pub(super) fn visit_as_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_map(OneEntry { key_is_due: true, choice: self })
    }

    fn read_name<S: DeserializeSeed<'de>>(&self, seed: S) -> Result<S::Value> {
        match (self.name.as_static(), self.name.as_str()) {
            (Some(name), _) => seed.deserialize(BorrowedStrDeserializer::new(name)),
            (_, Some(name)) => seed.deserialize(StrDeserializer::new(name)),
            _ => Err(Error::invalid_type(unexpected(&self.name), &"a variant's name")),
        }
    }

    fn read_data<T>(
        &mut self,
        expected: &str,
        read: impl FnOnce(Reader<N>) -> Result<T>,
    ) -> Result<T> {
        match self.data.take() {
            Some(data) => read(data).map_err(|error| at_key(error, &self.name)),
            None => Err(Error::invalid_type(Unexpected::UnitVariant, &expected)),
        }
    }
}

impl<'de, N: Node<'de>> EnumAccess<'de> for Choice<N> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((self.read_name(seed)?, self))
    }
}

impl<'de, N: Node<'de>> VariantAccess<'de> for Choice<N> {
    type Error = Error;

    fn unit_variant(mut self) -> Result<()> {
        if self.data.is_none() { Ok(()) } else { self.read_data("no data", <()>::deserialize) }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<S::Value> {
        self.read_data("a newtype variant", |data| seed.deserialize(data))
    }

    fn tuple_variant<V: Visitor<'de>>(mut self, _: usize, visitor: V) -> Result<V::Value> {
        self.read_data("a tuple variant", |data| data.deserialize_seq(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        mut self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.read_data("a struct variant", |data| data.deserialize_struct("", fields, visitor))
    }
}

struct OneEntry<N> {
    key_is_due: bool,
    choice: Choice<N>,
}

impl<'de, N: Node<'de>> MapAccess<'de> for OneEntry<N> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        std::mem::take(&mut self.key_is_due).then(|| self.choice.read_name(seed)).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.choice.read_data("a variant with data", |data| seed.deserialize(data))
    }
}
