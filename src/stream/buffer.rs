//! A value that is held back, in full detail.
//!
//! A `Value` forgets integer widths, `Some` and the line between a struct and a
//! map. Formats care about those, so keys and sorted containers wait in this form.

use crate::base::error::Result;
use crate::base::forward::each_primitive;
use crate::conventions::protocol::{self, VariantId};
use crate::convert::{Shape, newtype, newtype_variant};
use crate::value::dict::{FieldsBuilder, MapBuilder};
use crate::value::{Bytes, Record, Value, Variant, unwrap_private_struct};

macro_rules! primitive {
    ($($method:ident $type:ident $kind:ident),*) => {
        #[derive(Clone, Copy)]
        pub(super) enum Primitive {
            $($kind($type),)*
            Char(char),
        }

        impl Primitive {
            fn into_value(self) -> Value {
                match self {
                    $(Self::$kind(value) => value.into(),)*
                    Self::Char(value) => value.into(),
                }
            }
        }

        impl serde::Serialize for Primitive {
            fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                match *self {
                    $(Self::$kind(value) => out.$method(value),)*
                    Self::Char(value) => out.serialize_char(value),
                }
            }
        }
    };
}

each_primitive!(primitive);

#[derive(Clone)]
pub(super) enum Buffer {
    Primitive(Primitive),
    Text(String),
    /// The key of a struct's field.
    Field(&'static str),
    /// The key of a field of a struct with `flatten`.
    FlatField(String),
    Bytes(Vec<u8>),
    None,
    Unit,
    Some(Box<Buffer>),
    UnitStruct(&'static str),
    UnitVariant(VariantId),
    Newtype(&'static str, Box<Buffer>),
    NewtypeVariant(Box<NewtypeVariant>),
    Container(Box<Container>),
    /// The result of a hook.
    Value(Value),
}

#[derive(Clone)]
pub(super) struct NewtypeVariant {
    pub(super) id: VariantId,
    /// Whether the payload is a map of a struct variant's fields.
    pub(super) is_fields: bool,
    pub(super) payload: Buffer,
}

#[derive(Clone)]
pub(super) struct Container {
    pub(super) kind: Kind,
    /// One for each value, or none if the values are items.
    pub(super) keys: Vec<Buffer>,
    pub(super) values: Vec<Buffer>,
}

/// The kinds of container.
#[derive(Clone, Copy, Default)]
pub(super) enum Kind {
    #[default]
    List,
    Tuple,
    TupleStruct(&'static str),
    TupleVariant(VariantId),
    Struct(&'static str),
    StructVariant(VariantId),
    /// With the name of the struct that it stands for, if it does.
    Map(Option<&'static str>),
    /// The one step into a newtype variant.
    VariantStep(VariantId),
}

impl Kind {
    #[inline]
    pub(super) fn has_members(self) -> bool {
        !matches!(self, Self::List | Self::Tuple | Self::TupleStruct(_) | Self::TupleVariant(_))
    }

    /// The variant whose fields these are.
    pub(super) fn variant(self) -> Option<VariantId> {
        match self {
            Self::TupleVariant(id) | Self::StructVariant(id) => Some(id),
            _ => None,
        }
    }

    /// The name of the struct or the enum.
    #[inline]
    pub(super) fn type_name(self) -> Option<&'static str> {
        match self {
            Self::List | Self::Tuple => None,
            Self::TupleStruct(name) | Self::Struct(name) => Some(name),
            Self::TupleVariant(id) | Self::StructVariant(id) | Self::VariantStep(id) => {
                Some(id.enum_name)
            }
            Self::Map(name) => name,
        }
    }
}

impl Buffer {
    pub(super) fn container(kind: Kind, keys: Vec<Self>, values: Vec<Self>) -> Self {
        Self::Container(Box::new(Container { kind, keys, values }))
    }

    pub(super) fn newtype_variant(id: VariantId, is_fields: bool, payload: Self) -> Self {
        Self::NewtypeVariant(Box::new(NewtypeVariant { id, is_fields, payload }))
    }

    /// The text, if this is plainly a string.
    pub(super) fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::FlatField(text) => Some(text),
            Self::Field(name) | Self::UnitVariant(VariantId { name, .. }) => Some(name),
            _ => None,
        }
    }

    /// Moves the parts into a tree. A hook's result is already one and costs
    /// nothing, which keeps nested factories linear.
    pub(super) fn into_value(self) -> Result<Value> {
        match self {
            Self::Some(inner) => inner.into_value(),
            Self::Newtype(name, inner) => inner.into_value().map(|item| newtype(name, item)),
            Self::NewtypeVariant(variant) => {
                let NewtypeVariant { id, is_fields, payload } = *variant;
                payload.into_value().map(|payload| newtype_variant(id, is_fields, payload))
            }
            Self::Container(container) => container.into_value(),
            leaf => Ok(leaf.leaf_into_value()),
        }
    }

    fn leaf_into_value(self) -> Value {
        match self {
            Self::Primitive(primitive) => primitive.into_value(),
            Self::Text(text) | Self::FlatField(text) => text.into(),
            Self::Field(name) => Value::from_static(name),
            Self::Bytes(bytes) => Bytes::from(bytes).into(),
            Self::UnitStruct(name) => Record::wrapper(name, None).into(),
            Self::UnitVariant(id) => Variant::new(id, None).into(),
            Self::Value(value) => value,
            _ => Value::None,
        }
    }
}

impl Container {
    pub(super) fn into_value(self) -> Result<Value> {
        let mut values = Vec::with_capacity(self.values.len());
        for value in self.values {
            values.push(value.into_value()?);
        }
        assemble(self.kind, self.keys, values)
    }
}

fn assemble(kind: Kind, keys: Vec<Buffer>, values: Vec<Value>) -> Result<Value> {
    let items = |shape: Shape, values: Vec<Value>| {
        let mut items = shape.start(values.len());
        items.extend(values);
        shape.finish(items)
    };
    let fields = |name, keys: Vec<Buffer>, values: Vec<Value>| {
        let mut fields = FieldsBuilder::new(name, values.len());
        for (key, value) in keys.into_iter().zip(values) {
            fields.start_field(key.leaf_into_value().as_static().unwrap_or_default()).push(value);
        }
        fields.finish()
    };
    Ok(match kind {
        Kind::List => items(Shape::List, values),
        Kind::Tuple => items(Shape::Tuple, values),
        Kind::TupleStruct(name) => items(Shape::Record(name), values),
        Kind::TupleVariant(id) => items(Shape::Variant(id), values),
        Kind::Struct(name) if protocol::is_private(name) => {
            unwrap_private_struct(fields(name, keys, values))?
        }
        Kind::Struct(name) => fields(name, keys, values).into(),
        Kind::StructVariant(id) => {
            Variant::with_fields(id, fields(id.name, keys, values).into()).into()
        }
        Kind::Map(_) | Kind::VariantStep(_) => {
            let mut map = MapBuilder::new(kind.type_name(), values.len());
            for (key, value) in keys.into_iter().zip(values) {
                map.insert(key.into_value()?, value);
            }
            map.finish().into()
        }
    })
}
