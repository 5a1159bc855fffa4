//! Makes the simplest value of a type, to get past the first items of a tuple.
//!
//! A type that refuses it, such as a UUID, only puts the items after it out of sight.

use serde::de::value::{SeqDeserializer, U32Deserializer};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, IntoDeserializer, VariantAccess, Visitor,
};

use crate::base::error::{Error, Result};

/// Holds how many more levels may be made, so that a recursive type ends.
#[derive(Clone, Copy)]
pub(super) struct Filler(u8);

impl Filler {
    pub(super) fn new() -> Self {
        Self(8)
    }

    fn deeper(self) -> Result<Self> {
        self.0.checked_sub(1).map(Self).ok_or_else(|| Error::custom("no simple value"))
    }

    fn items<'de, V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        visitor.visit_seq(SeqDeserializer::new(std::iter::repeat_n(self.deeper()?, len)))
    }
}

impl IntoDeserializer<'_, Error> for Filler {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! fill {
    ($($($method:ident)+ => |$this:pat_param, $visitor:ident| $value:expr;)*) => {$($(
        fn $method<V: Visitor<'de>>(self, $visitor: V) -> Result<V::Value> {
            let $this = self;
            $value
        }
    )+)*};
}

impl<'de> Deserializer<'de> for Filler {
    type Error = Error;

    fill! {
        deserialize_any deserialize_ignored_any deserialize_unit => |_, it| it.visit_unit();
        deserialize_bool => |_, it| it.visit_bool(false);
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
            deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
            deserialize_f32 deserialize_f64 => |_, it| it.visit_u8(1);
        deserialize_char deserialize_str deserialize_string deserialize_identifier => |_, it| it.visit_borrowed_str("a");
        deserialize_bytes deserialize_byte_buf => |_, it| it.visit_borrowed_bytes(&[]);
        deserialize_option => |_, it| it.visit_none();
        deserialize_seq => |this, it| this.items(0, it);
        deserialize_map => |_, it| it.visit_map(serde::de::value::MapDeserializer::new(std::iter::empty::<((), ())>()));
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_newtype_struct(self.deeper()?)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        self.items(len, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value> {
        self.items(len, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.items(fields.len(), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(self.deeper()?)
    }
}

impl<'de> EnumAccess<'de> for Filler {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self)> {
        Ok((seed.deserialize(U32Deserializer::<Error>::new(0))?, self))
    }
}

impl<'de> VariantAccess<'de> for Filler {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        self.items(len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.items(fields.len(), visitor)
    }
}
