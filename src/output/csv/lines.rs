//! Writes lines of cells, so that no spreadsheet runs a part of one as a formula.
//!
//! That takes quotes around some cells that need none in CSV. The csv crate cannot be told to quote
//! one cell, so it is not used.

use std::io::{BufWriter, Write};

use crate::base::error::{Error, Result};

/// What a spreadsheet may split a line on, whatever the file's own delimiter.
const SEPARATORS: [char; 3] = [',', ';', '\t'];

/// Whether a spreadsheet would run this text as a formula. Some skip a leading NUL.
#[inline]
pub(super) fn is_formula(text: &str) -> bool {
    !text.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric) && starts_formula(text)
}

fn starts_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n', '\0'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
            && !is_decimal(text)
}

fn is_decimal(text: &str) -> bool {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    unsigned.splitn(2, '.').all(|it| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit()))
}

pub(super) struct Lines<'a> {
    writer: BufWriter<&'a mut dyn Write>,
    /// The bytes that may call for quotes.
    is_special: [bool; 256],
    delimiter: u8,
    guards_text: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(writer: &'a mut dyn Write, delimiter: u8, guards_text: bool) -> Self {
        let mut is_special = [false; 256];
        b"\"\r\n,;\t".iter().chain([&delimiter]).for_each(|&it| is_special[usize::from(it)] = true);
        Self { writer: BufWriter::new(writer), is_special, delimiter, guards_text }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn needs_quotes(&self, cell: &str) -> bool {
        cell.bytes().fold(false, |found, it| found | self.is_special[usize::from(it)])
            && (cell.contains(['"', '\r', '\n', self.delimiter.into()])
                || self.guards_text && cell.split(SEPARATORS).skip(1).any(is_formula))
    }

    /// A table with no columns has no lines.
    pub(super) fn write(&mut self, cells: impl ExactSizeIterator<Item: AsRef<str>>) -> Result<()> {
        let count = cells.len();
        for (column, cell) in cells.enumerate() {
            let cell = cell.as_ref();
            // Readers skip an empty line.
            if count == 1 && cell.is_empty() || self.needs_quotes(cell) {
                self.put_quoted(cell)?;
            } else {
                self.put(cell.as_bytes())?;
            }
            self.put(&[if column + 1 < count { self.delimiter } else { b'\n' }])?;
        }
        Ok(())
    }

    fn put_quoted(&mut self, cell: &str) -> Result<()> {
        let mut pieces = cell.split('"').flat_map(|piece| ["\"", piece, "\""]);
        pieces.try_for_each(|piece| self.put(piece.as_bytes()))
    }

    #[inline]
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(Error::io)
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.writer.flush().map_err(Error::io)
    }
}
