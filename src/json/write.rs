//! Runs the engine into serde_json, and translates its errors.

use std::io::Write;

use serde::Serialize;
use serde_json::error::Category;
use serde_json::ser::Formatter;

use crate::error::{Error, ErrorKind, Result};
use crate::stream::Engine;

#[inline]
pub(super) fn write_json<T: Serialize + ?Sized>(
    engine: &Engine,
    value: &T,
    writer: &mut impl Write,
    formatter: impl Formatter,
) -> Result<()> {
    let mut out = serde_json::Serializer::with_formatter(writer, formatter);
    engine.write(value, &mut out).map_err(|error| translate(engine, error))
}

#[cold]
fn translate(engine: &Engine, error: serde_json::Error) -> Error {
    if let Some(failure) = engine.own_failure() {
        return failure;
    }
    match error.classify() {
        Category::Io => engine.recover(Error::io(error.into())),
        // While it writes, serde_json files only the keys that it refuses under syntax.
        Category::Syntax => {
            let mut error = engine.recover(Error::new(
                ErrorKind::InvalidKey,
                "this map has a key that JSON cannot hold; write it with \
                 policy.json().keys(Keys::Repr) or Keys::Pairs",
            ));
            error.path_mut().leave();
            error
        }
        Category::Data | Category::Eof => engine.recover(Error::custom(error)),
    }
}

pub(super) fn into_string(bytes: Vec<u8>) -> Result<String> {
    String::from_utf8(bytes).map_err(|_| Error::custom("serde_json wrote text that is not UTF-8"))
}
