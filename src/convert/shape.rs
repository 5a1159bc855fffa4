//! Turns a converted value into the result of `to_dict` or `to_tuple`.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::path::Segment;
use crate::conventions::private::holds;
use crate::value::{Dict, Payload, RecordKind, Tuple, Value};

#[inline]
pub(crate) fn into_dict(value: Value) -> Result<Dict> {
    match value {
        Value::Dict(dict) => Ok(dict),
        other => other_into_dict(other),
    }
}

fn other_into_dict(value: Value) -> Result<Dict> {
    match value.into_unwrapped() {
        Value::Dict(dict) => Ok(dict),
        Value::Record(unit) if unit.kind() == RecordKind::Unit => {
            let mut dict = Dict::new();
            dict.set_struct_name(unit.static_name());
            Ok(dict)
        }
        Value::Variant(variant) if variant.payload().is_some() => {
            Ok(Dict::from([(Value::from_static(variant.id().name), variant.into_payload())]))
        }
        other => Err(refuse("to_dict needs a struct or a map", &other)),
    }
}

pub(crate) fn into_tuple(mut value: Value) -> Result<Tuple> {
    structs_to_tuples(&mut value)?;
    if let Some(item) = value.newtype_item().filter(|item| !has_fields(item)) {
        return Ok(Tuple::from([item]));
    }
    match value.into_unwrapped() {
        Value::Tuple(tuple) => Ok(tuple),
        Value::Record(record) => Ok(record.into_iter().collect()),
        Value::Variant(variant) => match variant.parts() {
            Payload::Tuple(items) => Ok(items.iter().collect()),
            Payload::Newtype(item) => Ok(Tuple::from([item])),
            _ => Err(refuse("to_tuple needs a struct", &variant.into())),
        },
        other => Err(refuse("to_tuple needs a struct", &other)),
    }
}

fn has_fields(value: &Value) -> bool {
    matches!(value.unwrapped(), Value::Tuple(_) | Value::Record(_))
}

#[cold]
fn refuse(need: &str, found: &Value) -> Error {
    let found = match found {
        Value::Variant(_) => "a unit variant",
        Value::Record(_) => "a tuple struct",
        Value::Dict(_) => "a map",
        other => other.describe(),
    };
    Error::new(
        ErrorKind::NotADict,
        format_args!("{need}, but got {found}; to_value takes any value"),
    )
}

fn structs_to_tuples(value: &mut Value) -> Result<()> {
    let is_newtype = value.newtype_item().is_some();
    match value {
        Value::Record(newtype) if is_newtype => structs_to_tuples(&mut newtype[0]),
        Value::Record(items) => in_items(items),
        Value::List(items) => in_items(items),
        Value::Tuple(items) => in_items(items),
        Value::Variant(variant) => {
            let name = variant.id().name;
            variant
                .payload_mut()
                .map_or(Ok(()), structs_to_tuples)
                .map_err(|e| e.within_member(name))
        }
        Value::Dict(dict) if dict.struct_name().and_then(holds).is_some() => Ok(()),
        Value::Dict(dict) => {
            for (key, value) in &mut *dict {
                structs_to_tuples(value).map_err(|error| error.within_member(&key.key_text()))?;
            }
            if dict.struct_name().is_some() {
                *value = Value::Tuple(std::mem::take(dict).into_values().collect());
            } else if dict.keys().any(|key| key.json_key().is_none()) {
                *dict = in_keys(std::mem::take(dict))?;
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

fn in_items(items: &mut [Value]) -> Result<()> {
    items.iter_mut().enumerate().try_for_each(|(position, item)| {
        structs_to_tuples(item).map_err(|error| error.within(Segment::Item(position)))
    })
}

fn in_keys(map: Dict) -> Result<Dict> {
    let mut converted = Dict::new();
    for (mut key, value) in map {
        structs_to_tuples(&mut key).map_err(Error::without_path)?;
        if converted.insert(key, value).is_some() {
            let message = "two struct keys become the same tuple; to_dict keeps them apart";
            return Err(Error::new(ErrorKind::DuplicateKey, message));
        }
    }
    Ok(converted)
}
