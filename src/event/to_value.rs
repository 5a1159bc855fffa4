//! What leaves, containers and recordings become in a tree.

use super::shape::{Kind, Leaf, Scalar, Wrapper};
use super::tape::{RecordedPart, Recording, View};
use crate::base::error::Result;
use crate::base::limits::Depth;
use crate::conventions::VariantId;
use crate::convert::{Shape, newtype, newtype_variant};
use crate::value::dict::MapBuilder;
use crate::value::{Bytes, Dict, Record, Str, Value, Variant, number_from_json, value_from_json};

impl RecordedPart<'_> {
    /// The key of a member, or else the item, as a tree.
    pub(super) fn key_value(self) -> Result<Value> {
        match self {
            Self::Field(name, _) | Self::Skipped(name) => Ok(Value::from_static(name)),
            Self::Item(key) | Self::Entry { key: Some(key), .. } => key.to_value(),
            Self::Entry { text, .. } => Ok(text.into()),
        }
    }
}

impl Recording<'_> {
    pub(crate) fn to_value(self) -> Result<Value> {
        self.convert(false)
    }

    /// A tree that equals another only if a reader could not tell their sources apart. It has a
    /// record for each `Some` around a `None`, and around each negative float.
    pub(crate) fn to_exact_value(self) -> Result<Value> {
        self.convert(true)
    }

    fn convert(self, is_exact: bool) -> Result<Value> {
        let marked = |value| Value::from(Record::wrapper("", Some(value)));
        match self.view() {
            View::Leaf(leaf) => leaf.to_value().map(|value| match &value {
                Value::Float(float) if is_exact && float.as_f64().is_sign_negative() => {
                    marked(value)
                }
                _ => value,
            }),
            View::Wrapped(Wrapper::Newtype(name), inner) => {
                Ok(newtype(name, inner.convert(is_exact)?))
            }
            View::Wrapped(Wrapper::Some, inner) if is_exact => {
                inner.convert(true).map(|value| if value.is_none() { marked(value) } else { value })
            }
            View::Wrapped(_, inner) | View::Typed(_, inner) => inner.convert(is_exact),
            View::Container(container, parts) => {
                let mut values = Vec::new();
                // A tree is sorted by its keys last of all, so a set's order goes by the source's.
                for part in if container.kind.has_members() { parts.unsorted() } else { parts } {
                    let Some(value) = part.value() else { continue };
                    let key = if let RecordedPart::Item(_) = part {
                        Value::None
                    } else {
                        part.key_value()?
                    };
                    values.push((key, value.convert(is_exact)?));
                }
                Ok(assemble(container.kind, values))
            }
        }
    }
}

fn assemble(kind: Kind, parts: Vec<(Value, Value)>) -> Value {
    if kind.is_step() {
        return kind.step_to_value(parts.into_iter().next());
    }
    if let Some(shape) = kind.item_shape() {
        let mut items = shape.start(parts.len());
        items.extend(parts.into_iter().map(|(_, item)| item));
        return shape.finish(items);
    }
    let mut members = MapBuilder::new(kind.owner(), parts.len());
    parts.into_iter().for_each(|(key, value)| members.insert(key, value));
    kind.members_to_value(members.finish())
}

impl Kind {
    /// What the items become in a tree, if the parts are items.
    #[inline]
    pub(crate) fn item_shape(&self) -> Option<Shape> {
        match *self {
            Self::List => Some(Shape::List),
            Self::Tuple => Some(Shape::Tuple),
            Self::TupleStruct(name) => Some(Shape::Record(name)),
            Self::TupleVariant(id) => Some(Shape::Variant(id)),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn members_to_value(&self, members: Dict) -> Value {
        match *self {
            Self::StructVariant(id) => Variant::with_fields(id, members.into()).into(),
            _ => members.into(),
        }
    }

    /// The variant with this name and data, or the empty map that a dropped step leaves.
    pub(crate) fn step_to_value(&self, step: Option<(Value, Value)>) -> Value {
        match (*self, step) {
            (Self::NewtypeVariant(id) | Self::FlatVariant(id), Some((name, data))) => {
                let id = VariantId { name: name.as_static().unwrap_or(id.name), ..id };
                newtype_variant(id, matches!(self, Self::FlatVariant(_)), data)
            }
            _ => Dict::new().into(),
        }
    }
}

impl Leaf<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn to_value(self) -> Result<Value> {
        Ok(match self {
            Self::Scalar(scalar) => scalar.to_value(),
            Self::Str(text) => text.into(),
            Self::Displayed(text, split) => Str::from(text).displayed(split).into(),
            Self::Bytes(bytes) => Bytes::from(bytes).into(),
            Self::ByteList(bytes) => Value::List(bytes.iter().collect()),
            Self::UnitVariant(id) => Variant::new(*id, None).into(),
            Self::Json(name, text) => value_from_json(name, text, Depth::DEFAULT)?,
            Self::Digits(name, text) => number_from_json(name, text)?,
        })
    }
}

impl Scalar {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn to_value(self) -> Value {
        match self {
            Self::None | Self::Unit => Value::None,
            Self::Bool(value) => value.into(),
            Self::I8(number) => number.into(),
            Self::I16(number) => number.into(),
            Self::I32(number) => number.into(),
            Self::I64(number) => number.into(),
            Self::I128(bytes) => i128::from_ne_bytes(bytes).into(),
            Self::U8(number) => number.into(),
            Self::U16(number) => number.into(),
            Self::U32(number) => number.into(),
            Self::U64(number) => number.into(),
            Self::U128(bytes) => u128::from_ne_bytes(bytes).into(),
            Self::F32(number) => number.into(),
            Self::F64(number) => number.into(),
            Self::Char(c) => c.into(),
            Self::UnitStruct(name) => Record::wrapper(name, None).into(),
        }
    }
}
