//! The one `Serializer` that users' types are compiled against.
//!
//! Each generic method here is compiled again for every type of the user's, so it does no more
//! than turn its value into a [`Source`].

use std::any::type_name;
use std::cell::RefCell;
use std::fmt::Display;

use compact_str::CompactString;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::checks::Checks;
use super::compound::{Compound, Room};
use super::hooks::{Rewrapped, Wrappers};
use super::out::{Out, Outcome, Part, Source};
use super::run::Target;
use super::slot::{Reach, Slot, Sorting, Wait};
use crate::base::error::{Error, Result};
use crate::base::forward::{attempt, each_primitive};
use crate::base::text::collect;
use crate::conventions::notes::{ABSENT, ContainerNote, MapKind, set_tag_arrived};
use crate::conventions::private::holds;
use crate::conventions::type_name::{Origin, TypeName, is_borrowed, is_byte_list, is_hash_set};
use crate::conventions::{VariantId, tags};
use crate::event::{At, Discard, Kind, Leaf, Scalar, Sink, Wrapper};

pub(crate) struct Reader<'r, 'a, 'b> {
    slot: &'a Slot<'a>,
    out: Out<'a, 'b>,
    room: &'r mut Room<'a, 'b>,
}

impl<T: Serialize + ?Sized> Source for &T {
    fn read(&self, slot: &Slot<'_>, out: Out<'_, '_>) -> Result<Outcome> {
        T::serialize(self, Reader { slot, out, room: &mut Room::default() })
    }
}

/// Offers an iterator's items to a compound. Given none, it only tells whether there are any.
type Fill<'a> = &'a mut dyn FnMut(Option<&mut Compound<'_, '_>>) -> Result<bool>;

impl<'r, 'a, 'b> Reader<'r, 'a, 'b> {
    pub(crate) fn new(slot: &'a Slot<'a>, out: Out<'a, 'b>, room: &'r mut Room<'a, 'b>) -> Self {
        Self { slot, out, room }
    }

    #[inline(never)]
    fn some(self, source: &dyn Source, type_name: TypeName) -> Result<Outcome> {
        Part { slot: self.slot, source }.read_inside(Wrapper::Some, type_name, self.out)
    }

    #[inline(never)]
    fn newtype(
        self,
        name: &'static str,
        source: &dyn Source,
        type_name: TypeName,
    ) -> Result<Outcome> {
        if tags::is_tag(name) || holds(name).is_some() || self.slot.is_selected_as(name) {
            return self.special_newtype(name, source, type_name);
        }
        Part { slot: self.slot, source }.read_inside(Wrapper::Newtype(name), type_name, self.out)
    }

    #[inline(never)]
    fn special_newtype(
        self,
        name: &'static str,
        source: &dyn Source,
        type_name: TypeName,
    ) -> Result<Outcome> {
        let (part, tagged) =
            (Part { slot: self.slot, source }, Part { slot: self.slot, source: &Arrived(source) });
        match holds(name) {
            Some(holds) => part.read_private(name, holds, type_name, self.out),
            None if !tags::is_tag(name) => part.read_selected(name, type_name, self.out),
            None if is_spare_copy(self.slot, name) => {
                Part { slot: &Slot { type_name, ..*self.slot }, ..tagged }.read(self.out)
            }
            None => tagged.read_tagged(name, type_name, self.out),
        }
    }

    #[inline(never)]
    fn variant(self, id: VariantId, source: &dyn Source, type_name: TypeName) -> Result<Outcome> {
        let is_flat = self.slot.run.origin(type_name()) == Origin::VariantFields;
        let kind = if is_flat { Kind::FlatVariant(id) } else { Kind::NewtypeVariant(id) };
        let step = self.open_any(kind, Some(1))?;
        step.field(id.name, source, type_name)?;
        step.finish()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(self, kind: Kind, len: Option<usize>) -> Result<&'r mut Compound<'a, 'b>> {
        Compound::open(self.room, self.slot, kind, len, self.out)
    }

