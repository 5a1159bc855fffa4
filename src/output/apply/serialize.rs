//! Hands values to a format. All that is compiled once for each format starts here.

use std::any::type_name;

use serde::ser::{Error as _, SerializeSeq, SerializeStruct, SerializeTuple, SerializeTupleStruct};
use serde::{Serialize, Serializer};

use super::format::{Stage, out_of_turn, write_leaf, write_scalar};
use super::pulled::{Lengths, Live, Outlet, Plan, Pulled};
use super::stream;
use crate::base::error::{Error, Result};
use crate::base::forward::attempt;
use crate::conventions::notes::{
    ContainerNote, Listening, MapKind, Posted, ValueNote, is_tag_lost, set_tag_arrived,
};
use crate::conventions::private::struct_name_for_format;
use crate::conventions::tags::{copy_of, is_tag};
use crate::conventions::type_name::ignores_lengths;
use crate::engine::{Offer, Part, Place, Reader, Run, Target};
use crate::event::{
    self, Container, Key, Kind, Leaf, Order, RecordedParts, Recording, Starts, View, Wrapper,
};
use crate::rules::Bound;

/// Writes `root` under `rules`, with `tag` on each of its parts.
pub(super) fn write<S: Serializer>(
    rules: Bound<'_>,
    root: Offer<'_>,
    lengths: Lengths,
    tag: Option<&'static str>,
    out: S,
) -> Result<S::Ok, S::Error> {
    // This only spares work. Behind any wrapper, the reader is served like every other format.
    let lengths = match type_name::<S>() {
        serializer if is_reader(serializer) => Lengths::Relayed,
        format if ignores_lengths(format) => Lengths::Uncounted,
        // A binary format writes its lengths, whatever `single_pass` has claimed.
        _ if !out.is_human_readable() => Lengths::Counted,
        _ => lengths,
    };
    // An outer policy may be reading, and would want tags and Rust types.
    let run = Run::new(rules, Target::Format { wants_tags: Listening::is_anyone() });
    let noted = ValueNote::take().filter(|_| tag.is_some());
    let place = &Place::root(&run, noted.map_or(root.type_name, |note| note.type_name));
    write_live(
        &Live::new(Part { place, source: root.source }, Plan { lengths, level: 0, tag }),
        out,
    )
}

/// Whether the serializer with this type name is an outer policy's.
#[inline]
fn is_reader(serializer: &str) -> bool {
    serializer == type_name::<Reader<'_, '_, '_>>()
}

impl Serialize for Pulled<'_> {
    #[inline(never)]
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Recorded(recording) => match recording.view() {
                View::Leaf(Leaf::Scalar(scalar)) => write_scalar(scalar, out),
                View::Leaf(leaf) => write_leaf(leaf, out),
                View::Wrapped(wrapper, inner) => wrap(wrapper, &Self::Recorded(inner), out),
                View::Typed(_, inner) => Self::Recorded(inner).serialize(out),
                View::Container(container, parts) => replay(container, parts, out),
            },
            Self::Live(live) => write_live(live, out),
            Self::Leaf(&Leaf::Scalar(scalar), _) => write_scalar(scalar, out),
            Self::Leaf(leaf, _) => write_leaf(*leaf, out),
            Self::Wrapped(wrapper, _, inner) => wrap(wrapper, inner, out),
        }
    }
}

impl Pulled<'_> {
    /// Tells an outer policy what Rust type this stands in for.
    #[inline]
    fn introduce(&self) -> Option<Posted<ValueNote>> {
        if !Listening::is_anyone() {
            return None;
        }
        let type_name = match *self {
            Self::Live(live) => live.part.place.at.type_name,
            Self::Leaf(_, type_name) | Self::Wrapped(_, type_name, _) => type_name,
            Self::Recorded(recording) => match recording.view() {
                View::Typed(type_name, _) => type_name,
                _ => return None,
            },
        };
        Some(ValueNote { type_name }.post())
    }
}

