//! `Value` and `&Value` as serde deserializers.

use serde::de::value::MapDeserializer;
use serde::de::{Deserializer, Error as _, IntoDeserializer, Unexpected, Visitor};

use super::access::{self, Choice};
use super::node::{Node, Reader, unexpected};
use crate::base::error::{Error, Result};
use crate::base::limits::Depth;
use crate::conventions::private::{JSON_NUMBER, JSON_RAW};
use crate::value::{
    Float, Int, Precision, RecordKind, Value, has_arbitrary_precision, write_raw_json,
};

impl<'de, N: Node<'de>> Reader<N> {
    /// Reads a number or a `bool`, which a key may spell as text.
    #[inline]
    fn scalar<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let parsed;
        let value = match self.value().unwrapped() {
            Value::Str(text) if self.is_key => {
                parsed = parse_key(text);
                parsed.as_ref().unwrap_or(self.value())
            }
            other => other,
        };
        match value {
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::Int(int) => visit_int(int, visitor),
            Value::Float(float) => visit_float(float, visitor),
            other => Err(Error::invalid_type(unexpected(other), &visitor)),
        }
    }

    /// Reads any number as an `f64`.
    #[inline(never)]
    fn any_number<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.value().as_f64() {
            Some(number) => visitor.visit_f64(number),
            None => self.scalar(visitor),
        }
    }

    #[inline]
    fn text<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if let Value::Str(_) = self.value() {
            return self.node.visit_data(visitor);
        }
        match self.is_key.then(|| self.value().json_key()).flatten() {
            Some(text) => visitor.visit_str(&text),
            None => self.deserialize_any(visitor),
        }
    }
}

#[cold]
fn parse_key(text: &str) -> Option<Value> {
    Int::parse(text)
        .map(Value::Int)
        .or_else(|| serde_json::from_str(text).ok())
        .filter(|value| matches!(value, Value::Bool(_) | Value::Int(_) | Value::Float(_)))
}

#[inline]
fn visit_int<'de, V: Visitor<'de>>(int: &Int, visitor: V) -> Result<V::Value> {
    if let Some(number) = int.as_u64() {
        visitor.visit_u64(number)
    } else if let Some(number) = int.as_i64() {
        visitor.visit_i64(number)
    } else if let Some(number) = int.as_u128() {
        visitor.visit_u128(number)
    } else if let Some(number) = int.as_i128() {
        visitor.visit_i128(number)
    } else {
        Err(Error::invalid_value(Unexpected::Unsigned(0), &visitor))
    }
}

#[inline]
fn visit_float<'de, V: Visitor<'de>>(float: &Float, visitor: V) -> Result<V::Value> {
    let number = float.as_f64();
    match float.0 {
        // For a very few numbers, rounding twice does not lead back.
        Precision::Single(single) if number as f32 != single => visitor.visit_f32(single),
        _ => visitor.visit_f64(number),
    }
}

/// Presents text as serde_json presents its private types.
fn visit_private<'de, V: Visitor<'de>>(token: &str, text: &str, visitor: V) -> Result<V::Value> {
    visitor.visit_map(MapDeserializer::new(std::iter::once((token, text))))
}

macro_rules! read_by {
    ($helper:ident: $($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            self.$helper(visitor)
        }
    )*};
}

