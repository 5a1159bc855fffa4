//! What the tree knows of serde_json: its value type, its numbers and its raw text.

use std::sync::LazyLock;

use serde_json::Value as Json;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Depth;
use crate::base::path::Segment;
use crate::conventions::private::{Holds, JSON_NUMBER, holds};
use crate::conventions::raw_json;
use crate::value::types::float::Precision;
use crate::value::{Dict, Float, Int, Value};

/// Whether some crate in the build turned on serde_json's `arbitrary_precision`.
pub(crate) fn has_arbitrary_precision() -> bool {
    static ON: LazyLock<bool> = LazyLock::new(|| "1e999".parse::<serde_json::Number>().is_ok());
    *ON
}

/// Reads a JSON number with no digit lost.
pub(in crate::value) fn parse_number(text: &str) -> Option<Value> {
    let is_number = text.starts_with(|c: char| c == '-' || c.is_ascii_digit())
        && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
    match Int::parse(text) {
        Some(int) => Some(int.into()),
        None => Float::parse(text).filter(|_| is_number).map(Value::Float),
    }
}

/// A number in the private struct `name`, with all its digits. Those that only
/// `arbitrary_precision` could write reach a format as the nearest float, unless that is on.
pub(crate) fn number_from_json(name: &str, text: &str) -> Result<Value> {
    let number =
        parse_number(text).ok_or_else(|| Error::custom("a JSON number holds no number"))?;
    let is_digits = match &number {
        Value::Int(int) => int.as_digits().is_some(),
        other => matches!(other, Value::Float(Float(Precision::Decimal(_)))),
    };
    let can_be_sent = !is_digits || name == JSON_NUMBER || has_arbitrary_precision();
    Ok(if can_be_sent { number } else { Float::parse_raw(text).map_or(number, Value::Float) })
}

/// Appends the JSON of `value` to `text`, for a `RawValue`. Each number has the digits that it
/// came with, which serde_json alone would round.
pub(crate) fn write_raw_json(value: &Value, depth: Depth, text: &mut String) -> Result<()> {
    let json = |value: &Value| serde_json::to_string(value).map_err(Error::custom);
    match (value.unwrapped(), value.as_slice()) {
        (Value::Float(Float(Precision::Decimal(decimal))), _) => text.push_str(&decimal.text),
        (Value::Dict(dict), _) if dict.struct_name().and_then(holds).is_none() => {
            text.push('{');
            for (position, (key, member)) in dict.iter().enumerate() {
                let name = key
                    .json_key()
                    .ok_or_else(|| crate::value::types::dict::invalid_key(key, "JSON"))?;
                text.extend([
                    if position > 0 { "," } else { "" },
                    &json(&name.as_str().into())?,
                    ":",
                ]);
                write_raw_json(member, depth.in_container()?, text)?;
            }
            text.push('}');
        }
        (_, Some(items)) => {
            text.push('[');
            for (position, item) in items.iter().enumerate() {
                text.push_str(if position > 0 { "," } else { "" });
                write_raw_json(item, depth.in_container()?, text)?;
            }
            text.push(']');
        }
        _ => text.push_str(&json(value)?),
    }
    Ok(())
}

/// The value of the JSON text in the private struct `name`.
pub(crate) fn value_from_json(name: &str, text: &str, depth: Depth) -> Result<Value> {
    let part = |text| value_from_json(name, text, depth.in_container()?);
    Ok(match raw_json::Json::parse(text)? {
        raw_json::Json::Null => Value::None,
        raw_json::Json::Bool(value) => value.into(),
        raw_json::Json::Number(text) => number_from_json(name, text)?,
        raw_json::Json::String(text) => text.into(),
        raw_json::Json::Array(items) => {
            Value::List(items.into_iter().map(part).collect::<Result<_>>()?)
        }
        raw_json::Json::Object(members) => {
            let members = members.into_iter().map(|(key, text)| Ok((key, part(text)?)));
            Value::Dict(members.collect::<Result<_>>()?)
        }
    })
}

