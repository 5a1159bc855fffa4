//! Takes raw JSON apart one level at a time, so that each number keeps its text.

use serde::de::IgnoredAny;

use crate::base::error::{Error, Result};

/// One level of a JSON text. The parts of a container are still text.
pub(crate) enum Json<'a> {
    Null,
    Bool(bool),
    Number(&'a str),
    String(String),
    Array(Vec<&'a str>),
    Object(Vec<(String, &'a str)>),
}

impl<'a> Json<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self> {
        let text = text.trim();
        Ok(match text.as_bytes() {
            b"null" => Self::Null,
            b"true" => Self::Bool(true),
            b"false" => Self::Bool(false),
            [b'"', ..] => Self::String(string(text)?),
            [b'[', .., b']'] => Self::Array(parts(text)?),
            [b'{', .., b'}'] => {
                let parts = parts(text)?;
                let (members, []) = parts.as_chunks() else { return Err(malformed("a key")) };
                let member = |&[key, value]: &[&'a str; 2]| Ok((string(key)?, value));
                Self::Object(members.iter().map(member).collect::<Result<_>>()?)
            }
            _ => {
                serde_json::from_str::<IgnoredAny>(text).map_err(malformed)?;
                Self::Number(text)
            }
        })
    }
}

fn string(text: &str) -> Result<String> {
    serde_json::from_str(text).map_err(malformed)
}

/// The values between a container's brackets, with an object's keys among them.
fn parts(container: &str) -> Result<Vec<&str>> {
    let mut rest = container[1..container.len() - 1].trim_start();
    let mut parts = Vec::new();
    while !rest.is_empty() {
        let mut values = serde_json::Deserializer::from_str(rest).into_iter::<IgnoredAny>();
        values.next().ok_or_else(|| malformed("a value"))?.map_err(malformed)?;
        let (part, after) = rest.split_at(values.byte_offset());
        parts.push(part);
        let after = after.trim_start();
        rest = after.strip_prefix([',', ':']).unwrap_or(after).trim_start();
    }
    Ok(parts)
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::custom(format_args!("raw JSON cannot be parsed: {cause}"))
}
