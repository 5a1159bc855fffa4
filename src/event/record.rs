//! Records events on a tape.

use std::ops::Range;

use super::shape::{Container, Kind, Leaf};
use super::tape::{KeyForm, Node, Rare, Tape};
use super::writer::{At, Entry, Key, Writer};
use crate::base::error::{Error, Result};

impl Writer for Tape {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leaf(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        self.begin(at)?;
        // The place comes first, so that a number goes from its register straight into it.
        let place = self.nodes.len();
        self.nodes.push(Node::Some);
        match leaf {
            Leaf::Scalar(scalar) => self.nodes[place] = Node::Scalar(scalar),
            Leaf::Str(text) => self.nodes[place] = Node::Str(self.keep_text(text)),
            other => self.nodes[place] = self.other_leaf(other),
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self, at: &At<'_>, container: &Container) -> Result<()> {
        self.begin(at)?;
        let place = match container.kind {
            Kind::List => usize::from(container.len.is_some()),
            Kind::Tuple => 2,
            _ => 3,
        };
        let is_alike = |known: &Container| match (known.kind, container.kind) {
            _ if known.order != container.order => false,
            (Kind::Struct(one), Kind::Struct(other))
            | (Kind::TupleStruct(one), Kind::TupleStruct(other)) => std::ptr::eq(one, other),
            _ => place < 3,
        };
        let index = match self.recent[place] {
            Some(index) if is_alike(&self.containers[index as usize]) => index,
            _ => self.describe(container, place)?,
        };
        let outer = std::mem::replace(&mut self.open, self.nodes.len());
        self.nodes.push(Node::Open(index, std::mem::take(&mut self.parts), outer));
        Ok(())
    }

    #[inline]
    fn close(&mut self, _: &Kind) -> Result<()> {
        let end = self.nodes.len();
        if let Some(Node::Open(_, parts, outer)) = self.nodes.get_mut(self.open) {
            self.open = std::mem::replace(outer, end);
            std::mem::swap(parts, &mut self.parts);
        }
        Ok(())
    }

    fn skip(&mut self, name: &'static str) -> Result<()> {
        self.nodes.push(Node::Skipped(name));
        Ok(())
    }
}

impl Tape {
    #[inline]
    pub(crate) fn mark(&self) -> usize {
        self.nodes.len()
    }

    /// Forgets the open container, which began at `mark`.
    pub(crate) fn take_back(&mut self, mark: usize) {
        if let Some(&Node::Open(_, parts, outer)) = self.nodes.get(self.open) {
            (self.open, self.parts) = (outer, parts - 1);
            self.nodes.truncate(mark);
        }
    }

    /// Makes the value on this tape a map's key. It needs no `text` if it is a plain string.
    #[inline]
    pub(crate) fn end_key(&mut self, text: &str, form: KeyForm) {
        let text = self.keep_text(text);
        self.nodes.push(Node::Entry(text, form, true));
    }

    /// The key that [`Self::end_key`] has made.
    #[inline]
    pub(crate) fn as_entry(&self) -> Entry<'_> {
        match &self.nodes[..] {
            [Node::Str(text), Node::Entry(_, form, _)] => {
                Entry { text: &self.text[text.clone()], form: *form, value: None }
            }
            [.., Node::Entry(text, form, _)] => {
                Entry { text: &self.text[text.clone()], form: *form, value: self.value() }
            }
            _ => Entry { text: "", form: KeyForm::Odd, value: None },
        }
    }

    /// Records what comes with a value's first event.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn begin(&mut self, at: &At<'_>) -> Result<()> {
        self.parts += 1;
        match at.key {
            Key::None => {}
            Key::Field(name) => self.nodes.push(Node::Field(name.text)),
            Key::Entry(entry) => self.entry(entry)?,
        }
        if at.wrapped.is_some() || self.keeps_types {
            self.wrappers(at);
        }
        Ok(())
    }

    #[inline]
    fn describe(&mut self, container: &Container, place: usize) -> Result<u32> {
        let index = u32::try_from(self.containers.len())
            .map_err(|_| Error::custom("this value is too large to hold"))?;
        self.containers.push(*container);
        self.recent[place] = Some(index);
        Ok(index)
    }

    fn wrappers(&mut self, at: &At<'_>) {
        let start = self.nodes.len();
        self.nodes.extend(self.keeps_types.then_some(Node::Type(at.type_name)));
        for link in at.links().take_while(|link| !link.is_written) {
            self.nodes.push(link.wrapper.newtype().map_or(Node::Some, Node::Newtype));
            self.nodes.extend(self.keeps_types.then_some(Node::Type(link.type_name)));
        }
        self.nodes[start..].reverse();
    }

    fn entry(&mut self, entry: &Entry<'_>) -> Result<()> {
        let text = self.keep_text(entry.text);
        self.nodes.push(Node::Entry(text, entry.form, entry.value.is_some()));
        if let Some(key) = entry.value {
            key.play(&At::BARE, self)?;
            // A key is no part.
            self.parts -= 1;
        }
        Ok(())
    }

    fn other_leaf(&mut self, leaf: Leaf<'_>) -> Node {
        let rare = match leaf {
            Leaf::Scalar(scalar) => return Node::Scalar(scalar),
            Leaf::Str(text) => return Node::Str(self.keep_text(text)),
            Leaf::Bytes(bytes) => return Node::Bytes(self.keep_bytes(bytes)),
            Leaf::Displayed(text, split) => Rare::Displayed(self.keep_text(text), split),
            Leaf::ByteList(bytes) => Rare::ByteList(self.keep_bytes(bytes)),
            Leaf::UnitVariant(id) => Rare::UnitVariant(*id),
            Leaf::Json(name, text) => Rare::Json(name, self.keep_text(text)),
            Leaf::Digits(name, text) => Rare::Digits(name, self.keep_text(text)),
        };
        self.rare.push(rare);
        Node::Rare(self.rare.len() - 1)
    }

    #[inline]
    fn keep_text(&mut self, text: &str) -> Range<usize> {
        self.text.push_str(text);
        self.text.len() - text.len()..self.text.len()
    }

    fn keep_bytes(&mut self, bytes: &[u8]) -> Range<usize> {
        self.bytes.extend_from_slice(bytes);
        self.bytes.len() - bytes.len()..self.bytes.len()
    }
}
