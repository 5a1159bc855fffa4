//! Runs the engine into serde_json, and translates its errors.

use std::io::{self, BufWriter, Write};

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

/// Runs `write` through a buffer into `writer`, and flushes it. Every writer
/// gets the same type here, so that a value's code is compiled once.
pub(super) fn buffered(
    writer: &mut dyn Write,
    write: impl FnOnce(&mut Buffered<'_>) -> Result<()>,
) -> Result<()> {
    let mut buffered = BufWriter::new(writer);
    let written = write(&mut buffered).and_then(|()| buffered.flush().map_err(Error::io));
    // To drop the buffer would try a failed writer once more.
    drop(buffered.into_parts());
    written
}

pub(super) type Buffered<'a> = BufWriter<&'a mut dyn Write>;

pub(super) fn into_string(write: impl FnOnce(&mut Buffered<'_>) -> Result<()>) -> Result<String> {
    let mut text = Text(String::new());
    buffered(&mut text, write).map(|()| text.0)
}

/// Collects JSON. serde_json never splits a character between writes, and a
/// `BufWriter` never splits a write, so each batch is checked while it is in the cache.
struct Text(String);

impl Write for Text {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.push_str(simdutf8::basic::from_utf8(bytes).map_err(io::Error::other)?);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
