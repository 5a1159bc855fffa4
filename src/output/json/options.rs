//! What to write for the things that JSON has no form for.

use crate::base::error::{Error, ErrorKind};
use crate::buffer::SpellNonFinite;

/// What becomes of a map key that JSON cannot hold, such as a tuple or a struct.
///
/// Strings, numbers, `bool`s and unit variants are written as serde_json writes
/// them. With `Repr` or `Pairs`, each map is held in memory until its last key is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Keys {
    /// Fail with [`ErrorKind::InvalidKey`].
    #[default]
    Error,
    /// Write the key as it prints: `"Cell(2, 5)"`. If another key has the same
    /// text, fail with [`ErrorKind::DuplicateKey`].
    Repr,
    /// Write a map that has such a key as `[[key, value], ...]`.
    Pairs,
}

/// What becomes of NaN and the infinities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NonFinite {
    /// Write `null`, as serde_json does.
    #[default]
    Null,
    /// Fail with [`ErrorKind::NonFinite`].
    Error,
    /// Write `"NaN"`, `"Infinity"` or `"-Infinity"`, which JavaScript's `Number` and Python's `float` read.
    String,
}

impl NonFinite {
    pub(super) fn spelling(self) -> Option<SpellNonFinite> {
        match self {
            Self::Null => None,
            Self::Error => Some(|_| {
                let message =
                    "JSON has no NaN or infinity; NonFinite::Null or NonFinite::String writes one";
                Err(Error::new(ErrorKind::NonFinite, message))
            }),
            Self::String => Some(|number| {
                Ok(match number {
                    f64::INFINITY => "Infinity",
                    f64::NEG_INFINITY => "-Infinity",
                    _ => "NaN",
                })
            }),
        }
    }
}