impl<'de, N: Node<'de>> Deserializer<'de> for Reader<N> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let reader = self.unwrapped();
        match reader.value() {
            Value::None => visitor.visit_unit(),
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::Int(int) => match int.as_digits() {
                Some(digits) => visit_private(JSON_NUMBER, digits, visitor),
                None => visit_int(int, visitor),
            },
            Value::Float(Float(Precision::Decimal(decimal))) if has_arbitrary_precision() => {
                visit_private(JSON_NUMBER, &decimal.text, visitor)
            }
            Value::Float(float) => visit_float(float, visitor),
            Value::Str(_) | Value::Bytes(_) => reader.node.visit_data(visitor),
            Value::Record(unit) if unit.kind() == RecordKind::Unit => visitor.visit_unit(),
            Value::List(_) | Value::Tuple(_) | Value::Record(_) => {
                access::visit_items(reader, visitor)
            }
            Value::Dict(_) => access::visit_entries(reader, visitor),
            Value::Variant(unit) if unit.payload().is_none() => {
                visitor.visit_borrowed_str(unit.id().name)
            }
            Value::Variant(_) => Choice::of(reader)?.visit_as_map(visitor),
        }
    }

    read_by!(scalar: deserialize_bool deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
        deserialize_i128 deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128);
    read_by!(text: deserialize_char deserialize_str deserialize_string);
    read_by!(deserialize_any: deserialize_bytes deserialize_byte_buf deserialize_unit);

    #[inline]
    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.value() {
            Value::Float(Float(Precision::Single(number))) => visitor.visit_f32(*number),
            _ => self.deserialize_f64(visitor),
        }
    }

    #[inline]
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.value() {
            Value::Float(Float(Precision::Double(number))) => visitor.visit_f64(*number),
            _ => self.any_number(visitor),
        }
    }

    #[inline]
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.value() {
            // The derive would take a number for a field's position.
            Value::Int(_) | Value::Str(_) => self.text(visitor),
            _ => self.deserialize_any(visitor),
        }
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.value() {
            Value::None => visitor.visit_none(),
            _ => visitor.visit_some(Self { depth: self.depth.in_wrapper()?, ..self }),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        // `to_dict` makes an empty dict of a unit struct.
        match self.value().as_dict() {
            Some(dict) if dict.is_empty() => visitor.visit_unit(),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        mut self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        if name == JSON_RAW {
            let mut text = String::new();
            write_raw_json(self.value(), self.depth, &mut text)?;
            return visit_private(JSON_RAW, &text, visitor);
        }
        if self.value().as_record().is_some_and(|it| it.inner().is_some() && it.name() == name) {
            self.node = self.node.into_inner();
        }
        visitor.visit_newtype_struct(Self { depth: self.depth.in_wrapper()?, ..self })
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let reader = self.unwrapped();
        match reader.value() {
            Value::List(_) | Value::Tuple(_) | Value::Record(_) => {
                access::visit_items(reader, visitor)
            }
            Value::Bytes(bytes) => bytes.to_vec().into_deserializer().deserialize_any(visitor),
            other => Err(Error::invalid_type(unexpected(other), &visitor)),
        }
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    #[inline]
    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    #[inline]
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.value().unwrapped() {
            Value::Dict(_) => access::visit_entries(self.unwrapped(), visitor),
            Value::Variant(data) if data.payload().is_some() => {
                Choice::of(self)?.visit_as_map(visitor)
            }
            other => Err(Error::invalid_type(unexpected(other), &visitor)),
        }
    }

    /// Takes a tuple too, which is the way back from `to_tuple`.
    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if let Some(dict) = self.value().as_dict().filter(|dict| dict.is_indexed()) {
            access::check_required(dict, fields)?;
        }
        match self.value().as_slice() {
            Some(_) => self.deserialize_seq(visitor),
            None => self.deserialize_map(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.value().unwrapped() {
            Value::Variant(_) | Value::Str(_) => visitor.visit_enum(Choice::of(self)?),
            Value::Dict(dict) if dict.len() == 1 => visitor.visit_enum(Choice::of(self)?),
            other => Err(Error::invalid_type(unexpected(other), &visitor)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }
}

/// A value that reading starts at.
trait Root<'de> {
    fn node(&mut self) -> impl Node<'de>;
}

impl<'de> Root<'de> for Value {
    fn node(&mut self) -> impl Node<'de> {
        self
    }
}

impl<'de> Root<'de> for &'de Value {
    fn node(&mut self) -> impl Node<'de> {
        *self
    }
}

macro_rules! start_reading {
    ($($method:ident($($argument:ident: $type:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(mut self, $($argument: $type,)* visitor: V) -> Result<V::Value> {
            Reader::new(Root::node(&mut self), Depth::DEFAULT).$method($($argument,)* visitor)
        }
    )*};
}

macro_rules! deserializers {
    ($($type:ty),*) => {$(
        impl<'de> Deserializer<'de> for $type {
            type Error = Error;

            start_reading! {
                deserialize_any() deserialize_bool() deserialize_i8() deserialize_i16()
                deserialize_i32() deserialize_i64() deserialize_i128() deserialize_u8()
                deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
                deserialize_f32() deserialize_f64() deserialize_char() deserialize_str()
                deserialize_string() deserialize_bytes() deserialize_byte_buf() deserialize_option()
                deserialize_unit() deserialize_seq() deserialize_map() deserialize_identifier()
                deserialize_ignored_any()
                deserialize_unit_struct(name: &'static str)
                deserialize_newtype_struct(name: &'static str)
                deserialize_tuple(len: usize)
                deserialize_tuple_struct(name: &'static str, len: usize)
                deserialize_struct(name: &'static str, fields: &'static [&'static str])
                deserialize_enum(name: &'static str, variants: &'static [&'static str])
            }
        }

        impl<'de> IntoDeserializer<'de, Error> for $type {
            type Deserializer = Self;

            fn into_deserializer(self) -> Self {
                self
            }
        }
    )*};
}

deserializers!(Value, &'de Value);
