//! `Serialize` for the tree.
//!
//! An open container is large, so each has a function of its own, which keeps the frames small.

use serde::ser::{
    Serialize, SerializeMap, SerializeSeq, SerializeStruct, SerializeStructVariant, SerializeTuple,
    SerializeTupleStruct, SerializeTupleVariant, Serializer,
};

use super::float::Precision;
use super::int::{Wide, Width};
use super::{
    Bytes, Dict, Float, Int, List, Payload, Record, RecordKind, Str, Tuple, Value, Variant,
};
use crate::base::forward::attempt;
use crate::conventions::protocol::{self, JSON_NUMBER, NAMED_MAP, VariantId};

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::None => out.serialize_none(),
            Self::Bool(value) => out.serialize_bool(*value),
            Self::Int(int) => int.serialize(out),
            Self::Float(float) => float.serialize(out),
            Self::Str(text) => text.serialize(out),
            Self::Bytes(bytes) => bytes.serialize(out),
            Self::List(list) => list.serialize(out),
            Self::Tuple(tuple) => tuple.serialize(out),
            Self::Record(record) => record.serialize(out),
            Self::Dict(dict) => dict.serialize(out),
            Self::Variant(variant) => variant.serialize(out),
        }
    }
}

impl Serialize for Int {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Width::Unsigned(number) => out.serialize_u64(*number),
            Width::Negative(number) => out.serialize_i64(*number),
            Width::Wide(wide) => match &**wide {
                Wide::Unsigned(number) => out.serialize_u128(*number),
                Wide::Negative(number) => out.serialize_i128(*number),
                Wide::Digits(digits) => serialize_digits(out, digits),
            },
        }
    }
}

impl Serialize for Float {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Precision::Single(number) => out.serialize_f32(*number),
            Precision::Double(number) => out.serialize_f64(*number),
            Precision::Decimal(decimal) => serialize_digits(out, &decimal.text),
        }
    }
}

fn serialize_digits<S: Serializer>(out: S, digits: &str) -> Result<S::Ok, S::Error> {
    let mut number = attempt!(out.serialize_struct(JSON_NUMBER, 1));
    attempt!(number.serialize_field(JSON_NUMBER, digits));
    number.end()
}

impl Serialize for Str {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(self)
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_bytes(self)
    }
}

impl Serialize for List {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut list = attempt!(out.serialize_seq(Some(self.len())));
        for item in self {
            attempt!(list.serialize_element(item));
        }
        list.end()
    }
}

impl Serialize for Tuple {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut tuple = attempt!(out.serialize_tuple(self.len()));
        for item in self {
            attempt!(tuple.serialize_element(item));
        }
        tuple.end()
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let name = self.static_name();
        match (self.kind(), self.items()) {
            (RecordKind::Unit, _) => out.serialize_unit_struct(name),
            (RecordKind::Newtype, [item]) => match as_extension(name, item) {
                Some(extension) => out.serialize_newtype_struct(name, &extension),
                None => out.serialize_newtype_struct(name, item),
            },
            (_, items) => serialize_tuple_struct(out, name, items),
        }
    }
}

/// MessagePack takes an extension's type as an `i8` and nothing else.
fn as_extension<'a>(name: &str, item: &'a Value) -> Option<(i8, &'a Value)> {
    let ("_ExtStruct", [Value::Int(code), data]) = (name, item.as_slice()?) else { return None };
    Some((code.as_i64()?.try_into().ok()?, data))
}

fn serialize_tuple_struct<S: Serializer>(
    out: S,
    name: &'static str,
    items: &[Value],
) -> Result<S::Ok, S::Error> {
    let mut record = attempt!(out.serialize_tuple_struct(name, items.len()));
    for item in items {
        attempt!(record.serialize_field(item));
    }
    record.end()
}

/// A dict is a map to every format, unless it holds a format's own private struct.
impl Serialize for Dict {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if let Some(name) = self.struct_name().filter(|name| protocol::is_private(name))
            && let Some(fields) = self.static_fields()
        {
            return serialize_private(out, name, self.len(), fields);
        }
        serialize_as_struct(out, self.struct_name(), &Entries(self))
    }
}

fn serialize_private<'a, S: Serializer>(
    out: S,
    name: &'static str,
    len: usize,
    fields: impl Iterator<Item = (&'static str, &'a Value)>,
) -> Result<S::Ok, S::Error> {
    let mut private = attempt!(out.serialize_struct(name, len));
    for (key, value) in fields {
        attempt!(private.serialize_field(key, value));
    }
    private.end()
}

/// Serializes a map, and tells this crate's serializers if it stands for a struct.
pub(crate) fn serialize_as_struct<S: Serializer>(
    out: S,
    name: Option<&'static str>,
    map: &(impl Serialize + ?Sized),
) -> Result<S::Ok, S::Error> {
    match name {
        Some(name) if protocol::is_ours::<S>() => {
            out.serialize_newtype_variant(NAMED_MAP, 0, name, map)
        }
        _ => map.serialize(out),
    }
}

struct Entries<'a>(&'a Dict);

impl Serialize for Entries<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = attempt!(out.serialize_map(Some(self.0.len())));
        for (key, value) in self.0 {
            match key {
                // Sent as `str`, a key counts as a field's name if the dict is a struct.
                Value::Str(name) => attempt!(map.serialize_entry(name.as_str(), value)),
                _ => attempt!(map.serialize_entry(key, value)),
            }
        }
        map.end()
    }
}

/// The fields of a struct variant whose names are known only at run time.
/// `Origin` knows this type by its name.
struct VariantFields<'a>(&'a Dict);

impl Serialize for VariantFields<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        serialize_as_struct(out, Some(""), &Entries(self.0))
    }
}

impl Serialize for Variant {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let VariantId { enum_name, index, name } = self.id();
        match self.parts() {
            Payload::Unit => out.serialize_unit_variant(enum_name, index, name),
            Payload::Newtype(value) => out.serialize_newtype_variant(enum_name, index, name, value),
            Payload::Tuple(items) => {
                let mut variant =
                    attempt!(out.serialize_tuple_variant(enum_name, index, name, items.len()));
                for item in items {
                    attempt!(variant.serialize_field(item));
                }
                variant.end()
            }
            Payload::Struct(dict) => match dict.static_fields() {
                Some(fields) => {
                    let mut variant =
                        attempt!(out.serialize_struct_variant(enum_name, index, name, dict.len()));
                    for (key, value) in fields {
                        attempt!(variant.serialize_field(key, value));
                    }
                    variant.end()
                }
                None => out.serialize_newtype_variant(enum_name, index, name, &VariantFields(dict)),
            },
        }
    }
}
