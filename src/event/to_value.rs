//! What leaves, containers and recordings become in a tree.

use super::shape::{Kind, Leaf, Order, Scalar, Wrapper};
use super::tape::{RecordedPart, Recording, View};
use crate::base::error::Result;
use crate::base::limits::Depth;
use crate::conventions::VariantId;
use crate::convert::{Shape, newtype, newtype_variant};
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
                let kind = &container.kind;
                let mut values = Vec::from_iter(kind.heading().map(Value::from_static));
                for part in parts {
                    let Some(value) = part.value() else { continue };
                    values.extend(kind.has_members().then(|| part.key_value()).transpose()?);
                    values.push(value.convert(is_exact)?);
                }
                Ok(kind.assemble(values, container.order))
            }
        }
    }
}

impl Kind {
    /// The name that stands before the parts, as a tree stores it.
    #[inline]
    pub(crate) fn heading(&self) -> Option<&'static str> {
        match *self {
            Self::TupleStruct(name) | Self::Struct(name) => Some(name),
            Self::StructVariant(id) => Some(id.name),
            _ => None,
        }
    }

    /// `parts` has the heading, and then each item, or each member's key and value. Members
    /// keep their order, since a tree is sorted by its keys last of all.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn assemble(&self, mut parts: Vec<Value>, order: Order) -> Value {
        match *self {
            Self::List => {
                if order == Order::Sorted {
                    parts.sort_by(Value::key_order);
                }
                Shape::List.finish(parts)
            }
            Self::Tuple => Shape::Tuple.finish(parts),
            Self::TupleStruct(name) => Shape::Record(name).finish(parts),
            Self::TupleVariant(id) => Shape::Variant(id).finish(parts),
            Self::Struct(_) => Dict::of_fields(parts).into(),
            Self::StructVariant(id) => {
                Variant::with_fields(id, Dict::of_fields(parts).into()).into()
            }
            Self::Map(map) => Dict::of_entries(map.struct_name(), parts).into(),
            Self::NewtypeVariant(id) | Self::FlatVariant(id) => {
                // A dropped step leaves an empty map.
                let Some((data, name)) = parts.pop().zip(parts.pop()) else {
                    return Dict::new().into();
                };
                let id = VariantId { name: name.as_static().unwrap_or(id.name), ..id };
                newtype_variant(id, matches!(self, Self::FlatVariant(_)), data)
            }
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
