//! A flat recording of events, which keeps all of serde's data model, and the way to read it.
//!
//! A `Value` forgets integer widths, `Some` and the line between a struct and a map. Formats
//! care about those, so keys, sorted containers and the rows of `apply` wait on a tape.

use std::ops::Range;

use super::shape::{Container, Leaf, Scalar, Wrapper};
use crate::conventions::VariantId;
use crate::conventions::type_name::TypeName;

/// What a map's key is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeyForm {
    /// The name of a field of a struct with `flatten`.
    Field,
    /// Any other key that JSON can hold.
    Plain,
    /// A key that JSON cannot hold.
    Odd,
}

/// A part is its key's node, if it has a key, and then the nodes of its value.
#[derive(Clone)]
#[repr(u8)]
pub(super) enum Node {
    Scalar(Scalar),
    Str(Range<usize>),
    Bytes(Range<usize>),
    /// Any other leaf, by its place in `Tape::rare`.
    Rare(usize),
    Some,
    Newtype(&'static str),
    Type(TypeName),
    /// A container: its place in `Tape::containers`, its number of parts, and where its nodes end.
    Open(u32, usize, usize),
    Field(&'static str),
    /// A field that does not go out. No value follows.
    Skipped(&'static str),
    /// A key's text. If the flag is set, the key's own nodes come before the value's.
    Entry(Range<usize>, KeyForm, bool),
}

pub(super) enum Rare {
    Displayed(Range<usize>, usize),
    ByteList(Range<usize>),
    UnitVariant(VariantId),
    Json(&'static str, Range<usize>),
    Digits(&'static str, Range<usize>),
}

#[derive(Default)]
pub(crate) struct Tape {
    pub(super) nodes: Vec<Node>,
    pub(super) text: String,
    pub(super) bytes: Vec<u8>,
    pub(super) rare: Vec<Rare>,
    pub(super) containers: Vec<Container>,
    /// The latest container of a few sorts. The next one that is just like it shares its entry.
    pub(super) recent: [Option<u32>; 4],
    /// The node of the innermost open container. While it is open, that node holds the number of
    /// parts and the node of the container around it.
    pub(super) open: usize,
    /// The number of parts of the innermost open container.
    pub(super) parts: usize,
    /// Whether each value's Rust type is recorded too.
    pub(super) keeps_types: bool,
}

impl Tape {
    /// Empties the tape, and keeps its memory.
    #[inline]
    pub(crate) fn clear(&mut self, keeps_types: bool) {
        self.keeps_types = keeps_types;
        self.nodes.clear();
        self.text.clear();
        self.bytes.clear();
        self.rare.clear();
        self.containers.clear();
        (self.recent, self.parts) = ([None; 4], 0);
    }

    /// The parts that were recorded outside any container.
    #[inline]
    pub(crate) fn parts(&self) -> RecordedParts<'_> {
        RecordedParts { tape: self, nodes: 0..self.nodes.len(), len: self.parts }
    }

    /// The first of them.
    #[inline]
    pub(crate) fn value(&self) -> Option<Recording<'_>> {
        (!self.nodes.is_empty()).then(|| self.part(0).value())?
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn part(&self, at: usize) -> RecordedPart<'_> {
        let recording = |at| Recording { tape: self, at };
        match &self.nodes[at] {
            Node::Field(name) => RecordedPart::Field(name, recording(at + 1)),
            Node::Skipped(name) => RecordedPart::Skipped(name),
            Node::Entry(text, form, has_nodes) => {
                let key = has_nodes.then(|| recording(at + 1));
                let value = recording(key.map_or(at + 1, Recording::end));
                RecordedPart::Entry { text: &self.text[text.clone()], form: *form, key, value }
            }
            _ => RecordedPart::Item(recording(at)),
        }
    }
}

/// One value on a tape.
#[derive(Clone, Copy)]
pub(crate) struct Recording<'a> {
    tape: &'a Tape,
    at: usize,
}

/// What a recording holds.
pub(crate) enum View<'a> {
    Leaf(Leaf<'a>),
    Wrapped(Wrapper, Recording<'a>),
    Typed(TypeName, Recording<'a>),
    Container(&'a Container, RecordedParts<'a>),
}

/// One part of a container on a tape.
#[derive(Clone, Copy)]
pub(crate) enum RecordedPart<'a> {
    Item(Recording<'a>),
    Field(&'static str, Recording<'a>),
    Skipped(&'static str),
    Entry { text: &'a str, form: KeyForm, key: Option<Recording<'a>>, value: Recording<'a> },
}

impl<'a> RecordedPart<'a> {
    #[inline]
    pub(crate) fn value(self) -> Option<Recording<'a>> {
        match self {
            Self::Item(value) | Self::Field(_, value) | Self::Entry { value, .. } => Some(value),
            Self::Skipped(_) => None,
        }
    }
}

/// The parts of a container, in the order of the source.
#[derive(Clone)]
pub(crate) struct RecordedParts<'a> {
    pub(super) tape: &'a Tape,
    /// The nodes that are left.
    pub(super) nodes: Range<usize>,
    /// How many there are in all, skipped fields aside.
    pub(crate) len: usize,
}

impl<'a> RecordedParts<'a> {
    /// The next part of a list or a tuple.
    #[inline]
    pub(crate) fn next_item(&mut self) -> Option<Recording<'a>> {
        let item = (!self.nodes.is_empty())
            .then_some(Recording { tape: self.tape, at: self.nodes.start })?;
        self.nodes.start = item.end();
        Some(item)
    }
}

impl<'a> Iterator for RecordedParts<'a> {
    type Item = RecordedPart<'a>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next(&mut self) -> Option<RecordedPart<'a>> {
        if self.nodes.is_empty() {
            return None;
        }
        let part = self.tape.part(self.nodes.start);
        self.nodes.start = part.value().map_or(self.nodes.start + 1, Recording::end);
        Some(part)
    }
}

impl<'a> Recording<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn view(self) -> View<'a> {
        let Self { tape, at } = self;
        let inner = Self { tape, at: at + 1 };
        let text = |range: &Range<usize>| &tape.text[range.clone()];
        View::Leaf(match &tape.nodes[at] {
            Node::Scalar(scalar) => Leaf::Scalar(*scalar),
            Node::Str(range) => Leaf::Str(text(range)),
            Node::Bytes(range) => Leaf::Bytes(&tape.bytes[range.clone()]),
            Node::Rare(index) => match &tape.rare[*index] {
                Rare::Displayed(range, split) => Leaf::Displayed(text(range), *split),
                Rare::ByteList(range) => Leaf::ByteList(&tape.bytes[range.clone()]),
                Rare::UnitVariant(id) => Leaf::UnitVariant(id),
                Rare::Json(name, range) => Leaf::Json(name, text(range)),
                Rare::Digits(name, range) => Leaf::Digits(name, text(range)),
            },
            Node::Some => return View::Wrapped(Wrapper::Some, inner),
            Node::Newtype(name) => return View::Wrapped(Wrapper::Newtype(name), inner),
            Node::Type(name) => return View::Typed(*name, inner),
            Node::Open(index, len, end) => {
                let parts = RecordedParts { tape, nodes: at + 1..*end, len: *len };
                return View::Container(&tape.containers[*index as usize], parts);
            }
            Node::Field(_) | Node::Skipped(_) | Node::Entry(..) => {
                unreachable!("a recording starts after its key")
            }
        })
    }

    /// The node after this value's last.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(self) -> usize {
        let mut at = self.at;
        loop {
            match self.tape.nodes[at] {
                Node::Some | Node::Newtype(_) | Node::Type(_) => at += 1,
                Node::Open(_, _, end) => return end,
                _ => return at + 1,
            }
        }
    }
}