    #[inline(never)]
    fn open_any(self, kind: Kind, len: Option<usize>) -> Result<&'r mut Compound<'a, 'b>> {
        self.open(kind, len)
    }

    /// What a map of this length stands for.
    fn map_kind(&self, len: Option<usize>) -> Kind {
        let run = self.slot.run;
        Kind::Map(
            match (self.slot.parent.map(|parent| &parent.container.kind), ContainerNote::peek()) {
                (Some(Kind::FlatVariant(id)), _) => MapKind::Struct(id.name),
                (_, Some(note)) => note.kind,
                // Only `strict` cares which real map it is.
                _ if len.is_some() && !run.rules.settings.strict && !run.is_overheard() => {
                    MapKind::Other
                }
                _ => run.origin((self.slot.type_name)()).map_kind(len),
            },
        )
    }

    #[inline(never)]
    fn display(self, value: &dyn Display) -> Result<Outcome> {
        let most = match (self.slot.run.target, &self.out) {
            _ if self.slot.is_hooked() || self.slot.checks.has(Checks::STRINGS) => None,
            (Target::Repr(most), Out::Push(_)) => most,
            (_, Out::Look(_)) if self.slot.checks.has(Checks::PAST_MASK) => Some(1),
            _ => None,
        };
        let mut text = CompactString::default();
        let split = collect(value, &mut text, most).map_err(|_| Error::failed_display())?;
        self.slot.leaf(Leaf::Displayed(&text, split), self.out)
    }

    /// A list or a real map from an iterator whose type is `iterable`.
    #[inline(never)]
    fn collect(
        self,
        is_map: bool,
        hint: (usize, Option<usize>),
        iterable: TypeName,
        fill: Fill<'_>,
    ) -> Result<Outcome> {
        let len = hint.1.filter(|&most| most == hint.0);
        if matches!(self.slot.run.target, Target::Format { .. })
            && is_byte_list(iterable())
            && self.spares_bytes(len)
        {
            return self.byte_list(fill);
        }
        if self.slot.scope.sorting != Sorting::Nothing
            && !is_map
            && is_hash_set(iterable())
            && !is_hash_set((self.slot.type_name)())
        {
            return self.hidden_set(hint, iterable, fill);
        }
        let compound = match is_map.then(|| self.map_kind(Some(0))) {
            Some(kind) => self.open_any(kind, len)?,
            None => self.open(Kind::List, len)?,
        };
        if compound.out.is_look() && !is_borrowed(iterable()) {
            return look_at_iterator(compound, fill);
        }
        fill(Some(compound))?;
        compound.finish()
    }

    /// A set behind a wrapper such as `transparent` is known by its iterator.
    #[inline(never)]
    fn hidden_set(
        mut self,
        hint: (usize, Option<usize>),
        set: TypeName,
        fill: Fill<'_>,
    ) -> Result<Outcome> {
        let slot = &Slot { type_name: set, ..*self.slot };
        Reader { slot, out: self.out.by_ref(), room: &mut Room::default() }
            .collect(false, hint, set, fill)
    }

    /// Whether a list of this many bytes reaches the format with no rule acting on any of them.
    fn spares_bytes(&self, len: Option<usize>) -> bool {
        let on_items =
            self.slot.state.position.on_items | self.slot.run.rules.matcher().value_effects();
        len != Some(0)
            && on_items.is_empty()
            && !self.slot.checks.has(Checks::OUTSIDE)
            && matches!(self.out, Out::Tape(_) | Out::Pull(_))
    }

    #[inline(never)]
    fn byte_list(self, fill: Fill<'_>) -> Result<Outcome> {
        let (slot, mut bytes) =
            (self.slot.sealed(Reach::Nothing, self.slot.type_name), Bytes(Vec::new()));
        let out = Out::Push(&mut (&mut bytes as _));
        fill(Some(Compound::open(&mut Room::default(), &slot, Kind::List, None, out)?))?;
        self.slot.leaf(Leaf::ByteList(&bytes.0), self.out)
    }
}

/// Collects the items of a list of `u8`.
struct Bytes(Vec<u8>);

impl Sink for Bytes {
    fn leaf(&mut self, _: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        if let Leaf::Scalar(Scalar::U8(byte)) = leaf {
            self.0.push(byte);
        }
        Ok(())
    }
}

/// The value inside a tag, which is told each time it is entered that its tag has arrived.
struct Arrived<'a>(&'a dyn Source);

impl Source for Arrived<'_> {
    fn read(&self, slot: &Slot<'_>, out: Out<'_, '_>) -> Result<Outcome> {
        set_tag_arrived(true);
        self.0.read(slot, out)
    }
}

/// Whether this tag is a member's copy of one that its container has shown to the rules itself.
fn is_spare_copy(slot: &Slot<'_>, newtype: &str) -> bool {
    let Some((original, parent)) = tags::original_of(newtype).zip(slot.parent) else {
        return false;
    };
    parent.slot.at.wrappers().any(|wrapper| wrapper.newtype() == Some(original))
}

