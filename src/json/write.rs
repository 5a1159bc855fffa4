//! Runs the engine into serde_json, and translates its errors.

use std::io::{BufWriter, Write};

use serde::{Serialize, Serializer};
use serde_json::error::Category;

use crate::base::error::{Error, ErrorKind, Result};
use crate::stream::Engine;

/// Lets `write`, one of serde_json's functions, write `value` through the engine.
#[inline]
pub(super) fn write_json<T: Serialize + ?Sized, R>(
    engine: &Engine,
    value: &T,
    write: impl FnOnce(&Filtered<'_, T>) -> serde_json::Result<R>,
) -> Result<R> {
    write(&Filtered { engine, value }).map_err(|error| translate(engine, error))
}

pub(super) struct Filtered<'a, T: ?Sized> {
    engine: &'a Engine,
    value: &'a T,
}

impl<T: Serialize + ?Sized> Serialize for Filtered<'_, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.engine.write(self.value, out)
    }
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
    write: impl FnOnce(&mut BufWriter<&mut dyn Write>) -> Result<()>,
) -> Result<()> {
    let mut buffered = BufWriter::new(writer);
    let written = write(&mut buffered).and_then(|()| buffered.flush().map_err(Error::io));
    // To drop the buffer would try a failed writer once more.
    drop(buffered.into_parts());
    written
}