#[inline(never)]
fn wrap<S: Serializer>(wrapper: Wrapper, inner: &Pulled<'_>, out: S) -> Result<S::Ok, S::Error> {
    let _note = inner.introduce();
    match wrapper {
        Wrapper::Some => out.serialize_some(inner),
        Wrapper::Newtype(name) if is_tag(name) && Listening::is_nested() => {
            write_tagged(name, inner, out)
        }
        Wrapper::Newtype(name) => out.serialize_newtype_struct(name, inner),
    }
}

/// The commonest kinds have loops of their own, for speed.
#[cfg_attr(not(debug_assertions), inline(always))]
fn replay<S: Serializer>(
    container: &Container,
    parts: RecordedParts<'_>,
    out: S,
) -> Result<S::Ok, S::Error> {
    match container.kind {
        _ if container.order == Order::Sorted || Listening::is_nested() => {
            replay_any(container, parts, out)
        }
        Kind::List => replay_list(container.len.and(Some(parts.len)), parts, out),
        Kind::Tuple => replay_tuple(parts, out),
        Kind::TupleStruct(name) => replay_tuple_struct(name, parts, out),
        Kind::Struct(name) => replay_struct(name, parts, out),
        _ => replay_any(container, parts, out),
    }
}

#[inline(never)]
fn replay_list<S: Serializer>(
    len: Option<usize>,
    mut parts: RecordedParts<'_>,
    out: S,
) -> Result<S::Ok, S::Error> {
    let mut list = attempt!(out.serialize_seq(len));
    while let Some(item) = parts.next_item() {
        attempt!(list.serialize_element(&Pulled::Recorded(item)));
    }
    list.end()
}

#[inline(never)]
fn replay_tuple<S: Serializer>(mut parts: RecordedParts<'_>, out: S) -> Result<S::Ok, S::Error> {
    let mut tuple = attempt!(out.serialize_tuple(parts.len));
    while let Some(item) = parts.next_item() {
        attempt!(tuple.serialize_element(&Pulled::Recorded(item)));
    }
    tuple.end()
}

#[inline(never)]
fn replay_tuple_struct<S: Serializer>(
    name: &'static str,
    mut parts: RecordedParts<'_>,
    out: S,
) -> Result<S::Ok, S::Error> {
    let mut tuple = attempt!(out.serialize_tuple_struct(name, parts.len));
    while let Some(item) = parts.next_item() {
        attempt!(tuple.serialize_field(&Pulled::Recorded(item)));
    }
    tuple.end()
}

#[inline(never)]
fn replay_struct<S: Serializer>(
    name: &'static str,
    parts: RecordedParts<'_>,
    out: S,
) -> Result<S::Ok, S::Error> {
    let mut fields =
        attempt!(out.serialize_struct(struct_name_for_format(name, parts.len), parts.len));
    for part in parts {
        attempt!(match part {
            event::RecordedPart::Field(name, value) =>
                fields.serialize_field(name, &Pulled::Recorded(value)),
            event::RecordedPart::Skipped(name) => fields.skip_field(name),
            _ => Ok(()),
        });
    }
    fields.end()
}

