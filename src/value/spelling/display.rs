//! Prints a tree as Python prints the result of `asdict`.

use std::fmt::{self, Debug, Display, Formatter, Write};

use super::python::{BytesLiteral, StrLiteral};
use crate::base::text::{Visible, is_name};
use crate::value::{Bytes, Dict, Float, Int, List, Payload, Record, Str, Tuple, Value, Variant};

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
        join(
            f,
            ["(", if self.len() == 1 && !f.alternate() { ",)" } else { ")" }],
            self,
            Display::fmt,
        )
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
        join(f, ["{", "}"], self, |(key, value), f| {
            write!(f, "{key}: ").and_then(|()| part(value, f))
        })
    }
}

impl Display for Variant {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", Visible(self.enum_name()), Visible(self.name()))?;
        match self.parts() {
            Payload::Unit => Ok(()),
            Payload::Newtype(value) => join(f, ["(", ")"], [value], part),
            Payload::Tuple(items) => join(f, ["(", ")"], items, Display::fmt),
            Payload::Struct(fields) => join(f, ["(", ")"], fields, |(key, value), f| {
                match key {
                    Value::Str(name) if is_name(name) => write!(f, "{name}=")?,
                    _ => write!(f, "{key}=")?,
                }
                part(value, f)
            }),
        }
    }
}

/// Prints a member's value, to which only the flag `#` is handed on.
fn part(value: &Value, f: &mut Formatter<'_>) -> fmt::Result {
    if f.alternate() { write!(f, "{value:#}") } else { write!(f, "{value}") }
}

/// With `{:#}`, each part gets an indented line of its own.
fn join<T: Copy>(
    f: &mut Formatter<'_>,
    [open, close]: [&str; 2],
    parts: impl IntoIterator<Item = T>,
    write: impl Fn(T, &mut Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    f.write_str(open)?;
    let mut is_first = true;
    for part in parts {
        if f.alternate() {
            write!(Indented(f), "\n{:#},", Written(&|f| write(part, f)))?;
        } else {
            f.write_str(if is_first { "" } else { ", " })?;
            write(part, f)?;
        }
        is_first = false;
    }
    f.write_str(if f.alternate() && !is_first { "\n" } else { "" })?;
    f.write_str(close)
}

struct Written<'a>(&'a dyn Fn(&mut Formatter<'_>) -> fmt::Result);

impl Display for Written<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        (self.0)(f)
    }
}

/// Indents each new line. Text never has one, since its line breaks are escaped.
struct Indented<'a, 'f>(&'a mut Formatter<'f>);

impl Write for Indented<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.split_inclusive('\n').try_for_each(|line| {
            self.0.write_str(line)?;
            self.0.write_str(if line.ends_with('\n') { "    " } else { "" })
        })
    }
}

macro_rules! debug_as_display {
    ($($type:ty)*) => {$(
        impl Debug for $type {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                if f.alternate() { write!(f, "{self}") } else { Display::fmt(self, f) }
            }
        }
    )*};
}

debug_as_display!(Value Int Float Bytes List Tuple Record Dict Variant);
