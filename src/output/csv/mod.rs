//! The CSV exporter, behind the cargo feature `csv`.
//!
//! ```
//! #[derive(serde::Serialize)]
//! struct Address { city: &'static str }
//! #[derive(serde::Serialize)]
//! struct User { id: u32, home: Option<Address>, roles: Vec<&'static str>, pin: u32 }
//!
//! let users = [
//!     User { id: 1, home: Some(Address { city: "Bath" }), roles: vec![], pin: 7 },
//!     User { id: 2, home: None, roles: vec!["admin"], pin: 8 },
//! ];
//! let policy = asdict::Policy::builder().exclude("pin").build()?;
//! assert_eq!(policy.csv().to_string(&users)?, r#"id,home.city,roles
//! 1,Bath,[]
//! 2,,"[""admin""]"
//! "#);
//! # Ok::<(), asdict::Error>(())
//! ```

mod cells;
mod columns;
mod lines;
mod table;
mod writer;

use std::io::Write;

use serde::Serialize;

use self::columns::Headings;
use self::table::{Options, Table};
pub use self::writer::Writer;
use crate::base::error::{Error, ErrorKind, Result};
use crate::engine::{Offer, Run, Target};
use crate::policy::Policy;
use crate::schema::Schema;

impl Policy {
    /// An exporter that writes CSV under this policy. It needs the cargo feature `csv`.
    pub fn csv(&self) -> Exporter {
        Exporter {
            policy: self.clone(),
            options: Options {
                headings: Headings::OfRows,
                delimiter: b',',
                guards_text: true,
                is_crlf: false,
            },
        }
    }
}

/// Writes rows as CSV under a policy, from [`Policy::csv`].
///
/// Nested structs and maps become dotted columns, and a list is its JSON text in one cell. `None`,
/// a missing member and a `None` parent give empty cells. Each row is a root for the selectors.
#[derive(Clone, Debug)]
#[must_use = "an exporter writes nothing until to_string, to_writer or writer is called"]
pub struct Exporter {
    policy: Policy,
    options: Options,
}

impl Exporter {
    /// Names the columns, by their headings, and leaves all others out. The column of a struct,
    /// a map or a variant with data holds its JSON.
    ///
    /// Without this, the columns are those of the first 1,000 rows, in order of first appearance.
    pub fn columns(mut self, headings: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.options.headings =
            Headings::Named(headings.into_iter().map(|it| it.as_ref().to_owned()).collect());
        self
    }

    /// Takes the columns from the schema of a row's type, as [`Policy::schema`] describes it. An
    /// export then has its headings even with no rows, and one layout whatever the rows hold.
    ///
    /// A list, a map and a place that is out of sight are each one column of JSON. It replaces
    /// [`columns`](Self::columns), and is replaced by it.
    ///
    /// ```
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct User { id: u32, home: Option<Address>, pin: u32 }
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct Address { city: String }
    ///
    /// let policy = asdict::Policy::builder().exclude("pin").build()?;
    /// let csv = policy.csv().columns_from(&asdict::Schema::of::<User>());
    /// assert_eq!(csv.to_string(Vec::<User>::new())?, "id,home.city\n");
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn columns_from(mut self, schema: &Schema) -> Self {
        self.options.headings =
            schema.headings(&self.policy).map_or(Headings::OutOfSight, Headings::OfSchema);
        self
    }

    /// Sets the separator, which is a comma by default.
    pub fn delimiter(mut self, delimiter: u8) -> Self {
        self.options.delimiter = delimiter;
        self
    }

    /// Writes all text as it is. By default, text and headings that a spreadsheet would run as a
    /// formula get a leading `'`.
    pub fn raw_text(mut self) -> Self {
        self.options.guards_text = false;
        self
    }

    /// Ends each line with `\r\n`, as RFC 4180 does, and not with `\n`.
    pub fn crlf(mut self) -> Self {
        self.options.is_crlf = true;
        self
    }

    /// A writer that takes one row at a time, as from a database's cursor. It writes the same bytes
    /// as [`to_writer`](Self::to_writer).
    ///
    /// ```
    /// let rows = ["1", "2"].map(|id| id.parse::<u8>().map(|id| asdict::dict! { "id" => id }));
    /// let mut file = Vec::new();
    /// let mut writer = asdict::Policy::default().csv().writer(&mut file);
    /// for row in rows {
    ///     writer.write(&row?)?;
    /// }
    /// writer.finish()?;
    /// assert_eq!(file, b"id\n1\n2\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn writer<W: Write>(&self, out: W) -> Writer<W> {
        Writer::new(self.policy.clone(), self.options.clone(), out)
    }

    /// Writes a line of headings and then the rows, in memory that does not grow with their number.
    ///
    /// # Errors
    ///
    /// - [`NotADict`](ErrorKind::NotADict) for a row that is no struct or map
    /// - [`UnknownKey`](ErrorKind::UnknownKey) for a new column after the first 1,000 rows,
    ///   or one that the schema lacks
    /// - [`DuplicateKey`](ErrorKind::DuplicateKey) if two values of a row have one heading
    /// - [`Unsupported`](ErrorKind::Unsupported) for a delimiter that would spoil the file,
    ///   or a schema that does not show the members of a row
    /// - [`Io`](ErrorKind::Io) if the writer fails, and those of [`Policy::to_json`]
    ///
    /// If a row fails, the path starts with its position, and the writer holds the rows before it.
    pub fn to_writer(
        &self,
        mut writer: impl Write,
        rows: impl IntoIterator<Item: Serialize>,
    ) -> Result<()> {
        let run = Run::new(self.policy.bound()?, Target::Csv);
        let mut table = Table::new(&self.options)?;
        match rows.into_iter().try_for_each(|row| table.add(&run, Offer::of(&&row), &mut writer)) {
            Err(error) if error.kind() == ErrorKind::Io => Err(error),
            // The rows before one that failed still go out.
            written => table.finish(&mut writer).and(written),
        }
    }

    /// As [`to_writer`](Self::to_writer), into a string.
    ///
    /// # Errors
    ///
    /// As [`to_writer`](Self::to_writer).
    pub fn to_string(&self, rows: impl IntoIterator<Item: Serialize>) -> Result<String> {
        let mut bytes = Vec::new();
        self.to_writer(&mut bytes, rows)?;
        String::from_utf8(bytes).map_err(Error::custom)
    }
}
