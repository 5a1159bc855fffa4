//! The JSON exporter. serde_json does the writing, and the defaults give its bytes.
//!
//! ```
//! use asdict::{Policy, json};
//! use std::collections::BTreeMap;
//!
//! let heights = BTreeMap::from([((2, 5), f64::NAN)]);
//! let text = Policy::default()
//!     .json()
//!     .keys(json::Keys::Repr)
//!     .non_finite(json::NonFinite::String)
//!     .to_string(&heights)?;
//! assert_eq!(text, r#"{"(2, 5)":"NaN"}"#);
//! # Ok::<(), asdict::Error>(())
//! ```

mod options;
mod write;

use std::io::Write;

use serde::Serialize;

pub use self::options::{Keys, NonFinite};
use self::write::{buffered, write_json};
use crate::base::error::{Error, Result};
use crate::base::path::Segment;
use crate::policy::Policy;
use crate::stream::{Engine, Lengths, Output};

impl Policy {
    /// As [`to_json`](crate::to_json), under this policy. [`json`](Self::json) has more options.
    ///
    /// # Errors
    ///
    /// [`InvalidKey`](crate::ErrorKind::InvalidKey) for a key that JSON cannot
    /// hold, and those of [`to_value`](Self::to_value).
    pub fn to_json<T: Serialize + ?Sized>(&self, value: &T) -> Result<String> {
        let engine = Engine::new(self, output(Keys::default(), NonFinite::default()));
        write_json(&engine, value, |value| serde_json::to_string(value))
    }

    /// An exporter that writes JSON under this policy.
    pub fn json(&self) -> Exporter {
        Exporter {
            policy: self.clone(),
            pretty: false,
            keys: Keys::default(),
            non_finite: NonFinite::default(),
        }
    }
}

fn output(keys: Keys, non_finite: NonFinite) -> Output {
    Output {
        lengths: Lengths::NeverZero,
        odd_keys: keys.handling(),
        non_finite: non_finite.spelling(),
        ..Output::TREE
    }
}

/// Writes JSON under a policy, from [`Policy::json`].
#[derive(Clone, Debug)]
#[must_use = "an exporter writes nothing until to_string, to_writer or to_lines is called"]
pub struct Exporter {
    policy: Policy,
    pretty: bool,
    keys: Keys,
    non_finite: NonFinite,
}

impl Exporter {
    /// Indents by two spaces. JSON Lines stay compact.
    pub fn pretty(self) -> Self {
        Self { pretty: true, ..self }
    }

    /// Sets what becomes of map keys that JSON cannot hold.
    pub fn keys(self, keys: Keys) -> Self {
        Self { keys, ..self }
    }

    /// Sets what becomes of NaN and the infinities.
    pub fn non_finite(self, non_finite: NonFinite) -> Self {
        Self { non_finite, ..self }
    }

    /// Writes `value` into a string.
    ///
    /// # Errors
    ///
    /// Those of [`Policy::to_json`], and those that [`Keys`] and [`NonFinite`] name.
    pub fn to_string<T: Serialize + ?Sized>(&self, value: &T) -> Result<String> {
        write_json(&self.engine(), value, |value| match self.pretty {
            true => serde_json::to_string_pretty(value),
            false => serde_json::to_string(value),
        })
    }

    /// Streams `value` into `writer`, through a buffer, and flushes it.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the writer fails, and those of
    /// [`to_string`](Self::to_string). The writer may then hold the start of the document.
    pub fn to_writer<T: Serialize + ?Sized>(
        &self,
        mut writer: impl Write,
        value: &T,
    ) -> Result<()> {
        buffered(&mut writer, |writer| {
            write_json(&self.engine(), value, |value| match self.pretty {
                true => serde_json::to_writer_pretty(writer, value),
                false => serde_json::to_writer(writer, value),
            })
        })
    }

    /// Writes each row as one line of JSON, in memory that does not grow with the
    /// number of rows. Each row is a root for the selectors.
    ///
    /// ```
    /// let policy = asdict::Policy::builder().exclude("pin").build()?;
    /// let rows = (1..=2).map(|id| asdict::dict! { "id" => id, "pin" => 1234 });
    /// let mut file = Vec::new();
    /// policy.json().to_lines(&mut file, rows)?;
    /// assert_eq!(file, b"{\"id\":1}\n{\"id\":2}\n");
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`to_writer`](Self::to_writer). If a row fails, the path starts with its
    /// position, and the writer holds the rows before it, each whole.
    pub fn to_lines(
        &self,
        mut writer: impl Write,
        rows: impl IntoIterator<Item: Serialize>,
    ) -> Result<()> {
        /// How many bytes of whole lines are collected for one write.
        const BATCH: usize = 8 * 1024;
        let engine = self.engine();
        let mut lines = Vec::new();
        let mut outcome = Ok(());
        for (position, row) in rows.into_iter().enumerate() {
            let start = lines.len();
            if let Err(error) =
                write_json(&engine, &row, |row| serde_json::to_writer(&mut lines, row))
            {
                lines.truncate(start);
                outcome = Err(error.within(Segment::Item(position)));
                break;
            }
            // Raw JSON may bring line breaks, which can only stand between its tokens.
            for byte in &mut lines[start..] {
                *byte = if matches!(*byte, b'\n' | b'\r') { b' ' } else { *byte };
            }
            lines.push(b'\n');
            if lines.len() >= BATCH {
                writer.write_all(&lines).map_err(Error::io)?;
                lines.clear();
            }
        }
        writer.write_all(&lines).and_then(|()| writer.flush()).map_err(Error::io)?;
        outcome
    }

    fn engine(&self) -> Engine {
        Engine::new(&self.policy, output(self.keys, self.non_finite))
    }
}