#[inline(never)]
fn replay_any<S: Serializer>(
    container: &Container,
    parts: RecordedParts<'_>,
    out: S,
) -> Result<S::Ok, S::Error> {
    let len = container.len.and(Some(parts.len));
    let starts = &mut Starts::new();
    let parts = attempt!(parts.in_order(container.order, starts), |error| S::Error::custom(error));
    let mut stage = attempt!(Stage::open(out, &container.kind, len, false));
    for part in parts {
        attempt!(match part {
            event::RecordedPart::Skipped(name) => stage.skip(name),
            _ => part.with_key(Ok(()), |key, recording| send(
                &mut stage,
                key,
                &Pulled::Recorded(recording)
            )),
        });
    }
    stage.end()
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn send<S: Serializer>(
    stage: &mut Stage<S>,
    key: Key<'_>,
    value: &Pulled<'_>,
) -> Result<(), S::Error> {
    let _note = value.introduce();
    let recorded_key: Option<Recording<'_>> =
        if let Key::Entry(entry) = key { entry.value } else { None };
    stage.part(key, recorded_key.map(Pulled::Recorded), value)
}

#[inline(never)]
fn write_live<S: Serializer>(live: &Live<'_>, out: S) -> Result<S::Ok, S::Error> {
    let is_readable = out.is_human_readable();
    let mut format = Format { stage: Stage::Ready(out), failure: None };
    match (stream::read(live, &mut format, is_readable), format.failure) {
        (_, Some(failure)) => Err(failure),
        (Err(error), None) => Err(S::Error::custom(error)),
        (Ok(()), None) => format.stage.end(),
    }
}

/// A format's serializer, and its own error, which cannot travel through the engine.
struct Format<S: Serializer> {
    stage: Stage<S>,
    failure: Option<S::Error>,
}

impl<S: Serializer> Format<S> {
    #[inline]
    fn check(&mut self, result: Result<(), S::Error>) -> Result<()> {
        if let Err(failure) = result {
            self.failure = Some(failure);
        }
        if self.failure.is_some() { Err(format_failed()) } else { Ok(()) }
    }

    fn take(&mut self) -> Result<S, S::Error> {
        match std::mem::replace(&mut self.stage, Stage::Spent) {
            Stage::Ready(out) => Ok(out),
            _ => Err(out_of_turn::<S>()),
        }
    }
}

#[cold]
fn format_failed() -> Error {
    Error::custom("the format failed")
}

impl<S: Serializer> Outlet for Format<S> {
    fn whole(&mut self, value: Pulled<'_>) -> Result<()> {
        let done = self.take().and_then(|out| value.serialize(out));
        let done = done.map(|done| self.stage = Stage::Done(done));
        self.check(done)
    }

    fn open(&mut self, kind: &Kind, len: Option<usize>, resizes: bool) -> Result<()> {
        let _note = resizes.then(|| ContainerNote { kind: MapKind::Other, resizes }.post());
        let opened = self.take().and_then(|out| Stage::open(out, kind, len, resizes));
        let opened = opened.map(|stage| self.stage = stage);
        self.check(opened)
    }

    fn part(&mut self, key: Key<'_>, value: Pulled<'_>) -> Result<()> {
        let sent = send(&mut self.stage, key, &value);
        self.check(sent)
    }

    fn skip(&mut self, name: &'static str) -> Result<()> {
        let skipped = self.stage.skip(name);
        self.check(skipped)
    }
}

/// Writes `value` in a tag's `newtype`.
///
/// To flatten a field, or to put an enum's tag into a variant's data, serde merges a value's
/// members into its parent and ignores newtypes on the way. If a policy is reading and the
/// newtype has not reached it, each member gets a copy of it instead.
#[doc(hidden)]
pub fn write_tagged<T: Serialize + ?Sized, S: Serializer>(
    newtype: &'static str,
    value: &T,
    out: S,
) -> Result<S::Ok, S::Error> {
    set_tag_arrived(false);
    out.serialize_newtype_struct(newtype, &Payload(newtype, value))
}

/// The value inside a tag. `Origin` knows this type by its name.
struct Payload<'a, T: ?Sized>(&'static str, &'a T);

impl<T: Serialize + ?Sized> Serialize for Payload<'_, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if is_tag_lost() {
            return write(
                Bound::none(),
                Offer::of(&self.1),
                Lengths::Counted,
                Some(copy_of(self.0)),
                out,
            );
        }
        self.1.serialize(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::conventions::type_name::Origin;
    use crate::{Applied, Policy};

    #[test]
    fn applied_and_payload_are_known_by_their_names_as_wrappers() {
        assert_eq!(Origin::of(type_name::<Applied<'_, u8>>()), Origin::Library("u8"));
        assert_eq!(Origin::of(type_name::<Payload<'_, u8>>()), Origin::Library("u8"));
    }

    #[test]
    fn pulled_is_known_by_its_name_as_a_stand_in() {
        assert_eq!(Origin::of(type_name::<Pulled<'_>>()), Origin::Hidden);
    }

    #[test]
    fn a_policys_serializer_is_known_by_its_name() {
        struct MeetsReader;
        impl Serialize for MeetsReader {
            fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                out.serialize_bool(is_reader(type_name::<S>()))
            }
        }
        let outer = Policy::builder().exclude("absent").build().unwrap();
        assert_eq!(outer.to_json(&MeetsReader).unwrap(), "true");
        assert_eq!(serde_json::to_string(&MeetsReader).unwrap(), "false");
    }
}
