//! The sink that turns one row's events into cells.

use std::ops::Range;

use super::columns::Columns;
use crate::base::error::{Error, ErrorKind, Result};
use crate::conventions::private::TOML_DATE;
use crate::event::{At, Container, Key, KeyForm, Kind, Leaf, Scalar, Sink};
use crate::sink::JsonText;

/// The cells of one row.
#[derive(Clone, Default)]
pub(super) struct Row {
    text: String,
    /// Where the text of each column stands.
    cells: Vec<Option<Range<usize>>>,
}

impl Row {
    #[inline]
    pub(super) fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).cloned().flatten().map_or(&[], |range| &self.text.as_bytes()[range])
    }
}

/// Whether a spreadsheet would run this text as a formula.
#[inline]
pub(super) fn is_formula(text: &str) -> bool {
    !text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && (text.starts_with(['\t', '\r', '\n'])
            || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']))
}

pub(super) struct Cells {
    pub(super) columns: Columns,
    pub(super) row: Row,
    guards_text: bool,
    /// The names of the open members, each with a dot after it.
    parents: String,
    /// For each open struct or map, how long `parents` was before it.
    open: Vec<usize>,
    /// Writes numbers, and lists.
    json: JsonText,
    /// How many containers are open inside one cell, and that cell's column.
    in_cell: (usize, Option<usize>),
    is_in_date: bool,
}

impl Cells {
    pub(super) fn new(columns: Columns, guards_text: bool) -> Self {
        let (row, parents, open, json) =
            (Row::default(), String::new(), Vec::new(), JsonText::new(false, None));
        Self {
            columns,
            row,
            guards_text,
            parents,
            open,
            json,
            in_cell: (0, None),
            is_in_date: false,
        }
    }

    pub(super) fn start_row(&mut self) {
        self.row.text.clear();
        self.row.cells.clear();
        self.row.cells.resize(self.columns.len(), None);
    }

    #[inline]
    fn column(&mut self, key: Key<'_>, is_filled: bool) -> Result<Option<usize>> {
        self.columns.find(&self.parents, name(key)?, is_filled)
    }

    /// Gives `column` the text that has been added since `start`.
    #[inline]
    fn fill(&mut self, column: usize, start: usize) -> Result<()> {
        if column >= self.row.cells.len() {
            self.row.cells.resize(column + 1, None);
        }
        if self.row.cells[column].replace(start..self.row.text.len()).is_some() {
            let message =
                "another value of this row has the same heading; rename or exclude one of them";
            return Err(Error::new(ErrorKind::DuplicateKey, message));
        }
        Ok(())
    }

    #[inline]
    fn put(&mut self, column: usize, leaf: Leaf<'_>) -> Result<()> {
        let (start, mut letter) = (self.row.text.len(), [0; 4]);
        let text = match leaf {
            Leaf::Str(text) | Leaf::Displayed(text, _) => text,
            Leaf::UnitVariant(id) => id.name,
            Leaf::Scalar(Scalar::Char(c)) => c.encode_utf8(&mut letter),
            Leaf::Scalar(Scalar::F64(number)) if !number.is_finite() => {
                return self.put_non_finite(column, number);
            }
            Leaf::Scalar(Scalar::F32(number)) if !number.is_finite() => {
                return self.put_non_finite(column, number.into());
            }
            _ => return self.json.leaf(&At::BARE, leaf).and_then(|()| self.put_json(Some(column))),
        };
        if self.guards_text && is_formula(text) {
            self.row.text.push('\'');
        }
        self.row.text += text;
        self.fill(column, start)
    }

    fn put_non_finite(&mut self, column: usize, number: f64) -> Result<()> {
        self.json.text += &number.to_string();
        self.put_json(Some(column))
    }

    #[inline]
    fn put_json(&mut self, column: Option<usize>) -> Result<()> {
        let start = self.row.text.len();
        self.row.text += &self.json.text;
        self.json.text.clear();
        self.json.restart();
        column.map_or(Ok(()), |column| self.fill(column, start))
    }
}

#[inline]
fn name(key: Key<'_>) -> Result<&str> {
    match key {
        Key::Field(name) => Ok(name.text),
        Key::Entry(entry) if entry.form != KeyForm::Odd => Ok(entry.text),
        Key::Entry(_) => {
            Err(Error::new(ErrorKind::InvalidKey, "this map has a key that cannot be a heading")
                .about_key())
        }
        Key::None => Err(Error::new(ErrorKind::NotADict, "a row of CSV must be a struct or a map")),
    }
}

impl Sink for Cells {
    fn leaf(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        let is_none =
            matches!(leaf, Leaf::Scalar(Scalar::None | Scalar::Unit | Scalar::UnitStruct(_)));
        let column = match self.in_cell {
            (0, _) => self.column(at.key, !is_none)?,
            (_, column) if self.is_in_date => column,
            _ => return self.json.leaf(at, leaf),
        };
        column.filter(|_| !is_none).map_or(Ok(()), |column| self.put(column, leaf))
    }

    fn open(&mut self, at: &At<'_>, container: &Container) -> Result<()> {
        if self.in_cell.0 > 0 {
            self.in_cell.0 += 1;
            return self.json.open(at, container);
        }
        let (kind, start) = (&container.kind, self.parents.len());
        self.is_in_date = matches!(kind, Kind::Struct(TOML_DATE));
        let has_columns = (kind.has_members() || kind.variant().is_some()) && !self.is_in_date;
        if !has_columns {
            self.in_cell = (1, self.column(at.key, true)?);
            return if self.is_in_date { Ok(()) } else { self.json.open(&At::BARE, container) };
        }
        if !self.open.is_empty() {
            self.parents.extend([name(at.key)?, "."]);
        }
        match kind {
            Kind::TupleVariant(id) => {
                self.in_cell = (1, self.columns.find(&self.parents, id.name, true)?);
                self.parents.truncate(start);
                return self.json.open(&At::BARE, &Container::new(Kind::Tuple, None));
            }
            Kind::StructVariant(id) => self.parents.extend([id.name, "."]),
            _ => {}
        }
        self.open.push(start);
        Ok(())
    }

    fn close(&mut self, kind: &Kind) -> Result<()> {
        let (depth, column) = self.in_cell;
        self.in_cell.0 = depth.saturating_sub(1);
        match depth {
            0 => self.parents.truncate(self.open.pop().unwrap_or(0)),
            1 if self.is_in_date => {}
            1 => self.json.close(&Kind::List).and_then(|()| self.put_json(column))?,
            _ => self.json.close(kind)?,
        }
        Ok(())
    }
}
