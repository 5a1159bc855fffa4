//! Writes lines of cells, so that no spreadsheet runs a part of one as a formula.

use std::io::Write;

use ::csv::{ByteRecord, QuoteStyle, Writer, WriterBuilder};

use crate::base::error::{Error, Result};

/// What a spreadsheet may split a line on, whatever the file's own delimiter.
const SEPARATORS: [char; 3] = [',', ';', '\t'];

/// Whether a spreadsheet would run this text as a formula. Some skip a leading NUL.
#[inline]
pub(super) fn is_formula(text: &str) -> bool {
    !text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && (text.starts_with(['\t', '\r', '\n', '\0'])
            || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
                && !is_decimal(text))
}

fn is_decimal(text: &str) -> bool {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    unsigned.splitn(2, '.').all(|it| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit()))
}

pub(super) struct Lines<'a> {
    writer: Writer<&'a mut dyn Write>,
    record: ByteRecord,
    /// The bytes that may call for quotes.
    is_special: [bool; 256],
    delimiter: char,
    guards_text: bool,
    quoted: String,
}

impl<'a> Lines<'a> {
    pub(super) fn new(writer: &'a mut dyn Write, delimiter: u8, guards_text: bool) -> Self {
        // The csv crate cannot be told to quote one cell, so all quoting is done here.
        let writer = WriterBuilder::new()
            .delimiter(delimiter)
            .quote_style(QuoteStyle::Never)
            .from_writer(writer);
        let mut is_special = [false; 256];
        b"\"\r\n,;\t".iter().chain([&delimiter]).for_each(|&it| is_special[usize::from(it)] = true);
        let (record, quoted) = (ByteRecord::new(), String::new());
        Self { writer, record, is_special, delimiter: delimiter.into(), guards_text, quoted }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn needs_quotes(&self, cell: &str) -> bool {
        cell.bytes().any(|it| self.is_special[usize::from(it)])
            && (cell.contains(['"', '\r', '\n', self.delimiter])
                || self.guards_text && cell.split(SEPARATORS).skip(1).any(is_formula))
    }

    /// A table with no columns has no lines.
    pub(super) fn write(&mut self, cells: impl Iterator<Item: AsRef<str>>) -> Result<()> {
        self.record.clear();
        for cell in cells {
            let mut cell = cell.as_ref();
            if self.needs_quotes(cell) {
                self.quoted.clear();
                self.quoted.extend(cell.split('"').flat_map(|piece| ["\"", piece, "\""]));
                cell = &self.quoted;
            }
            self.record.push_field(cell.as_bytes());
        }
        if self.record.is_empty() {
            return Ok(());
        }
        self.writer.write_byte_record(&self.record).map_err(|error| match error.into_kind() {
            ::csv::ErrorKind::Io(error) => Error::io(error),
            other => Error::custom(format_args!("the csv crate refused a line: {other:?}")),
        })
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.writer.flush().map_err(Error::io)
    }
}
