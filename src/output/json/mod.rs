//! The JSON exporter. The defaults give the bytes that serde_json gives.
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

mod keys;
mod options;
pub(super) mod write;

use std::io::Write;

use serde::Serialize;

pub use self::options::{Keys, NonFinite};
use self::write::{Lines, Options};
use crate::base::error::Result;
use crate::engine::Offer;
use crate::policy::Policy;

impl Policy {
    /// As [`to_json`](crate::to_json), under this policy. [`json`](Self::json) has more options.
    ///
    /// # Errors
    ///
    /// [`InvalidKey`](crate::ErrorKind::InvalidKey) for a key that JSON cannot
    /// hold, and those of [`to_value`](Self::to_value).
    pub fn to_json<T: Serialize + ?Sized>(&self, value: &T) -> Result<String> {
        write::to_text(self.bound()?, Offer::of(&value))
    }

    /// An exporter that writes JSON under this policy.
    pub fn json(&self) -> Exporter {
        Exporter { policy: self.clone(), options: Options::default() }
    }
}

/// Writes JSON under a policy, from [`Policy::json`].
#[derive(Clone, Debug)]
#[must_use = "an exporter writes nothing until to_string, to_writer or to_lines is called"]
pub struct Exporter {
    policy: Policy,
    options: Options,
}

impl Exporter {
    /// Indents by two spaces. JSON Lines stay compact.
    pub fn pretty(self) -> Self {
        Self { options: Options { is_pretty: true, ..self.options }, ..self }
    }

    /// Sets what becomes of map keys that JSON cannot hold.
    pub fn keys(self, keys: Keys) -> Self {
        Self { options: Options { keys, ..self.options }, ..self }
    }

    /// Sets what becomes of NaN and the infinities.
    pub fn non_finite(self, non_finite: NonFinite) -> Self {
        Self { options: Options { non_finite, ..self.options }, ..self }
    }

    /// Writes `value` into a string.
    ///
    /// # Errors
    ///
    /// Those of [`Policy::to_json`], and those that [`Keys`] and [`NonFinite`] name.
    pub fn to_string<T: Serialize + ?Sized>(&self, value: &T) -> Result<String> {
        self.options.to_text(self.policy.bound()?, Offer::of(&value))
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
        self.options.stream(self.policy.bound()?, Offer::of(&value), &mut writer)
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
        let mut lines = Lines::new(self.policy.bound()?, self.options, &mut writer);
        let written = rows.into_iter().try_for_each(|row| lines.write(Offer::of(&&row)));
        lines.finish(written)
    }
}