/// An iterator that is not borrowed may give its items only once, and a look would lose them.
/// So the looker may take them now.
fn look_at_iterator(compound: &mut Compound<'_, '_>, fill: Fill<'_>) -> Result<Outcome> {
    // While `prune_empty` looks for a part that stays, this may be a value further in.
    let is_pruned =
        compound.frame.wait.get() == Wait::Kept || compound.frame.slot.checks.has(Checks::WAIT);
    if compound.is_open() && !is_pruned && fill(None)? {
        let Compound { frame, out, .. } = compound;
        frame.release(out)?;
        frame.container.resizes = frame.may_resize();
        let rest = Rest {
            kind: frame.container.kind,
            len: frame.container.len,
            fill: RefCell::new(&mut *fill),
        };
        let wrappers: Wrappers =
            frame.slot.at.wrappers().filter(|it| !matches!(it, Wrapper::Type(_))).collect();
        let slot = &Slot { at: frame.slot.at.key_only(), ..frame.slot.settled() };
        if let Out::Look(looker) = out {
            let part = Part { slot, source: &Rewrapped(&wrappers, &rest) };
            if let Some(outcome) = looker.rest(&frame.container, part) {
                return outcome;
            }
            // An ended compound takes one item each time that it is filled.
            while looker.uses_up()
                && fill(Some(&mut Compound::ended(slot, Out::Push(&mut (&mut Discard as _)))))?
            {
            }
        }
        return Ok(Outcome::Sent);
    }
    fill(Some(compound))?;
    compound.finish()
}

/// The items of an iterator whose `Serialize` is still running.
struct Rest<'a> {
    kind: Kind,
    len: Option<usize>,
    fill: RefCell<Fill<'a>>,
}

impl Source for Rest<'_> {
    fn read(&self, slot: &Slot<'_>, mut out: Out<'_, '_>) -> Result<Outcome> {
        let room = &mut Room::default();
        let compound = Compound::open(room, slot, self.kind, self.len, out.by_ref())?;
        (self.fill.borrow_mut())(Some(compound))?;
        compound.finish()
    }
}

macro_rules! scalars {
    ($($method:ident $type:ident $kind:ident),*) => {$(
        #[inline(never)]
        fn $method(self, value: $type) -> Result<Outcome> {
            self.slot.leaf(Leaf::Scalar(scalars!(@make $kind value)), self.out)
        }
    )*};
    (@make I128 $value:ident) => { Scalar::I128($value.to_ne_bytes()) };
    (@make U128 $value:ident) => { Scalar::U128($value.to_ne_bytes()) };
    (@make $kind:ident $value:ident) => { Scalar::$kind($value) };
}

impl<'r, 'a, 'b> Serializer for Reader<'r, 'a, 'b> {
    type Ok = Outcome;
    type Error = Error;
    type SerializeSeq = &'r mut Compound<'a, 'b>;
    type SerializeTuple = &'r mut Compound<'a, 'b>;
    type SerializeTupleStruct = &'r mut Compound<'a, 'b>;
    type SerializeTupleVariant = &'r mut Compound<'a, 'b>;
    type SerializeMap = &'r mut Compound<'a, 'b>;
    type SerializeStruct = &'r mut Compound<'a, 'b>;
    type SerializeStructVariant = &'r mut Compound<'a, 'b>;

    each_primitive!(scalars);
    scalars!(serialize_char char Char);

