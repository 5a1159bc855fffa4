//! The serializer that makes buffers.

use std::any::type_name;

use serde::ser::Impossible;
use serde::{Serialize, Serializer};

use super::buffer::{Buffer, Primitive};
use super::place::Place;
use crate::base::error::{Error, Result};
use crate::base::forward::each_primitive;
use crate::conventions::protocol::{NAMED_MAP, VariantId};
use crate::conventions::type_name::is_variant_fields;

/// The unit struct that says: take the buffer that waits in the run.
pub(super) const HANDOVER: &str = "$asdict::Handover";

/// Takes leaves and wrappers. The engine collects containers itself, and hands them over whole.
pub(super) struct Builder<'a>(pub(super) &'a Place);

type Never = Impossible<Buffer, Error>;

macro_rules! primitives {
    ($($method:ident $type:ident $kind:ident),*) => {$(
        fn $method(self, value: $type) -> Result<Buffer> {
            Ok(Buffer::Primitive(Primitive::$kind(value)))
        }
    )*};
}

macro_rules! containers {
    ($($method:ident($($type:ty),*) $compound:ident)*) => {$(
        type $compound = Never;

        fn $method(self, $(_: $type),*) -> Result<Never> {
            Err(Error::custom("asdict opened a container that it should have held; this is a bug"))
        }
    )*};
}

impl Serializer for Builder<'_> {
    type Ok = Buffer;
    type Error = Error;

    each_primitive!(primitives);
    primitives!(serialize_char char Char);

    containers! {
        serialize_seq(Option<usize>) SerializeSeq
        serialize_tuple(usize) SerializeTuple
        serialize_tuple_struct(&'static str, usize) SerializeTupleStruct
        serialize_tuple_variant(&'static str, u32, &'static str, usize) SerializeTupleVariant
        serialize_map(Option<usize>) SerializeMap
        serialize_struct(&'static str, usize) SerializeStruct
        serialize_struct_variant(&'static str, u32, &'static str, usize) SerializeStructVariant
    }

    fn serialize_str(self, text: &str) -> Result<Buffer> {
        let mut held = self.0.run.spare_text.take();
        text.clone_into(&mut held);
        Ok(Buffer::Text(held))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Buffer> {
        Ok(Buffer::Bytes(bytes.to_vec()))
    }

    fn serialize_none(self) -> Result<Buffer> {
        Ok(Buffer::None)
    }

    fn serialize_unit(self) -> Result<Buffer> {
        Ok(Buffer::Unit)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Buffer> {
        value.serialize(self).map(|inner| Buffer::Some(inner.into()))
    }

    fn serialize_unit_struct(self, name: &'static str) -> Result<Buffer> {
        let waiting = if name == HANDOVER { self.0.run.handover.take() } else { None };
        Ok(waiting.unwrap_or(Buffer::UnitStruct(name)))
    }

    fn serialize_unit_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
    ) -> Result<Buffer> {
        Ok(Buffer::UnitVariant(VariantId { enum_name, index, name }))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<Buffer> {
        value.serialize(self).map(|inner| Buffer::Newtype(name, inner.into()))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Result<Buffer> {
        if enum_name == NAMED_MAP {
            // The engine has put the name into the container's kind.
            return value.serialize(self);
        }
        let (id, is_fields) =
            (VariantId { enum_name, index, name }, is_variant_fields(type_name::<T>));
        value.serialize(self).map(|payload| Buffer::newtype_variant(id, is_fields, payload))
    }

    fn is_human_readable(&self) -> bool {
        self.0.scope.human_readable
    }
}
