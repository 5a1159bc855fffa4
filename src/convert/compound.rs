//! The containers that [`Tree`] fills.

use serde::Serialize;
use serde::ser::SerializeMap;

use super::destination::{Destination, Return, Tree};
use crate::base::error::{Error, Result};
use crate::base::forward::{attempt, compound};
use crate::base::limits::{self, Depth};
use crate::base::path::Segment;
use crate::conventions::VariantId;
use crate::conventions::private::holds;
use crate::value::dict::{FieldsBuilder, MapBuilder};
use crate::value::{Dict, List, Record, Tuple, Value, Variant, unwrap_private_struct};

/// What positional items become.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    List,
    Tuple,
    Record(&'static str),
    Variant(VariantId),
}

impl Shape {
    /// The vector to push the items onto.
    #[inline(always)]
    pub(crate) fn start(self, capacity: usize) -> Vec<Value> {
        match self {
            Self::Record(name) => Record::slots(name, capacity),
            _ => Vec::with_capacity(capacity),
        }
    }

    #[inline(always)]
    pub(crate) fn finish(self, items: Vec<Value>) -> Value {
        match self {
            Self::List => List::from_vec(items).into(),
            Self::Tuple => Tuple::from_vec(items).into(),
            Self::Record(_) => Record::from_slots(items).into(),
            Self::Variant(id) => Variant::with_fields(id, Tuple::from_vec(items).into()).into(),
        }
    }
}

pub(crate) struct Items<D> {
    to: D,
    depth: Depth,
    shape: Shape,
    items: Vec<Value>,
}

impl<D: Destination> Items<D> {
    #[inline(always)]
    pub(super) fn new(to: D, depth: Depth, shape: Shape, capacity: usize) -> Self {
        Self { to, depth, shape, items: shape.start(capacity) }
    }

    #[inline]
    fn item<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let written = Tree::write(&mut self.items, self.depth, value);
        attempt!(written, |error| item_failed(error, self.shape, self.items.len()));
        Ok(())
    }

    #[inline(always)]
    fn finish(self) -> Result<D::Ok> {
        Ok(self.to.put(self.shape.finish(self.items)))
    }
}

#[cold]
fn item_failed(error: Error, shape: Shape, slots: usize) -> Error {
    match shape {
        Shape::List | Shape::Tuple => error.within(Segment::Item(slots)),
        Shape::Record(_) => error.within(Segment::Item(slots - 1)),
        Shape::Variant(id) => error.within(Segment::Item(slots)).within_member(id.name),
    }
}

compound!([D: Destination] Items<D> => D::Ok, Error:
    SerializeSeq, SerializeTuple, SerializeTupleStruct, SerializeTupleVariant);

pub(crate) struct Fields<D> {
    to: D,
    depth: Depth,
    variant: Option<VariantId>,
    is_private: bool,
    fields: FieldsBuilder,
}

impl<D: Destination> Fields<D> {
    #[inline(always)]
    pub(super) fn new(
        to: D,
        depth: Depth,
        name: &'static str,
        variant: Option<VariantId>,
        len: usize,
    ) -> Self {
        let fields = FieldsBuilder::new(name, limits::capacity(Some(len)));
        Self { to, depth, variant, is_private: holds(name).is_some(), fields }
    }

    #[inline(always)]
    fn field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<()> {
        // Inlined into a derived `Serialize`, the fingerprint is a constant.
        let written = Tree::write(self.fields.start_field(name), self.depth, value);
        attempt!(written, |error| self.failed(error, name));
        Ok(())
    }

    #[cold]
    fn failed(&mut self, error: Error, name: &str) -> Error {
        self.fields.cancel_field();
        match self.variant {
            Some(id) => error.within_member(name).within_member(id.name),
            None => error.within_member(name),
        }
    }

    #[inline]
    fn skipped(&mut self, _: &'static str) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn finish(self) -> Result<D::Ok> {
        let fields = self.fields.finish();
        if self.variant.is_none() && !self.is_private {
            return Ok(self.to.put(fields.into()));
        }
        Ok(self.to.put(special_fields(self.variant, fields, self.depth)?))
    }
}

/// The value of a struct variant, or else of a format's private struct.
#[inline(never)]
fn special_fields(variant: Option<VariantId>, fields: Dict, depth: Depth) -> Result<Value> {
    match variant {
        Some(id) => Ok(Variant::with_fields(id, fields.into()).into()),
        None => unwrap_private_struct(fields, depth),
    }
}

compound!([D: Destination] Fields<D> => D::Ok, Error: SerializeStruct, SerializeStructVariant);

pub(crate) struct Entries<D> {
    to: D,
    depth: Depth,
    entries: MapBuilder,
    key: Option<Value>,
}

impl<D> Entries<D> {
    pub(super) fn new(to: D, depth: Depth, name: Option<&'static str>, capacity: usize) -> Self {
        Self { to, depth, entries: MapBuilder::new(name, capacity), key: None }
    }
}

impl<D: Destination> SerializeMap for Entries<D> {
    type Ok = D::Ok;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        let key = Tree::write(Return, self.depth, key).map_err(Error::without_path)?;
        self.key.replace(key).map_or(Ok(()), |_| Err(Error::unpaired_entry()))
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let key = self.key.take().ok_or_else(Error::unpaired_entry)?;
        let value = Tree::write(Return, self.depth, value)
            .map_err(|error| error.within_member(&key.key_text()))?;
        self.entries.insert(key, value);
        Ok(())
    }

    fn end(self) -> Result<D::Ok> {
        match self.key {
            Some(_) => Err(Error::unpaired_entry()),
            None => Ok(self.to.put(self.entries.finish().into())),
        }
    }
}
