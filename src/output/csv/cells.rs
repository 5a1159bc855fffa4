//! The writer that turns one row's events into cells.

use std::ops::Range;

use super::columns::{Columns, NewHeading};
use super::lines::is_formula;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::Quoted;
use crate::buffer::JsonText;
use crate::conventions::private::TOML_DATE;
use crate::event::{At, Container, Key, KeyForm, Kind, Leaf, Scalar, Writer};

/// The cells of one row.
#[derive(Clone)]
pub(super) struct Row {
    /// The text of all cells, each with the delimiter after it. Numbers and lists are written into it as JSON.
    json: JsonText,
    /// Where the text of each column stands.
    cells: Vec<Option<Range<usize>>>,
    /// How many cells the text has, while they have come in the order of the columns.
    in_order: Option<usize>,
}

impl Row {
    /// The whole text, if it has just these columns, in their order.
    #[inline]
    pub(super) fn as_line(&self, columns: usize) -> Option<&str> {
        (self.in_order == Some(columns)).then_some(&self.json.text)
    }

    #[inline]
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).cloned().flatten().map_or("", |range| &self.json.text[range])
    }
}

/// A struct, a map or a variant that has a column of its own, for its JSON.
struct Whole {
    column: usize,
    json: JsonText,
    /// The containers that are open in it.
    open: Vec<Kind>,
}

pub(super) struct Cells {
    pub(super) columns: Columns,
    pub(super) row: Row,
    guards_text: bool,
    delimiter: u8,
    /// The names of the open members, each with a dot after it.
    parents: String,
    /// For each open struct or map, how long `parents` was before it.
    open: Vec<usize>,
    /// Where the text of the cell in hand starts.
    start: usize,
    /// How many containers are open inside one cell, and that cell's column.
    in_cell: (usize, Option<usize>),
    is_in_date: bool,
    wholes: Vec<Whole>,
}

impl Cells {
    pub(super) fn new(columns: Columns, guards_text: bool, delimiter: u8) -> Self {
        Self {
            columns,
            row: Row { json: JsonText::new(false, None), cells: Vec::new(), in_order: None },
            delimiter,
            guards_text,
            parents: String::new(),
            open: Vec::new(),
            start: 0,
            in_cell: (0, None),
            is_in_date: false,
            wholes: Vec::new(),
        }
    }

    pub(super) fn start_row(&mut self) {
        // A row that has failed may have left containers open.
        (self.start, self.in_cell, self.is_in_date) = (0, (0, None), false);
        self.parents.clear();
        self.open.clear();
        self.wholes.clear();
        self.row.json.restart();
        self.columns.start_row();
        self.row.json.text.clear();
        self.row.in_order = Some(0);
        self.row.cells.clear();
        self.row.cells.resize(self.columns.len(), None);
    }

    fn column(&mut self, key: Key<'_>, is_filled: bool) -> Result<Option<usize>> {
        let column = self.columns.find(&self.parents, name(key)?, is_filled)?;
        if let (Some(column), Key::Field(field), "") = (column, key, &*self.parents) {
            self.columns.remember(column, field.text);
        }
        Ok(column)
    }

    /// Whether a value that has no column would be lost, although a schema was to describe it.
    fn is_unforeseen(&self) -> bool {
        self.columns.new_heading == NewHeading::Unforeseen && self.wholes.is_empty()
    }

    /// A mask that stands for a struct fills the columns of its members.
    #[cold]
    fn put_for_members(&mut self, name: &str, leaf: Leaf<'_>) -> Result<()> {
        let columns = self
            .columns
            .below(&[&self.parents, name].concat())
            .ok_or_else(|| unforeseen(&self.parents, name))?;
        columns.into_iter().try_for_each(|column| self.put(column, leaf))
    }

    /// Starts the cell of a list or a date.
    fn start_cell(&mut self, name: &str) -> Result<()> {
        let column = self.columns.find(&self.parents, name, true)?;
        if column.is_none() && self.is_unforeseen() {
            return Err(unforeseen(&self.parents, name));
        }
        self.in_cell = (1, column);
        Ok(())
    }

