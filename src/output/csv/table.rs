//! Holds the first rows until the headings are known, and then writes each row as a line.

use std::io::Write;

use super::cells::{Cells, Row};
use super::columns::{Columns, Headings, NewHeading};
use super::lines::{Lines, is_formula};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::path::Segment;
use crate::engine::{Offer, Run, Target};
use crate::output::settled::Settled;
use crate::rules::Bound;

/// How many rows decide the columns.
const FIRST_ROWS: usize = 1000;

#[derive(Clone, Debug)]
pub(super) struct Options {
    pub(super) headings: Headings,
    pub(super) delimiter: u8,
    pub(super) guards_text: bool,
}

pub(super) struct Table<'a> {
    run: Run<'a>,
    cells: Cells,
    lines: Lines<'a>,
    guards_text: bool,
    /// The rows that wait for the headings.
    held: Vec<Row>,
    count: usize,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        rules: Bound<'a>,
        options: &Options,
        writer: &'a mut dyn Write,
    ) -> Result<Self> {
        if matches!(options.delimiter, b'"' | b'\n' | b'\r' | 0x80..) {
            let message = "the delimiter must be ASCII, and no quote or line break";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let mut table = Self {
            run: Run::new(rules, Target::Csv),
            cells: Cells::new(Columns::new(&options.headings)?, options.guards_text),
            lines: Lines::new(writer, options.delimiter, options.guards_text),
            guards_text: options.guards_text,
            held: Vec::new(),
            count: 0,
        };
        if table.cells.columns.new_heading != NewHeading::Added {
            table.write_headings()?;
        }
        Ok(table)
    }

    pub(super) fn add(&mut self, row: Offer<'_>) -> Result<()> {
        self.cells.start_row();
        let read = Settled::new(&mut self.cells).read(&self.run, row);
        if let Err(error) = read {
            self.cells.columns.cancel_row();
            return Err(error.within(Segment::Item(self.count)));
        }
        self.count += 1;
        let Cells { columns, row, .. } = &self.cells;
        if columns.new_heading != NewHeading::Added {
            return self.lines.write((0..columns.len()).map(|column| row.cell(column)));
        }
        self.held.push(row.clone());
        if self.held.len() == FIRST_ROWS { self.release() } else { Ok(()) }
    }

    fn release(&mut self) -> Result<()> {
        let places = self.cells.columns.close();
        self.write_headings()?;
        let mut held = std::mem::take(&mut self.held).into_iter();
        held.try_for_each(|row| self.lines.write(places.iter().map(|&column| row.cell(column))))
    }

    fn write_headings(&mut self) -> Result<()> {
        let headings =
            (0..self.cells.columns.len()).map(|column| self.cells.columns.heading(column));
        let guard = |heading| if self.guards_text && is_formula(heading) { "'" } else { "" };
        self.lines.write(headings.map(|heading| [guard(heading), heading].concat()))
    }

    /// The rows before one that failed still go out.
    pub(super) fn finish(mut self, written: Result<()>) -> Result<()> {
        if written.as_ref().is_err_and(|error| error.kind() == ErrorKind::Io) {
            return written;
        }
        if !self.held.is_empty() {
            self.release()?;
        }
        self.lines.flush().and(written)
    }
}
