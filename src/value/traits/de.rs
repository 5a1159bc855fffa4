//! `Deserialize` for the tree.

use std::fmt;

use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};

use crate::base::limits::{self, Depth};
use crate::conventions::private::{CBOR_TAGGED, JSON_NUMBER, TOML_DATE, TOML_DATE_FIELD};
use crate::value::spelling::json::{has_arbitrary_precision, parse_number};
use crate::value::types::dict::FieldsBuilder;
use crate::value::{Bytes, Dict, List, Tuple, Value, Variant};

/// Reads any self-describing format, to a depth of 256 containers.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Seed(Depth::DEFAULT).deserialize(input)
    }
}

macro_rules! deserialize_payload {
    ($($type:ident, $expected:literal, $($pattern:pat => $result:expr),+;)*) => {$(
        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                match Value::deserialize(input)? {
                    $($pattern => Ok($result),)+
                    other => Err(de::Error::custom(format_args!(
                        "expected {}, found {}", $expected, other.describe(),
                    ))),
                }
            }
        }
    )*};
}

deserialize_payload! {
    Dict, "a map", Value::Dict(dict) => dict;
    List, "a sequence", Value::List(list) => list;
    Tuple, "a sequence", Value::List(list) => Tuple::from_vec(list.into());
}

#[derive(Clone, Copy)]
struct Seed(Depth);

impl Seed {
    fn in_container<E: de::Error>(self) -> Result<Self, E> {
        self.0.in_container().map(Self).map_err(too_deep)
    }

    fn unwrap<'de, D: Deserializer<'de>>(self, input: D) -> Result<Value, D::Error> {
        self.0.in_wrapper().map(Self).map_err(too_deep)?.deserialize(input)
    }
}

fn too_deep<E: de::Error>(_: crate::Error) -> E {
    E::custom(format_args!("the input nests deeper than {} levels", limits::DEFAULT_MAX_DEPTH))
}

impl<'de> DeserializeSeed<'de> for Seed {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Value, D::Error> {
        input.deserialize_any(self)
    }
}

macro_rules! visit {
    ($($method:ident($type:ty))*) => {$(
        fn $method<E>(self, value: $type) -> Result<Value, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for Seed {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    visit! {
        visit_bool(bool) visit_i64(i64) visit_i128(i128) visit_u64(u64) visit_u128(u128)
        visit_f32(f32) visit_f64(f64) visit_str(&str) visit_string(String)
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Value, E> {
        Ok(Bytes::from(bytes).into())
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::None)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::None)
    }

    fn visit_some<D: Deserializer<'de>>(self, input: D) -> Result<Value, D::Error> {
        self.unwrap(input)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<Value, D::Error> {
        self.unwrap(input)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Value, A::Error> {
        let seed = self.in_container()?;
        let mut items = Vec::with_capacity(limits::capacity(input.size_hint()));
        while let Some(item) = input.next_element_seed(seed)? {
            items.push(item);
        }
        Ok(List::from_vec(items).into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Value, A::Error> {
        let seed = self.in_container()?;
        let mut dict = Dict::new();
        while let Some((key, value)) = input.next_entry_seed(seed, seed)? {
            dict.insert(key, value);
        }
        Ok(private_leaf(&dict).unwrap_or(Value::Dict(dict)))
    }

    /// The tags of CBOR and YAML arrive so. YAML's read as JSON writes a variant.
    fn visit_enum<A: EnumAccess<'de>>(self, input: A) -> Result<Value, A::Error> {
        let seed = self.in_container()?;
        let (name, data) = input.variant_seed(seed)?;
        if name == CBOR_TAGGED.name {
            let parts = match data.tuple_variant(2, self)? {
                Value::List(parts) => Tuple::from_vec(parts.into()).into(),
                other => other,
            };
            return Ok(Variant::with_fields(CBOR_TAGGED, parts).into());
        }
        Ok(Dict::from([(name, data.newtype_variant_seed(seed)?)]).into())
    }
}

/// The number or date that a format presents as a map of one entry.
fn private_leaf(dict: &Dict) -> Option<Value> {
    let (key, value) = dict.iter().next().filter(|_| dict.len() == 1)?;
    let text = value.as_str()?;
    match key.as_str()? {
        JSON_NUMBER if has_arbitrary_precision() => parse_number(text),
        TOML_DATE_FIELD => {
            let mut date = FieldsBuilder::new(TOML_DATE, 1);
            date.start_field(TOML_DATE_FIELD).push(value.clone());
            Some(date.finish().into())
        }
        _ => None,
    }
}
