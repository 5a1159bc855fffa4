//! Plays a recording again, and sorts the containers that ask for it.

use smallvec::SmallVec;

use super::shape::{Container, Kind, Name, Order};
use super::tape::{KeyForm, RecordedPart, RecordedParts, Recording, View};
use super::writer::{At, Entry, Key, Space, Wrapped, Writer};
use crate::base::error::{Error, Result};
use crate::base::path::Segment;

/// The first node of each part of a container. It is large, and each level has one, so it is lent.
pub(crate) type Starts = SmallVec<[usize; 64]>;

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
                play_parts(container, parts, writer)?;
                writer.close(&container.kind)
            }
        }
    }
}

fn play_parts<S: Writer + ?Sized>(
    container: &Container,
    parts: RecordedParts<'_>,
    writer: &mut S,
) -> Result<()> {
    let (kind, starts) = (&container.kind, &mut Starts::new());
    for (position, part) in parts.in_order(container.order, starts)?.enumerate() {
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

impl<'a> RecordedParts<'a> {
    /// The parts as they go out. `starts` is empty room for their order.
    #[inline]
    pub(crate) fn in_order(
        mut self,
        order: Order,
        starts: &mut Starts,
    ) -> Result<impl Iterator<Item = RecordedPart<'a>>> {
        if order == Order::Sorted && self.len > 1 {
            self.take_sorted(starts)?;
        }
        let tape = self.tape;
        Ok(starts.iter().map(|&start| tape.part(start)).chain(self))
    }

    /// Sorts members by their keys, and items by their values.
    #[inline(never)]
    fn take_sorted(&mut self, starts: &mut Starts) -> Result<()> {
        // Text is compared by its first eight bytes, and only then whole.
        let (mut texts, mut others) = (SmallVec::<[_; 64]>::new(), Vec::new());
        while let (start, Some(part)) = (self.nodes.start, self.next()) {
            match part {
                RecordedPart::Skipped(_) => {}
                RecordedPart::Field(text, _) | RecordedPart::Entry { text, key: None, .. } => {
                    texts.push((first_bytes(text), text, start));
                }
                _ => others.push((part.key_value()?, start)),
            }
        }
        if others.is_empty() {
            texts.sort_unstable();
            starts.extend(texts.iter().map(|&(.., start)| start));
            return Ok(());
        }
        others.extend(texts.iter().map(|&(_, text, start)| (text.into(), start)));
        others
            .sort_unstable_by(|left, right| left.0.key_order(&right.0).then(left.1.cmp(&right.1)));
        starts.extend(others.iter().map(|&(_, start)| start));
        Ok(())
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
