//! Records events on a tape, sorts what asks for it, and plays them again.

use std::ops::Range;

use super::shape::{Container, Kind, Leaf, Name, Order};
use super::tape::{
    KeyForm, Node, Rare, RecordedContainer, RecordedPart, RecordedParts, Recording, Tape, View,
};
use super::writer::{At, Entry, Key, Space, Wrapped, Writer};
use crate::base::error::{Error, Result};
use crate::base::path::Segment;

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
            _ if known.order == Order::Sorted || container.order == Order::Sorted => false,
            (Kind::Struct(one), Kind::Struct(other))
            | (Kind::TupleStruct(one), Kind::TupleStruct(other)) => std::ptr::eq(one, other),
            _ => place < 3,
        };
        let index = match self.recent[place] {
            Some(index) if is_alike(&self.containers[index as usize].container) => index,
            _ => self.describe(container, place)?,
        };
        let outer = self.open.replace(self.nodes.len()).unwrap_or(usize::MAX);
        self.nodes.push(Node::Open(index, std::mem::take(&mut self.parts), outer));
        Ok(())
    }

    #[inline]
    fn close(&mut self, _: &Kind) -> Result<()> {
        let (end, Some(start)) = (self.nodes.len(), self.open) else { return Ok(()) };
        let Node::Open(index, parts, outer) = &mut self.nodes[start] else { return Ok(()) };
        self.open = Some(std::mem::replace(outer, end)).filter(|&outer| outer != usize::MAX);
        std::mem::swap(parts, &mut self.parts);
        let index = *index as usize;
        if *parts > 1 && self.containers[index].container.order == Order::Sorted {
            self.containers[index].order = self.sort(start + 1..end)?;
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
        if let Some(&Node::Open(_, parts, outer)) = self.open.map(|at| &self.nodes[at]) {
            (self.open, self.parts) = (Some(outer).filter(|&it| it != usize::MAX), parts - 1);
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
        self.containers.push(RecordedContainer { container: *container, order: 0..0 });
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

    /// Lists the parts among `nodes` in their sorted order.
    fn sort(&mut self, nodes: Range<usize>) -> Result<Range<usize>> {
        let mut order = smallvec::SmallVec::<[usize; 64]>::new();
        let mut parts = RecordedParts::within(self, nodes.clone());
        // Text is compared by its first eight bytes, and only then whole.
        let mut texts = smallvec::SmallVec::<[(u64, &str, usize); 64]>::new();
        let mut is_all_text = true;
        while is_all_text && let Some((at, part)) = parts.next_at() {
            match part {
                RecordedPart::Skipped(_) => {}
                RecordedPart::Field(text, _) | RecordedPart::Entry { text, key: None, .. } => {
                    texts.push((first_bytes(text), text, at));
                }
                _ => is_all_text = false,
            }
        }
        if is_all_text {
            texts.sort_unstable();
            order.extend(texts.iter().map(|&(.., at)| at));
        } else {
            let mut parts = RecordedParts::within(self, nodes);
            let mut keys = Vec::new();
            while let Some((at, part)) = parts.next_at() {
                keys.push((part.key_value()?, at));
            }
            keys.sort_by(|(left, _), (right, _)| left.key_order(right));
            order.extend(keys.iter().map(|&(_, at)| at));
        }
        drop(texts);
        self.order.extend_from_slice(&order);
        Ok(self.order.len() - order.len()..self.order.len())
    }
}

#[inline]
fn first_bytes(text: &str) -> u64 {
    match text.as_bytes().first_chunk() {
        Some(bytes) => u64::from_be_bytes(*bytes),
        None => {
            text.bytes().zip(1..).fold(0, |all, (byte, at)| all | u64::from(byte) << (64 - 8 * at))
        }
    }
}

impl Recording<'_> {
    /// Sends this value to `writer`, at `at`.
    pub(crate) fn play<S: Writer + ?Sized>(self, at: &At<'_>, writer: &mut S) -> Result<()> {
        match self.view() {
            View::Leaf(leaf) => writer.leaf(at, leaf),
            View::Wrapped(wrapper, inner) => {
                let link = Wrapped::around(at, wrapper);
                let wrapped = Some(&link);
                inner.play(&At { wrapped, ..*at }, writer)
            }
            View::Typed(_, inner) => inner.play(at, writer),
            View::Container(container, parts) => {
                let is_odd = |part| matches!(part, RecordedPart::Entry { form: KeyForm::Odd, .. });
                writer.open(
                    at,
                    &Container {
                        order: Order::Source,
                        has_odd_keys: matches!(container.kind, Kind::Map(_))
                            && parts.clone().any(is_odd),
                        len: container.len.and(Some(parts.len)),
                        ..*container
                    },
                )?;
                play_parts(&container.kind, parts, writer)?;
                writer.close(&container.kind)
            }
        }
    }
}

fn play_parts<S: Writer + ?Sized>(
    kind: &Kind,
    parts: RecordedParts<'_>,
    writer: &mut S,
) -> Result<()> {
    for (position, part) in parts.enumerate() {
        match (part, writer.space()) {
            (RecordedPart::Skipped(name), _) => writer.skip(name)?,
            (_, Space::None) => break,
            (_, Space::ForMark) => return writer.cut(),
            _ => part.with_key(Ok(()), |key, value| {
                let played = value.play(&At::of(key), writer);
                played.map_err(|error| failed_at(error, kind, key, position))
            })?,
        }
    }
    Ok(())
}

impl<'a> RecordedPart<'a> {
    /// Calls `then` with the key and the value. A skipped field gives `otherwise`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn with_key<R>(
        self,
        otherwise: R,
        then: impl FnOnce(Key<'_>, Recording<'a>) -> R,
    ) -> R {
        let (name, entry);
        let (key, value) = match self {
            Self::Skipped(_) => return otherwise,
            Self::Item(value) => (Key::None, value),
            Self::Field(text, value) => {
                name = Name::new(text);
                (Key::Field(&name), value)
            }
            Self::Entry { text, form, key, value } => {
                entry = Entry { text, form, value: key };
                (Key::Entry(&entry), value)
            }
        };
        then(key, value)
    }
}

#[cold]
fn failed_at(error: Error, kind: &Kind, key: Key<'_>, position: usize) -> Error {
    let error = error.within(key.text().map_or(Segment::Item(position), Segment::member));
    kind.variant().into_iter().fold(error, |error, id| error.within_member(id.name))
}
