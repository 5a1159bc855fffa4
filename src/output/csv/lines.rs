//! Writes lines of cells, so that no spreadsheet runs a part of one as a formula.
//!
//! That takes quotes around some cells that need none in CSV. The csv crate cannot be told to quote
//! one cell, so it is not used.

use std::io::{self, Write};

use crate::base::error::{Error, Result};
use crate::buffer::BATCH;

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

pub(super) struct Lines {
    /// Whole lines that have not been sent.
    text: Vec<u8>,
    /// The bytes that may call for quotes.
    is_special: [bool; 256],
    delimiter: u8,
    guards_text: bool,
    is_crlf: bool,
    /// Whether the output has failed, and so may hold half a line.
    is_broken: bool,
}

impl Lines {
    pub(super) fn new(delimiter: u8, guards_text: bool, is_crlf: bool) -> Self {
        let mut is_special = [false; 256];
        b"\"\r\n,;\t".iter().chain([&delimiter]).for_each(|&it| is_special[usize::from(it)] = true);
        Self {
            text: Vec::with_capacity(2 * BATCH),
            is_special,
            delimiter,
            guards_text,
            is_crlf,
            is_broken: false,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn needs_quotes(&self, cell: &str) -> bool {
        cell.bytes().fold(false, |found, it| found | self.is_special[usize::from(it)])
            && (cell.contains(['"', '\r', '\n', self.delimiter.into()])
                || self.guards_text && cell.split(SEPARATORS).skip(1).any(is_formula))
    }

    /// A table with no columns has no lines.
    pub(super) fn add(&mut self, cells: impl ExactSizeIterator<Item: AsRef<str>>) {
        let count = cells.len();
        for cell in cells {
            let cell = cell.as_ref();
            // Readers skip an empty line.
            if count == 1 && cell.is_empty() || self.needs_quotes(cell) {
                let pieces = cell.split('"').flat_map(|piece| ["\"", piece, "\""]);
                pieces.for_each(|piece| self.text.extend_from_slice(piece.as_bytes()));
            } else {
                self.text.extend_from_slice(cell.as_bytes());
            }
            self.text.push(self.delimiter);
        }
        if count > 0 {
            self.end_line();
        }
    }

    /// Adds `count` cells, each with the delimiter after it, unless one of them might need quotes.
    #[inline]
    pub(super) fn add_if_plain(&mut self, line: &str, count: usize) -> bool {
        let (start, delimiter) = (self.text.len(), self.delimiter);
        self.text.extend_from_slice(line.as_bytes());
        // Sixteen bytes are tested at once, so the last ones are filled up with a plain byte.
        self.text.extend_from_slice(&[0x80; 15]);
        let is_special =
            |it: u8| (it <= b'\r') | (it == b'"') | (it == b',') | (it == b';') | (it == delimiter);
        let in_chunk =
            |chunk: &[u8; 16]| chunk.iter().map(|&it| u8::from(is_special(it))).sum::<u8>();
        let chunks = self.text[start..].as_chunks().0.iter();
        let is_plain =
            count > 1 && chunks.map(|it| usize::from(in_chunk(it))).sum::<usize>() == count;
        self.text.truncate(if is_plain { start + line.len() } else { start });
        if is_plain {
            self.end_line();
        }
        is_plain
    }

    /// Puts the line's end in the place of the delimiter after its last cell.
    #[inline]
    fn end_line(&mut self) {
        self.text.pop();
        if self.is_crlf {
            self.text.push(b'\r');
        }
        self.text.push(b'\n');
    }

    #[inline]
    pub(super) fn send_if_full(&mut self, out: &mut dyn Write) -> Result<()> {
        if self.text.len() >= BATCH || self.is_broken { self.send(out) } else { Ok(()) }
    }

    pub(super) fn send(&mut self, out: &mut dyn Write) -> Result<()> {
        let sent = match std::mem::replace(&mut self.is_broken, true) {
            true => Err(io::Error::other("an earlier write has failed")),
            false => out.write_all(&self.text),
        };
        self.text.clear();
        self.is_broken = sent.is_err();
        sent.map_err(Error::io)
    }
}