    #[inline(never)]
    fn serialize_str(self, text: &str) -> Result<Outcome> {
        self.slot.leaf(Leaf::Str(text), self.out)
    }

    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Result<Outcome> {
        self.display(&value)
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Outcome> {
        self.slot.leaf(Leaf::Bytes(bytes), self.out)
    }

    #[inline(never)]
    fn serialize_none(self) -> Result<Outcome> {
        self.slot.leaf(Leaf::Scalar(Scalar::None), self.out)
    }

    fn serialize_unit(self) -> Result<Outcome> {
        self.slot.leaf(Leaf::Scalar(Scalar::Unit), self.out)
    }

    fn serialize_unit_struct(self, name: &'static str) -> Result<Outcome> {
        if name == ABSENT {
            return Ok(Outcome::Absent);
        }
        self.slot.leaf(Leaf::Scalar(Scalar::UnitStruct(name)), self.out)
    }

    fn serialize_unit_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
    ) -> Result<Outcome> {
        self.slot.leaf(Leaf::UnitVariant(&VariantId { enum_name, index, name }), self.out)
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Outcome> {
        self.some(&value, type_name::<T>)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<Outcome> {
        self.newtype(name, &value, type_name::<T>)
    }

    #[inline]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Result<Outcome> {
        self.variant(VariantId { enum_name, index, name }, &value, type_name::<T>)
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<Outcome> {
        let mut items = items.into_iter();
        let (hint, mut peeked) = (items.size_hint(), None);
        self.collect(false, hint, type_name::<I>, &mut |mut list| loop {
            let Some(item) = peeked.take().or_else(|| items.next()) else { return Ok(false) };
            let Some(list) = &mut list else {
                peeked = Some(item);
                return Ok(true);
            };
            attempt!(list.item(&&item, type_name::<I::Item>));
            if !list.is_open() {
                return Ok(true);
            }
        })
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<Outcome> {
        let mut entries = entries.into_iter();
        let (hint, mut peeked) = (entries.size_hint(), None);
        self.collect(true, hint, type_name::<I>, &mut |mut map| loop {
            let Some((key, value)) = peeked.take().or_else(|| entries.next()) else {
                return Ok(false);
            };
            let Some(map) = &mut map else {
                peeked = Some((key, value));
                return Ok(true);
            };
            attempt!(map.serialize_entry(&key, &value));
            if !map.is_open() {
                return Ok(true);
            }
        })
    }

    #[inline(never)]
    fn serialize_seq(self, len: Option<usize>) -> Result<&'r mut Compound<'a, 'b>> {
        self.open(Kind::List, len)
    }

    #[inline(never)]
    fn serialize_tuple(self, len: usize) -> Result<&'r mut Compound<'a, 'b>> {
        self.open(Kind::Tuple, Some(len))
    }

    fn serialize_tuple_struct(
        self,
        name: &'static str,
        len: usize,
    ) -> Result<&'r mut Compound<'a, 'b>> {
        self.open(Kind::TupleStruct(name), Some(len))
    }

    fn serialize_tuple_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<&'r mut Compound<'a, 'b>> {
        self.open_any(Kind::TupleVariant(VariantId { enum_name, index, name }), Some(len))
    }

    fn serialize_map(self, len: Option<usize>) -> Result<&'r mut Compound<'a, 'b>> {
        let kind = self.map_kind(len);
        self.open_any(kind, len)
    }

    #[inline(never)]
    fn serialize_struct(self, name: &'static str, len: usize) -> Result<&'r mut Compound<'a, 'b>> {
        self.open(Kind::Struct(name), Some(len))
    }

    fn serialize_struct_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<&'r mut Compound<'a, 'b>> {
        self.open_any(Kind::StructVariant(VariantId { enum_name, index, name }), Some(len))
    }

    fn is_human_readable(&self) -> bool {
        self.slot.scope.is_readable
            || self.slot.checks.has(Checks::READABLE)
            || self.slot.is_hooked()
    }
}

macro_rules! compounds {
    ($($name:ident $method:ident),*) => {$(
        impl serde::ser::$name for &mut Compound<'_, '_> {
            type Ok = Outcome;
            type Error = Error;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                self.item(&value, type_name::<T>)
            }

            #[inline]
            fn end(self) -> Result<Outcome> {
                self.finish()
            }
        }
    )*};
    ($($name:ident),*) => {$(
        impl serde::ser::$name for &mut Compound<'_, '_> {
            type Ok = Outcome;
            type Error = Error;

            #[inline]
            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<()> {
                self.field(name, &value, type_name::<T>)
            }

            #[inline]
            fn skip_field(&mut self, name: &'static str) -> Result<()> {
                self.skipped(name)
            }

            #[inline]
            fn end(self) -> Result<Outcome> {
                self.finish()
            }
        }
    )*};
}

compounds!(SerializeSeq serialize_element, SerializeTuple serialize_element,
    SerializeTupleStruct serialize_field, SerializeTupleVariant serialize_field);
compounds!(SerializeStruct, SerializeStructVariant);

impl SerializeMap for &mut Compound<'_, '_> {
    type Ok = Outcome;
    type Error = Error;

    #[inline]
    fn serialize_key<K: Serialize + ?Sized>(&mut self, key: &K) -> Result<()> {
        self.key(&key, type_name::<K>)
    }

    #[inline]
    fn serialize_value<V: Serialize + ?Sized>(&mut self, value: &V) -> Result<()> {
        self.value(&value, type_name::<V>)
    }

    #[inline]
    fn end(self) -> Result<Outcome> {
        self.finish()
    }
}