/// The value that a private struct stands for: a number, parsed raw JSON, or
/// the struct itself.
#[cold]
pub(crate) fn unwrap_private_struct(fields: Dict, depth: Depth) -> Result<Value> {
    let name = fields.struct_name().unwrap_or_default();
    match (holds(name), fields.get(name).and_then(Value::as_str)) {
        (Some(Holds::Digits), Some(text)) => number_from_json(name, text),
        (Some(Holds::Json), Some(text)) => value_from_json(name, text, depth),
        _ => Ok(fields.into()),
    }
}

impl From<Json> for Value {
    fn from(json: Json) -> Self {
        match json {
            Json::Null => Self::None,
            Json::Bool(value) => value.into(),
            Json::Number(number) => match number.as_i64() {
                Some(int) if int != 0 => int.into(),
                _ => parse_number(&number.to_string()).unwrap_or_default(),
            },
            Json::String(text) => text.into(),
            Json::Array(items) => items.into(),
            Json::Object(entries) => Self::Dict(entries.into()),
        }
    }
}

impl From<serde_json::Map<String, Json>> for Dict {
    fn from(entries: serde_json::Map<String, Json>) -> Self {
        entries.into_iter().collect()
    }
}

/// Fails on a key that JSON cannot hold, on two keys with the same text, and on
/// an integer that `serde_json::Number` cannot hold. NaN and infinities become null.
impl TryFrom<&Value> for Json {
    type Error = Error;

    fn try_from(value: &Value) -> Result<Self> {
        convert(value, Depth::DEFAULT)
    }
}

/// As for `&Value`.
impl TryFrom<Value> for Json {
    type Error = Error;

    fn try_from(value: Value) -> Result<Self> {
        Self::try_from(&value)
    }
}

/// As for `&Value`.
impl TryFrom<Dict> for Json {
    type Error = Error;

    fn try_from(dict: Dict) -> Result<Self> {
        Self::try_from(Value::Dict(dict))
    }
}

fn convert(value: &Value, depth: Depth) -> Result<Json> {
    if let Some(items) = value.as_slice() {
        let depth = depth.in_container()?;
        let item = |(at, item)| convert(item, depth).map_err(|e| e.within(Segment::Item(at)));
        return items.iter().enumerate().map(item).collect();
    }
    match value.unwrapped() {
        Value::Dict(dict) => object(dict, depth.in_container()?),
        Value::Variant(variant) => {
            let name = variant.name();
            let Some(payload) = variant.payload() else { return Ok(name.into()) };
            let is_newtype = matches!(variant.parts(), crate::value::Payload::Newtype(_));
            let depth = if is_newtype { depth.in_container()? } else { depth };
            let payload = convert(payload, depth).map_err(|error| error.within_member(name))?;
            Ok(Json::from_iter([(name, payload)]))
        }
        Value::Float(single @ Float(Precision::Single(_))) => Ok(single.as_f64().into()),
        leaf => {
            serde_json::to_value(leaf).map_err(|error| Error::new(ErrorKind::TypeMismatch, error))
        }
    }
}

fn object(dict: &Dict, depth: Depth) -> Result<Json> {
    let mut object = serde_json::Map::new();
    for (key, value) in dict {
        let text =
            key.json_key().ok_or_else(|| crate::value::types::dict::invalid_key(key, "JSON"))?;
        let value = convert(value, depth).map_err(|error| error.within_member(&text))?;
        if object.insert(text.to_string(), value).is_some() {
            return Err(crate::value::types::dict::same_text(&text));
        }
    }
    Ok(object.into())
}

/// Implements `==` both ways with `serde_json::Value`, by the JSON of the tree.
macro_rules! equals_json {
    ($($type:ty => |$tree:ident| $json:expr;)*) => {$(
        impl PartialEq<Json> for $type {
            fn eq(&self, other: &Json) -> bool {
                let $tree = self;
                $json.is_ok_and(|json| json == *other)
            }
        }

        impl PartialEq<$type> for Json {
            fn eq(&self, tree: &$type) -> bool {
                tree == self
            }
        }
    )*};
}

equals_json! {
    Value => |value| convert(value, Depth::DEFAULT);
    Dict => |dict| object(dict, Depth::DEFAULT);
}
