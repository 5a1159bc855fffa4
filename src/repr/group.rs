//! Brackets, commas and line breaks around a container's parts.

use serde::Serialize;
use serde::ser::SerializeMap;

use super::page::{Page, Style};
use super::printer::{Printer, Role};
use crate::base::error::{Error, Result};
use crate::base::forward::{attempt, compound};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    List,
    Tuple,
    Map,
    /// Positional items after a name.
    Record,
    /// Fields after a name.
    Struct,
    /// Prints as a map, but is never shortened.
    NamelessStruct,
    /// A format's private struct, which prints as the text of its one field.
    Literal,
}

pub(super) struct Group<'p, 'a, 'f> {
    page: &'p mut Page<'a, 'f>,
    form: Form,
    parts: usize,
}

impl<'p, 'a, 'f> Group<'p, 'a, 'f> {
    pub(super) fn new(page: &'p mut Page<'a, 'f>, form: Form) -> Self {
        Self { page, form, parts: 0 }
    }

    fn brackets(&self) -> [&'static str; 2] {
        match (self.form, self.page.style) {
            (Form::List, _) => ["[", "]"],
            (Form::Map | Form::NamelessStruct, _) => ["{", "}"],
            (Form::Struct, Style::Debug) if self.page.indents => [" {", "}"],
            (Form::Struct, Style::Debug) => [" { ", " }"],
            (Form::Tuple | Form::Record | Form::Struct, _) => ["(", ")"],
            (Form::Literal, _) => ["", ""],
        }
    }

    /// The number of parts that are shown, if there is a limit.
    fn limit(&self) -> Option<usize> {
        self.page.max_items.filter(|_| matches!(self.form, Form::List | Form::Tuple | Form::Map))
    }

    fn is_cut(&self) -> bool {
        self.limit().is_some_and(|limit| self.parts > limit)
    }

    /// Writes what comes before a part, and says whether the part is shown.
    fn start_part(&mut self) -> Result<bool> {
        if self.is_cut() {
            return Ok(false);
        }
        if self.parts == 0 {
            self.page.print(self.brackets()[0])?;
            self.page.level += 1;
        } else {
            self.page.print(if self.page.indents { "," } else { ", " })?;
        }
        if self.page.indents {
            self.page.new_line()?;
        }
        self.parts += 1;
        if self.is_cut() {
            self.page.print("...")?;
        }
        Ok(!self.is_cut())
    }

    pub(super) fn item<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        if attempt!(self.start_part()) {
            Printer::print(self.page, Role::Value, value)
        } else {
            Ok(())
        }
    }

    fn field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<()> {
        match self.form {
            Form::Literal => Printer::print(self.page, Role::Literal, value),
            _ => self.serialize_entry(name, value),
        }
    }

    fn skipped(&mut self, _: &'static str) -> Result<()> {
        Ok(())
    }

    pub(super) fn finish(self) -> Result<()> {
        let [open, close] = self.brackets();
        if self.parts == 0 {
            let is_bare_name =
                self.page.style == Style::Debug && matches!(self.form, Form::Record | Form::Struct);
            return if is_bare_name {
                Ok(())
            } else {
                self.page.print(format_args!("{open}{close}"))
            };
        }
        self.page.level -= 1;
        if self.page.indents || self.form == Form::Tuple && self.parts == 1 && !self.is_cut() {
            self.page.print(",")?;
        }
        if self.page.indents {
            self.page.new_line()?;
        }
        self.page.print(close)
    }
}

compound!([] Group<'_, '_, '_> => (), Error:
    SerializeSeq, SerializeTuple, SerializeTupleStruct, SerializeTupleVariant,
    SerializeStruct, SerializeStructVariant);

impl SerializeMap for Group<'_, '_, '_> {
    type Ok = ();
    type Error = Error;

    fn serialize_key<K: Serialize + ?Sized>(&mut self, key: &K) -> Result<()> {
        if !self.start_part()? {
            return Ok(());
        }
        let is_field = self.form == Form::Struct;
        Printer::print(self.page, if is_field { Role::Name } else { Role::Value }, key)?;
        self.page.print(if is_field && self.page.style == Style::Python { "=" } else { ": " })
    }

    fn serialize_value<V: Serialize + ?Sized>(&mut self, value: &V) -> Result<()> {
        if self.is_cut() { Ok(()) } else { Printer::print(self.page, Role::Value, value) }
    }

    fn end(self) -> Result<()> {
        self.finish()
    }
}
