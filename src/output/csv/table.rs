//! Holds the first rows until the headings are known, and then writes each row as a line.

use std::io::Write;

use super::cells::{Cells, Row};
use super::columns::{Columns, Headings, NewHeading};
use super::lines::{Lines, is_formula};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::path::Segment;
use crate::engine::{Offer, Run};
use crate::output::settled::Settled;

/// How many rows decide the columns.
const FIRST_ROWS: usize = 1000;

#[derive(Clone, Debug)]
pub(super) struct Options {
    pub(super) headings: Headings,
    pub(super) delimiter: u8,
    pub(super) guards_text: bool,
    pub(super) is_crlf: bool,
}

pub(super) struct Table {
    cells: Cells,
    lines: Lines,
    guards_text: bool,
    /// The rows that wait for the headings.
    held: Vec<Row>,
    count: usize,
}

impl Table {
    pub(super) fn new(options: &Options) -> Result<Self> {
        if matches!(options.delimiter, b'"' | b'\n' | b'\r' | 0x80..) {
            let message = "the delimiter must be ASCII, and no quote or line break";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let mut table = Self {
            cells: Cells::new(
                Columns::new(&options.headings)?,
                options.guards_text,
                options.delimiter,
            ),
            lines: Lines::new(options.delimiter, options.guards_text, options.is_crlf),
            guards_text: options.guards_text,
            held: Vec::new(),
            count: 0,
        };
        if table.cells.columns.new_heading != NewHeading::Added {
            table.add_headings();
        }
        Ok(table)
    }

    pub(super) fn add(&mut self, run: &Run<'_>, row: Offer<'_>, out: &mut dyn Write) -> Result<()> {
        self.cells.start_row();
        self.count += 1;
        if let Err(error) = Settled::new(&mut self.cells).read(run, row) {
            self.cells.columns.cancel_row();
            return Err(error.within(Segment::Item(self.count - 1)));
        }
        let Cells { columns, row, .. } = &self.cells;
        if columns.new_heading != NewHeading::Added {
            let count = columns.len();
            if !row.as_line(count).is_some_and(|line| self.lines.add_if_plain(line, count)) {
                self.lines.add((0..count).map(|column| row.cell(column)));
            }
            return self.lines.send_if_full(out);
        }
        self.held.push(row.clone());
        if self.held.len() == FIRST_ROWS { self.release(out) } else { Ok(()) }
    }

    fn release(&mut self, out: &mut dyn Write) -> Result<()> {
        let count = self.cells.columns.len();
        let places = self.cells.columns.close();
        self.add_headings();
        std::mem::take(&mut self.held).into_iter().try_for_each(|row| {
            let line = row.as_line(count).filter(|_| places.len() == count);
            if !line.is_some_and(|line| self.lines.add_if_plain(line, count)) {
                self.lines.add(places.iter().map(|&column| row.cell(column)));
            }
            self.lines.send_if_full(out)
        })
    }

    fn add_headings(&mut self) {
        let headings =
            (0..self.cells.columns.len()).map(|column| self.cells.columns.heading(column));
        let guard = |heading| if self.guards_text && is_formula(heading) { "'" } else { "" };
        self.lines.add(headings.map(|heading| [guard(heading), heading].concat()));
    }

    pub(super) fn finish(&mut self, out: &mut dyn Write) -> Result<()> {
        if !self.held.is_empty() {
            self.release(out)?;
        }
        self.lines.send(out)?;
        out.flush().map_err(Error::io)
    }
}
