//! The writer that prints: names, brackets, commas and leaves.

use std::fmt::{Debug, Display};

use smallvec::SmallVec;

use super::page::{Page, Style};
use crate::base::error::Result;
use crate::base::text::{Visible, is_name};
use crate::conventions::notes::MapKind;
use crate::conventions::private::TOML_DATE;
use crate::conventions::tags::is_tag;
use crate::event::{At, Container, Key, Kind, Leaf, Scalar, Space, Wrapper, Writer};
use crate::rules::Rules;
use crate::value::python::{BytesLiteral, StrLiteral};

/// How much of a value is shown.
#[derive(Clone, Copy, Default)]
pub(super) struct Limits {
    pub(super) items: Option<usize>,
    pub(super) chars: Option<usize>,
    pub(super) depth: Option<usize>,
    pub(super) string: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Brackets {
    List,
    Tuple,
    Map,
    /// Positional items after a name.
    Record,
    /// `Some` or a newtype, which ends with its one item.
    Wrapper,
    /// Fields after a name.
    Struct,
    /// Prints as a map, but is never shortened.
    NamelessStruct,
    /// A TOML date, which prints as the text of its one field.
    Literal,
    /// A variant of this enum, whose name is the key of its one member. If the flag is set, that
    /// member is a map of the variant's fields.
    Step(&'static str, bool),
}

/// Brackets that are open.
struct Group {
    form: Brackets,
    parts: usize,
    /// How many containers are open with this one.
    depth: usize,
    /// The engine's `Container::depth_left` of the innermost of them.
    depth_left: u32,
}

pub(super) struct Printer<'p, 'a, 'f> {
    page: &'p mut Page<'a, 'f>,
    limits: Limits,
    /// For the masks, which stay whole.
    rules: &'p Rules,
    groups: SmallVec<[Group; 16]>,
    /// How many containers are open that are not shown.
    hidden: usize,
    has_failed: bool,
}

impl<'p, 'a, 'f> Printer<'p, 'a, 'f> {
    pub(super) fn new(page: &'p mut Page<'a, 'f>, limits: Limits, rules: &'p Rules) -> Self {
        Self { page, limits, rules, groups: SmallVec::new(), hidden: 0, has_failed: false }
    }

    fn form(&self) -> Option<Brackets> {
        self.groups.last().map(|group| group.form)
    }

    fn brackets(&self, form: Brackets) -> [&'static str; 2] {
        match (form, self.page.style) {
            (Brackets::List, _) => ["[", "]"],
            (Brackets::Map | Brackets::NamelessStruct | Brackets::Step(..), _) => ["{", "}"],
            (Brackets::Struct, Style::Debug) if self.page.indents => [" {", "}"],
            (Brackets::Struct, Style::Debug) => [" { ", " }"],
            (Brackets::Tuple | Brackets::Record | Brackets::Wrapper | Brackets::Struct, _) => {
                ["(", ")"]
            }
            (Brackets::Literal, _) => ["", ""],
        }
    }

    /// By how many parts `group` is over its limit, if it has reached it.
    fn excess(&self, group: &Group) -> Option<usize> {
        let limit = self
            .limits
            .items
            .filter(|_| matches!(group.form, Brackets::List | Brackets::Tuple | Brackets::Map));
        group.parts.checked_sub(limit?)
    }

    /// Writes the bracket or the comma before a part.
    fn separate(&mut self) -> Result<()> {
        let Some(group) = self.groups.last_mut() else { return Ok(()) };
        group.parts += 1;
        match (group.form, group.parts) {
            (Brackets::Step(..) | Brackets::Literal, _) => return Ok(()),
            (form, 1) => {
                self.page.put(self.brackets(form)[0])?;
                self.page.level += 1;
            }
            _ => self.page.put(if self.page.indents { "," } else { ", " })?,
        }
        if self.page.indents { self.page.new_line() } else { Ok(()) }
    }

    /// Writes what comes before a value, and says whether the value is shown.
    fn begin(&mut self, at: &At<'_>, is_map: bool) -> Result<bool> {
        match self.space() {
            Space::Free => self.separate()?,
            Space::ForMark => return self.cut().map(|()| false),
            Space::None => return Ok(false),
        }
        self.key(at.key, is_map)?;
        if at.wrapped.is_some() {
            for wrapper in at.outermost_first() {
                match wrapper {
                    Wrapper::Some if self.page.style == Style::Debug => self.wrap(None, "Some")?,
                    Wrapper::Newtype(name) if !is_tag(name) => self.wrap(None, name)?,
                    _ => {}
                }
            }
        }
        Ok(true)
    }

