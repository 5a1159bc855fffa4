//! A deserializer that leads a type down one path, notes what it asks for there, and gives up.

use std::any::type_name;
use std::cell::Cell;

use serde::de::value::StrDeserializer;
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::filler::Filler;
use crate::base::error::{Error, Result};

type Names = &'static [&'static str];

/// What a type asks its deserializer for.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Request {
    #[default]
    Unknown,
    Leaf,
    String,
    Option,
    UnitStruct(&'static str),
    Newtype(&'static str),
    List,
    /// With the name of a tuple struct, or none.
    Tuple(&'static str, usize),
    Map,
    Struct(&'static str, Names),
    Enum(&'static str, Names),
    UnitVariant,
    NewtypeVariant,
    TupleVariant(usize),
    StructVariant(Names),
}

/// What was found at the end of a path.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Found {
    pub(super) request: Request,
    /// The Rust type of the value, and of the visitor that reads it.
    pub(super) rust_type: &'static str,
    pub(super) visitor: &'static str,
}

#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    /// At each level, the position of the field, item or variant to go into.
    pub(super) path: &'a [usize],
    pub(super) rust_type: &'static str,
    pub(super) found: &'a Cell<Found>,
}

impl Probe<'_> {
    /// The next turn and the probe after it, or an error at the end of the path.
    fn turn(self, request: Request, visitor: &'static str) -> Result<(usize, Self)> {
        let Some((&turn, path)) = self.path.split_first() else {
            self.found.set(Found { request, rust_type: self.rust_type, visitor });
            return Err(done());
        };
        Ok((turn, Self { path, ..self }))
    }

    fn end<T>(self, request: Request) -> Result<T> {
        self.turn(request, "").and(Err(done()))
    }

    fn enter<'de, T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value> {
        seed.deserialize(Self { rust_type: type_name::<T::Value>(), ..self })
    }

    fn items<'de, V: Visitor<'de>>(self, request: Request, visitor: V) -> Result<V::Value> {
        let (before, probe) = self.turn(request, type_name::<V>())?;
        visitor.visit_seq(Items { before, probe })
    }

    fn fields<'de, V: Visitor<'de>>(
        self,
        request: Request,
        names: Names,
        visitor: V,
    ) -> Result<V::Value> {
        let (turn, probe) = self.turn(request, type_name::<V>())?;
        visitor.visit_map(Member { name: names.get(turn).copied(), probe })
    }
}

fn done() -> Error {
    Error::custom("the schema needs no value")
}

macro_rules! leaves {
    ($($request:ident: $($method:ident)+;)*) => {$($(
        fn $method<V: Visitor<'de>>(self, _: V) -> Result<V::Value> {
            self.end(Request::$request)
        }
    )+)*};
}

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Error;

    leaves! {
        Unknown: deserialize_any deserialize_identifier deserialize_ignored_any;
        String: deserialize_str deserialize_string deserialize_char;
        Leaf: deserialize_bool deserialize_f32 deserialize_f64 deserialize_unit deserialize_bytes
            deserialize_byte_buf deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
            deserialize_i128 deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64
            deserialize_u128;
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (_, probe) = self.turn(Request::Option, type_name::<V>())?;
        let inner = self.rust_type.split_once("option::Option<").map_or("", |(_, inner)| inner);
        visitor.visit_some(Probe { rust_type: inner, ..probe })
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: V,
    ) -> Result<V::Value> {
        self.end(Request::UnitStruct(name))
    }

    /// A derived visitor also takes a newtype as a list of one, which tells the item's Rust type.
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        match self.turn(Request::Newtype(name), type_name::<V>())? {
            (0, probe) => visitor.visit_seq(Items { before: 0, probe }),
            (_, probe) => visitor.visit_newtype_struct(Probe { rust_type: "", ..probe }),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.items(Request::List, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        self.items(Request::Tuple("", len), visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value> {
        self.items(Request::Tuple(name, len), visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.fields(Request::Map, &[], visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value> {
        self.fields(Request::Struct(name, fields), fields, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value> {
        let (turn, probe) = self.turn(Request::Enum(name, variants), type_name::<V>())?;
        visitor.visit_enum(Member { name: variants.get(turn).copied(), probe })
    }
}

/// A list that is filled with simple values up to the item that is probed.
struct Items<'a> {
    before: usize,
    probe: Probe<'a>,
}

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = Error;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let Some(before) = self.before.checked_sub(1) else {
            return self.probe.enter(seed).and(Err(done()));
        };
        self.before = before;
        seed.deserialize(Filler::new()).map(Some)
    }
}

/// One field or variant. With no name it is a map's entry, whose key is never made up.
struct Member<'a> {
    name: Option<&'static str>,
    probe: Probe<'a>,
}

impl<'de> MapAccess<'de> for Member<'_> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        seed.deserialize(StrDeserializer::new(self.name.take().ok_or_else(done)?)).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value> {
        self.probe.enter(seed).and(Err(done()))
    }

    fn next_entry_seed<K, V>(&mut self, _: K, seed: V) -> Result<Option<(K::Value, V::Value)>>
    where
        K: DeserializeSeed<'de>,
        V: DeserializeSeed<'de>,
    {
        self.next_value_seed(seed).and(Err(done()))
    }
}

impl<'de, 'a> EnumAccess<'de> for Member<'a> {
    type Error = Error;
    type Variant = Probe<'a>;

    fn variant_seed<V: DeserializeSeed<'de>>(mut self, seed: V) -> Result<(V::Value, Probe<'a>)> {
        Ok((self.next_key_seed(seed)?.ok_or_else(done)?, self.probe))
    }
}

impl<'de> VariantAccess<'de> for Probe<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        self.end(Request::UnitVariant)
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value> {
        self.turn(Request::NewtypeVariant, "")?.1.enter(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        self.items(Request::TupleVariant(len), visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, visitor: V) -> Result<V::Value> {
        self.fields(Request::StructVariant(fields), fields, visitor)
    }
}
