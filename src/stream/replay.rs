//! Serializes a buffer as its source would have been.

use serde::{Serialize, Serializer};

use super::buffer::{Buffer, Container, Kind, NewtypeVariant};
use super::label::Label;
use super::outlet::{self, Outlet};
use crate::protocol::VariantId;
use crate::value::serialize_as_struct;

impl Serialize for Buffer {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Primitive(primitive) => primitive.serialize(out),
            Self::Text(text) | Self::FlatField(text) => out.serialize_str(text),
            Self::Field(name) => out.serialize_str(name),
            Self::Bytes(bytes) => out.serialize_bytes(bytes),
            Self::None => out.serialize_none(),
            Self::Unit => out.serialize_unit(),
            Self::Some(inner) => out.serialize_some(&**inner),
            Self::UnitStruct(name) => out.serialize_unit_struct(name),
            Self::UnitVariant(id) => out.serialize_unit_variant(id.enum_name, id.index, id.name),
            Self::Newtype(name, inner) => out.serialize_newtype_struct(name, &**inner),
            Self::NewtypeVariant(variant) => variant.serialize(out),
            Self::Container(container) => match container.kind {
                Kind::Map(name) => serialize_as_struct(out, name, &**container),
                _ => container.serialize(out),
            },
            Self::Value(value) => value.serialize(out),
        }
    }
}

/// `Origin` knows this type by its name.
struct VariantFields<'a>(&'a Buffer);

impl Serialize for VariantFields<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(out)
    }
}

impl Serialize for NewtypeVariant {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let VariantId { enum_name, index, name } = self.id;
        if self.is_fields {
            out.serialize_newtype_variant(enum_name, index, name, &VariantFields(&self.payload))
        } else {
            out.serialize_newtype_variant(enum_name, index, name, &self.payload)
        }
    }
}

impl Serialize for Container {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.kind {
            Kind::List => self.fill(out, outlet::List::open),
            Kind::Tuple => self.fill(out, outlet::Tuple::open),
            Kind::TupleStruct(_) => self.fill(out, outlet::TupleStruct::open),
            Kind::TupleVariant(_) => self.fill(out, outlet::TupleVariant::open),
            Kind::Struct(_) => self.fill(out, outlet::Struct::open),
            Kind::StructVariant(_) => self.fill(out, outlet::StructVariant::open),
            Kind::Map(_) | Kind::VariantStep(_) => self.fill(out, outlet::Map::open),
        }
    }
}

impl Container {
    fn fill<S: Serializer, O: Outlet<S>>(
        &self,
        out: S,
        open: impl FnOnce(S, Kind, Option<usize>) -> Result<O, S::Error>,
    ) -> Result<S::Ok, S::Error> {
        let mut outlet = open(out, self.kind, Some(self.values.len()))?;
        for (position, value) in self.values.iter().enumerate() {
            let label = match self.keys.get(position) {
                None => Label::Item(position),
                Some(Buffer::Field(name)) => Label::Field(name),
                // The text is for selectors, and those have run.
                Some(key) => Label::Entry { key, text: "", is_plain: true },
            };
            outlet.put(label, value)?;
        }
        outlet.end()
    }
}
