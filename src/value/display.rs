//! Prints a tree as Python prints the result of `asdict`.

use std::fmt::{self, Debug, Display, Formatter};

use super::python::{BytesLiteral, StrLiteral};
use super::{Bytes, Dict, Float, Int, List, Payload, Record, Str, Tuple, Value, Variant};
use crate::base::text::{Visible, is_name};

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("None"),
            Self::Bool(true) => f.write_str("True"),
            Self::Bool(false) => f.write_str("False"),
            Self::Int(int) => write!(f, "{int}"),
            Self::Float(float) => Display::fmt(float, f),
            Self::Str(text) => Debug::fmt(text, f),
            Self::Bytes(bytes) => Display::fmt(bytes, f),
            Self::List(list) => Display::fmt(list, f),
            Self::Tuple(tuple) => Display::fmt(tuple, f),
            Self::Record(record) => Display::fmt(record, f),
            Self::Dict(dict) => Display::fmt(dict, f),
            Self::Variant(variant) => Display::fmt(variant, f),
        }
    }
}

impl Debug for Str {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        StrLiteral(self).fmt(f)
    }
}

impl Display for Bytes {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        BytesLiteral(self).fmt(f)
    }
}

impl Display for List {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        join(f, ["[", "]"], self, Display::fmt)
    }
}

impl Display for Tuple {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        join(f, ["(", if self.len() == 1 { ",)" } else { ")" }], self, Display::fmt)
    }
}

impl Display for Record {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Visible(self.name()).fmt(f)?;
        join(f, ["(", ")"], self, Display::fmt)
    }
}

impl Display for Dict {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        join(f, ["{", "}"], self, |(key, value), f| write!(f, "{key}: {value}"))
    }
}

impl Display for Variant {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", Visible(self.enum_name()), Visible(self.name()))?;
        match self.parts() {
            Payload::Unit => Ok(()),
            Payload::Newtype(value) => write!(f, "({value})"),
            Payload::Tuple(items) => join(f, ["(", ")"], items, Display::fmt),
            Payload::Struct(fields) => join(f, ["(", ")"], fields, |(key, value), f| match key {
                Value::Str(name) if is_name(name) => write!(f, "{name}={value}"),
                _ => write!(f, "{key}={value}"),
            }),
        }
    }
}

fn join<T>(
    f: &mut Formatter<'_>,
    [open, close]: [&str; 2],
    parts: impl IntoIterator<Item = T>,
    write: impl Fn(T, &mut Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    f.write_str(open)?;
    for (position, part) in parts.into_iter().enumerate() {
        if position > 0 {
            f.write_str(", ")?;
        }
        write(part, f)?;
    }
    f.write_str(close)
}

macro_rules! debug_as_display {
    ($($type:ty)*) => {$(
        impl Debug for $type {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                Display::fmt(self, f)
            }
        }
    )*};
}

debug_as_display!(Value Int Float Bytes List Tuple Record Dict Variant);
