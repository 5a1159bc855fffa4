//! `Serialize` for the tree.
//!
//! An open container is large, so each has a function of its own, which keeps the frames small.

use serde::ser::{
    Serialize, SerializeMap, SerializeSeq, SerializeStruct, SerializeStructVariant, SerializeTuple,
    SerializeTupleStruct, SerializeTupleVariant, Serializer,
};

use super::private::{Private, PrivateItem};
use crate::base::forward::attempt;
use crate::base::text::Pieces;
use crate::conventions::VariantId;
use crate::conventions::notes::{ContainerNote, MapKind};
use crate::conventions::private::{JSON_NUMBER, holds};
use crate::value::tagging::marks::Tagged;
use crate::value::types::float::Precision;
use crate::value::types::int::{Wide, Width};
use crate::value::types::text::ByteStorage;
use crate::value::{
    Bytes, Dict, Float, Int, List, Payload, Record, RecordKind, Str, Tuple, Value, Variant,
};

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
            Width::Marked(marked) => marked.serialize(out),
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
            Precision::Decimal(it) if it.is_rounded_for_serde => out.serialize_f64(self.as_f64()),
            Precision::Decimal(decimal) => serialize_digits(out, &decimal.text),
            Precision::Marked(marked) => marked.serialize(out),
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
        match self.marked() {
            None => out.serialize_str(self),
            Some(marked) if marked.marks.is_yaml_tag => out.collect_str(&Pieces(self, 1)),
            Some(marked) => marked.serialize(out),
        }
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            ByteStorage::Plain(bytes) => out.serialize_bytes(bytes),
            ByteStorage::Marked(marked) => marked.serialize(out),
        }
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
            (RecordKind::Newtype, [item]) if holds(name).is_some() => {
                out.serialize_newtype_struct(name, &PrivateItem(name, item))
            }
            (RecordKind::Newtype, [item]) => out.serialize_newtype_struct(name, item),
            (_, items) => serialize_tuple_struct(out, name, items),
        }
    }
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
        if let Some(private) = Private::of(self) {
            return private.serialize(out);
        }
        let kind = self.struct_name().map_or(MapKind::Other, MapKind::Struct);
        let mut map = attempt!(open_map(out, kind, Some(self.len()), false));
        for (key, value) in self {
            attempt!(serialize_entry(&mut map, key, value));
        }
        map.end()
    }
}

/// Opens a map, and tells this crate's serializers what it stands for.
pub(crate) fn open_map<S: Serializer>(
    out: S,
    kind: MapKind,
    len: Option<usize>,
    resizes: bool,
) -> Result<S::SerializeMap, S::Error> {
    let _note = ContainerNote { kind, resizes }.post();
    out.serialize_map(len)
}

fn serialize_entry<M: SerializeMap>(
    map: &mut M,
    key: &Value,
    value: &Value,
) -> Result<(), M::Error> {
    let Value::Str(name) = key else { return map.serialize_entry(key, value) };
    // Sent as `str`, a key counts as a field's name if the dict is a struct.
    match name.marks() {
        None => map.serialize_entry(name.as_str(), value),
        Some(marks) if marks.is_yaml_tag => map.serialize_entry(key, value),
        Some(marks) => map.serialize_entry(name.as_str(), &Tagged(&marks.tags, value)),
    }
}

/// The fields of a struct variant, sent as a map. `Origin` knows this type by its name.
pub(crate) struct VariantFields<'a, T>(pub(crate) &'a T);

impl<T: Serialize> Serialize for VariantFields<'_, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(out)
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

#[cfg(test)]
mod tests {
    use std::any::type_name;

    use super::*;
    use crate::conventions::type_name::{Origin, is_variant_fields};

    #[test]
    fn variant_fields_is_known_by_its_name() {
        let name = type_name::<VariantFields<'_, Dict>>();
        assert_eq!(Origin::of(name), Origin::VariantFields);
        assert!(is_variant_fields(name));
    }
}