    /// Ends the text of the cell in hand, and says where it stands.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end_text(&mut self) -> Range<usize> {
        let end = self.row.json.text.len();
        match self.delimiter {
            // A constant is written with no call.
            b',' => self.row.json.text += ",",
            other => self.row.json.text.push(other.into()),
        }
        self.row.json.restart();
        std::mem::replace(&mut self.start, end + 1)..end
    }

    /// Ends the cell in hand. With no column, its text is left unused.
    #[inline]
    fn end_cell(&mut self, column: Option<usize>) -> Result<()> {
        let text = self.end_text();
        self.row.in_order = self.row.in_order.filter(|&it| Some(it) == column).map(|it| it + 1);
        let Some(column) = column else { return Ok(()) };
        if column >= self.row.cells.len() {
            self.row.cells.resize(column + 1, None);
        }
        if self.row.cells[column].replace(text).is_some() {
            let message =
                "another value of this row has the same heading; rename or exclude one of them";
            return Err(Error::new(ErrorKind::DuplicateKey, message));
        }
        Ok(())
    }

    fn put(&mut self, column: usize, leaf: Leaf<'_>) -> Result<()> {
        self.put_leaf(leaf)?;
        self.end_cell(Some(column))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put_leaf(&mut self, leaf: Leaf<'_>) -> Result<()> {
        match leaf {
            Leaf::Str(text) | Leaf::Displayed(text, _) => self.put_text(text),
            Leaf::UnitVariant(id) => self.put_text(id.name),
            Leaf::Scalar(Scalar::Char(c)) => self.put_text(c.encode_utf8(&mut [0; 4])),
            Leaf::Scalar(Scalar::F64(number)) if !number.is_finite() => self.put_non_finite(number),
            Leaf::Scalar(Scalar::F32(number)) if !number.is_finite() => {
                self.put_non_finite(number.into())
            }
            Leaf::Scalar(scalar) => self.row.json.scalar(scalar)?,
            _ => self.row.json.leaf(&At::BARE, leaf)?,
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put_text(&mut self, text: &str) {
        if self.guards_text && is_formula(text) {
            self.row.json.text.push('\'');
        }
        self.row.json.text += text;
    }

    /// Starts the JSON of the container whose heading `parents` now ends with, if it is a column.
    fn open_whole(&mut self, kind: Kind) -> Result<()> {
        let heading = self.parents.strip_suffix('.');
        let Some(column) = heading.and_then(|it| self.columns.named(it)) else { return Ok(()) };
        let mut json = JsonText::new(false, None);
        json.open(&At::BARE, &Container::new(kind, None))?;
        self.wholes.push(Whole { column, json, open: vec![kind] });
        Ok(())
    }

    #[inline(never)]
    fn put_in_wholes(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        self.wholes.iter_mut().try_for_each(|whole| whole.json.leaf(at, leaf))
    }

    fn close_wholes(&mut self) -> Result<()> {
        for whole in &mut self.wholes {
            whole.open.pop().map_or(Ok(()), |kind| whole.json.close(&kind))?;
        }
        while let Some(whole) = self.wholes.pop_if(|it| it.open.is_empty()) {
            self.row.json.text += &whole.json.text;
            self.end_cell(Some(whole.column))?;
        }
        Ok(())
    }

    #[inline(never)]
    fn find_and_put(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        if !self.wholes.is_empty() {
            self.put_in_wholes(at, leaf)?;
        }
        let is_none = is_none(leaf);
        let column = match self.in_cell {
            (0, _) => match self.column(at.key, !is_none)? {
                None if !is_none && self.is_unforeseen() => {
                    return self.put_for_members(name(at.key)?, leaf);
                }
                column => column,
            },
            (_, column) if self.is_in_date => column,
            _ => return self.row.json.leaf(at, leaf),
        };
        if is_none && self.in_cell.0 == 0 && column.is_some() && column == self.row.in_order {
            self.row.in_order = column.map(|it| it + 1);
            self.row.cells.resize(self.columns.len(), None);
            self.end_text();
        }
        column.filter(|_| !is_none).map_or(Ok(()), |column| self.put(column, leaf))
    }

    #[cold]
    fn put_non_finite(&mut self, number: f64) {
        self.row.json.text += &number.to_string();
    }
}

#[inline]
fn is_none(leaf: Leaf<'_>) -> bool {
    matches!(leaf, Leaf::Scalar(Scalar::None | Scalar::Unit | Scalar::UnitStruct(_)))
}

#[cold]
fn unforeseen(parents: &str, name: &str) -> Error {
    let heading = [parents, name].concat();
    let message = format!(
        "the schema has no column {}; name all the columns with `columns`",
        Quoted(&heading)
    );
    Error::new(ErrorKind::UnknownKey, message)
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

impl Writer for Cells {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leaf(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        // Most cells are fields of the row itself, and come in the order of the columns.
        if let (Key::Field(field), Some(column)) = (at.key, self.row.in_order)
            && self.parents.is_empty()
            && self.in_cell.0 == 0
            && self.columns.takes_again(column, field.text)
        {
            self.row.in_order = Some(column + 1);
            if is_none(leaf) {
                self.end_text();
            } else {
                self.put_leaf(leaf)?;
                self.row.cells[column] = Some(self.end_text());
            }
            return Ok(());
        }
        self.find_and_put(at, leaf)
    }

    fn open(&mut self, at: &At<'_>, container: &Container) -> Result<()> {
        for whole in &mut self.wholes {
            whole.json.open(at, container)?;
            whole.open.push(container.kind);
        }
        if self.in_cell.0 > 0 {
            self.in_cell.0 += 1;
            return self.row.json.open(at, container);
        }
        let (kind, start) = (&container.kind, self.parents.len());
        self.is_in_date = matches!(kind, Kind::Struct(TOML_DATE));
        let has_columns = (kind.has_members() || kind.variant().is_some()) && !self.is_in_date;
        if !has_columns {
            self.start_cell(name(at.key)?)?;
            return if self.is_in_date { Ok(()) } else { self.row.json.open(&At::BARE, container) };
        }
        if !self.open.is_empty() {
            self.parents.extend([name(at.key)?, "."]);
            self.open_whole(*kind)?;
        }
        match kind {
            Kind::TupleVariant(id) => {
                self.start_cell(id.name)?;
                self.parents.truncate(start);
                return self.row.json.open(&At::BARE, &Container::new(Kind::Tuple, None));
            }
            Kind::StructVariant(id) => {
                self.parents.extend([id.name, "."]);
                self.open_whole(Kind::Struct(id.name))?;
            }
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
            1 => self.row.json.close(&Kind::List).and_then(|()| self.end_cell(column))?,
            _ => self.row.json.close(kind)?,
        }
        self.close_wholes()
    }
}
