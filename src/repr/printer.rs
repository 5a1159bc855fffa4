//! The serializer that prints. It makes no decisions about fields.

use std::any::type_name;
use std::fmt::{self, Debug, Display, Write};

use serde::{Serialize, Serializer};

use super::group::{Form, Group};
use super::page::{Page, Style};
use crate::base::error::{Error, Result};
use crate::base::forward::{attempt, each_primitive};
use crate::base::text::{Visible, is_name};
use crate::conventions::protocol::{self, JSON_NUMBER, NAMED_MAP, TOML_DATE, UNKNOWN_MAP_LEN};
use crate::conventions::type_name::{Origin, TypeName, is_variant_fields};
use crate::value::Value;
use crate::value::python::{BytesLiteral, StrLiteral};

/// What the parent knows about a value.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Value,
    /// A field's name, which needs no quotes if it is a plain one.
    Name,
    /// The digits of a number, or a date.
    Literal,
    /// If it is a map, it stands for the struct of this name.
    Struct(&'static str),
    /// The fields of the struct variant of this enum and name.
    Variant(&'static str, &'static str),
}

pub(super) struct Printer<'p, 'a, 'f> {
    page: &'p mut Page<'a, 'f>,
    type_name: TypeName,
    role: Role,
}

impl<'p, 'a, 'f> Printer<'p, 'a, 'f> {
    pub(super) fn new(page: &'p mut Page<'a, 'f>, type_name: TypeName) -> Self {
        Self { page, type_name, role: Role::Value }
    }

    pub(super) fn print<T: Serialize + ?Sized>(
        page: &'p mut Page<'a, 'f>,
        role: Role,
        value: &T,
    ) -> Result<()> {
        value.serialize(Self { page, type_name: type_name::<T>, role })
    }

    fn leaf(self, python: impl Display, debug: impl Debug) -> Result<()> {
        match self.page.style {
            Style::Python => self.page.print(python),
            Style::Debug => self.page.debug(&debug),
        }
    }

    /// Prints a type's name, or a variant's.
    fn name(&mut self, of: Option<&str>, name: &str) -> Result<()> {
        match of.filter(|_| self.page.style == Style::Python) {
            Some(of) => self.page.print(format_args!("{}.{}", Visible(of), Visible(name))),
            None => self.page.print(Visible(name)),
        }
    }

    fn open(mut self, of: Option<&str>, name: &str, form: Form) -> Result<Group<'p, 'a, 'f>> {
        self.name(of, name)?;
        Ok(Group::new(self.page, form))
    }

    fn wrapper<T: Serialize + ?Sized>(self, of: Option<&str>, name: &str, value: &T) -> Result<()> {
        let mut group = attempt!(self.open(of, name, Form::Record));
        attempt!(group.item(value));
        group.finish()
    }
}

macro_rules! primitives {
    ($($method:ident $type:ident $kind:ident),*) => {$(
        fn $method(self, value: $type) -> Result<()> {
            self.leaf(Value::from(value), value)
        }
    )*};
}

impl<'p, 'a, 'f> Serializer for Printer<'p, 'a, 'f> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Group<'p, 'a, 'f>;
    type SerializeTuple = Group<'p, 'a, 'f>;
    type SerializeTupleStruct = Group<'p, 'a, 'f>;
    type SerializeTupleVariant = Group<'p, 'a, 'f>;
    type SerializeMap = Group<'p, 'a, 'f>;
    type SerializeStruct = Group<'p, 'a, 'f>;
    type SerializeStructVariant = Group<'p, 'a, 'f>;

    each_primitive!(primitives);
    primitives!(serialize_char char Char);

    fn serialize_str(self, text: &str) -> Result<()> {
        match self.role {
            Role::Name if is_name(text) => self.page.print(text),
            Role::Literal => self.page.print(Visible(text)),
            _ => self.leaf(StrLiteral(text), text),
        }
    }

    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Result<()> {
        let mut start = Start { text: String::new(), room: self.page.useful_chars() };
        // The engine reports a failing `Display`, so an error here means only that it was cut.
        let _ = write!(start, "{value}");
        self.serialize_str(&start.text)
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<()> {
        match self.page.style {
            Style::Python => self.page.print(BytesLiteral(bytes)),
            Style::Debug => self.collect_seq(bytes),
        }
    }

    fn serialize_none(self) -> Result<()> {
        self.page.print("None")
    }

    fn serialize_unit(self) -> Result<()> {
        self.leaf("None", ())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        match self.page.style {
            Style::Python => Self::print(self.page, Role::Value, value),
            Style::Debug => self.wrapper(None, "Some", value),
        }
    }

    fn serialize_unit_struct(self, name: &'static str) -> Result<()> {
        self.open(None, name, Form::Record)?.finish()
    }

    fn serialize_unit_variant(
        mut self,
        of: &'static str,
        _: u32,
        name: &'static str,
    ) -> Result<()> {
        self.name(Some(of), name)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        if protocol::is_tag(name) {
            Self::print(self.page, Role::Value, value)
        } else {
            self.wrapper(None, name, value)
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        of: &'static str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        match self.role {
            Role::Variant(..) if of == NAMED_MAP => Self::print(self.page, self.role, value),
            _ if of == NAMED_MAP => Self::print(self.page, Role::Struct(name), value),
            _ if is_variant_fields(type_name::<T>) => {
                Self::print(self.page, Role::Variant(of, name), value)
            }
            _ => self.wrapper(Some(of), name, value),
        }
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self::SerializeSeq> {
        Ok(Group::new(self.page, Form::List))
    }

    fn serialize_tuple(self, _: usize) -> Result<Self::SerializeTuple> {
        Ok(Group::new(self.page, Form::Tuple))
    }

    fn serialize_tuple_struct(
        self,
        name: &'static str,
        _: usize,
    ) -> Result<Self::SerializeTupleStruct> {
        self.open(None, name, Form::Record)
    }

    fn serialize_tuple_variant(
        self,
        of: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Self::SerializeTupleVariant> {
        self.open(Some(of), name, Form::Record)
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Self::SerializeMap> {
        let name = match self.role {
            Role::Variant(of, name) if len != Some(UNKNOWN_MAP_LEN) => {
                return self.open(Some(of), name, Form::Struct);
            }
            Role::Struct(name) => Some(name),
            _ => Origin::flattened_struct(self.type_name, len),
        };
        match name {
            Some("") => Ok(Group::new(self.page, Form::NamelessStruct)),
            Some(name) => self.open(None, name, Form::Struct),
            None => Ok(Group::new(self.page, Form::Map)),
        }
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Self::SerializeStruct> {
        match name {
            JSON_NUMBER | TOML_DATE => Ok(Group::new(self.page, Form::Literal)),
            _ => self.open(None, name, Form::Struct),
        }
    }

    fn serialize_struct_variant(
        self,
        of: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Self::SerializeStructVariant> {
        self.open(Some(of), name, Form::Struct)
    }
}

/// Keeps the start of a text, and refuses the rest.
struct Start {
    text: String,
    room: usize,
}

impl Write for Start {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|c| {
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            self.text.push(c);
            Ok(())
        })
    }
}