    fn key(&mut self, key: Key<'_>, is_map: bool) -> Result<()> {
        let (Some(form), Some(text)) = (self.form(), key.text()) else { return Ok(()) };
        let recording = if let Key::Entry(entry) = key { entry.value } else { None };
        match (form, recording) {
            (Brackets::Literal, _) => return Ok(()),
            (Brackets::Step(of, true), _) if is_map => return self.name(Some(of), text),
            (Brackets::Step(of, _), _) => return self.wrap(Some(of), text),
            (_, Some(key)) => key.play(
                &At::BARE,
                &mut Printer::new(self.page, Limits { depth: None, ..self.limits }, self.rules),
            )?,
            (Brackets::Struct, _) if is_name(text) => self.page.put(text)?,
            (Brackets::Map, _) => self.string(text)?,
            _ => self.styled(StrLiteral(text), text)?,
        }
        self.page.put(if form == Brackets::Struct && self.page.style == Style::Python {
            "="
        } else {
            ": "
        })
    }

    /// Prints a type's name, or a variant's.
    fn name(&mut self, of: Option<&str>, name: &str) -> Result<()> {
        match of.filter(|_| self.page.style == Style::Python) {
            Some(of) => self.page.print(format_args!("{}.{}", Visible(of), Visible(name))),
            None if is_name(name) => self.page.put(name),
            None => self.page.print(Visible(name)),
        }
    }

    fn wrap(&mut self, of: Option<&str>, name: &str) -> Result<()> {
        self.name(of, name)?;
        let (depth, depth_left) =
            self.groups.last().map_or((0, u32::MAX), |it| (it.depth, it.depth_left));
        self.groups.push(Group { form: Brackets::Wrapper, parts: 0, depth, depth_left });
        self.separate()
    }

    /// Closes the innermost brackets.
    fn end_group(&mut self) -> Result<()> {
        let Some(group) = self.groups.pop() else { return Ok(()) };
        let [open, close] = self.brackets(group.form);
        match (group.form, group.parts, self.page.style) {
            (Brackets::Record | Brackets::Struct, 0, Style::Debug) => return Ok(()),
            (_, 0, _) => return self.page.put(open).and_then(|()| self.page.put(close)),
            (Brackets::Step(..) | Brackets::Literal, ..) => return Ok(()),
            _ => self.page.level -= 1,
        }
        let is_single =
            group.form == Brackets::Tuple && group.parts == 1 && self.excess(&group) != Some(1);
        if self.page.indents || is_single {
            self.page.put(",")?;
        }
        if self.page.indents {
            self.page.new_line()?;
        }
        self.page.put(close)
    }

    /// A value has ended, and so have the wrappers around it.
    fn end(&mut self) -> Result<()> {
        while self.form() == Some(Brackets::Wrapper) {
            self.end_group()?;
        }
        Ok(())
    }

    fn styled(&mut self, python: impl Display, debug: impl Debug) -> Result<()> {
        match self.page.style {
            Style::Python => self.page.print(python),
            Style::Debug => self.page.debug(&debug),
        }
    }

    fn string(&mut self, text: &str) -> Result<()> {
        match self.limits.string.and_then(|most| text.char_indices().nth(most)) {
            Some((end, _)) if !self.rules.is_any_mask(text) => {
                let start = [&text[..end], "..."].concat();
                self.styled(StrLiteral(&start), &start)
            }
            _ => self.styled(StrLiteral(text), text),
        }
    }

    fn scalar(&mut self, scalar: Scalar) -> Result<()> {
        let debug: &dyn Debug = match (&scalar, self.page.style) {
            (Scalar::None, _) => return self.page.put("None"),
            (Scalar::UnitStruct(name), Style::Debug) => return self.name(None, name),
            (_, Style::Python) => return self.page.print(scalar.to_value()),
            (Scalar::Unit, _) => &(),
            (Scalar::Bool(it), _) => it,
            (Scalar::I8(it), _) => it,
            (Scalar::I16(it), _) => it,
            (Scalar::I32(it), _) => it,
            (Scalar::I64(it), _) => it,
            (Scalar::I128(it), _) => &i128::from_ne_bytes(*it),
            (Scalar::U8(it), _) => it,
            (Scalar::U16(it), _) => it,
            (Scalar::U32(it), _) => it,
            (Scalar::U64(it), _) => it,
            (Scalar::U128(it), _) => &u128::from_ne_bytes(*it),
            (Scalar::F32(it), _) => it,
            (Scalar::F64(it), _) => it,
            (Scalar::Char(it), _) => it,
        };
        self.page.debug(debug)
    }

    /// The derive prints bytes as a list.
    fn byte_list(&mut self, bytes: &[u8]) -> Result<()> {
        let mut list = Printer::new(self.page, Limits { depth: None, ..self.limits }, self.rules);
        list.open(&At::BARE, &Container::new(Kind::List, None))?;
        bytes.iter().try_for_each(|&byte| list.leaf(&At::BARE, Leaf::Scalar(Scalar::U8(byte))))?;
        list.close(&Kind::List)
    }
}

impl Writer for Printer<'_, '_, '_> {
    fn leaf(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        if !self.begin(at, false)? {
            return Ok(());
        }
        match leaf {
            Leaf::Scalar(scalar) => self.scalar(scalar)?,
            Leaf::Str(text) | Leaf::Displayed(text, _)
                if self.form() != Some(Brackets::Literal) =>
            {
                self.string(text)?
            }
            Leaf::Str(text)
            | Leaf::Displayed(text, _)
            | Leaf::Json(_, text)
            | Leaf::Digits(_, text) => {
                self.page.print(Visible(text))?;
            }
            Leaf::Bytes(bytes) if self.page.style == Style::Python => {
                self.page.print(BytesLiteral(bytes))?
            }
            Leaf::Bytes(bytes) | Leaf::ByteList(bytes) => self.byte_list(bytes)?,
            Leaf::UnitVariant(id) => self.name(Some(id.enum_name), id.name)?,
        }
        self.end()
    }

    fn open(&mut self, at: &At<'_>, container: &Container) -> Result<()> {
        let is_map = matches!(container.kind, Kind::Map(MapKind::Struct(_)));
        if !self.begin(at, is_map)? {
            self.hidden += 1;
            return Ok(());
        }
        let is_fields = is_map && matches!(self.form(), Some(Brackets::Step(_, true)));
        let (form, of, name) = match container.kind {
            _ if is_fields => (Brackets::Struct, None, ""),
            Kind::List => (Brackets::List, None, ""),
            Kind::Tuple => (Brackets::Tuple, None, ""),
            Kind::TupleStruct(name) => (Brackets::Record, None, name),
            Kind::TupleVariant(id) => (Brackets::Record, Some(id.enum_name), id.name),
            Kind::Struct(TOML_DATE) => (Brackets::Literal, None, ""),
            Kind::Map(MapKind::Struct("")) => (Brackets::NamelessStruct, None, ""),
            Kind::Struct(name) | Kind::Map(MapKind::Struct(name)) => (Brackets::Struct, None, name),
            Kind::StructVariant(id) => (Brackets::Struct, Some(id.enum_name), id.name),
            Kind::Map(_) => (Brackets::Map, None, ""),
            Kind::NewtypeVariant(id) => (Brackets::Step(id.enum_name, false), None, ""),
            Kind::FlatVariant(id) => (Brackets::Step(id.enum_name, true), None, ""),
        };
        let around = self.groups.last().map_or(0, |group| group.depth);
        let depth = around + usize::from(!is_fields && form != Brackets::Literal);
        if self.limits.depth.is_some_and(|most| depth > most) {
            self.hidden += 1;
            return self.page.put("...").and_then(|()| self.end());
        }
        self.groups.push(Group { form, parts: 0, depth, depth_left: container.depth_left });
        if name.is_empty() { Ok(()) } else { self.name(of, name) }
    }

    fn close(&mut self, _: &Kind) -> Result<()> {
        if self.hidden > 0 {
            self.hidden -= 1;
            return Ok(());
        }
        self.end_group()?;
        self.end()
    }

    fn space(&self) -> Space {
        match self.groups.last().and_then(|group| self.excess(group)) {
            _ if self.hidden > 0 => Space::None,
            None => Space::Free,
            Some(0) => Space::ForMark,
            Some(_) => Space::None,
        }
    }

    fn cut(&mut self) -> Result<()> {
        self.separate()?;
        self.page.put("...")
    }

    /// The error takes the value's place, so the key before it is still due.
    fn failed(&mut self, at: &At<'_>, depth_left: u32) {
        let open = self.groups.last().map_or(u32::MAX, |group| group.depth_left);
        if !self.has_failed && depth_left == open {
            // A page that fails here has noted why.
            drop(self.begin(at, false));
        }
        self.has_failed |= depth_left >= open;
    }
}
