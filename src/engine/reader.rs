//! The one `Serializer` that users' types are compiled against.
//!
//! Each generic method here is compiled again for every type of the user's, so it does no more
//! than turn its value into a [`Source`].

use std::any::type_name;
use std::fmt::Display;

use compact_str::CompactString;
use serde::ser::{SerializeMap, SerializeSeq};
use serde::{Serialize, Serializer};

use super::checks::Checks;
use super::compound::Compound;
use super::iterator::{self, Fill, Iterable};
use super::opening::Room;
use super::out::{Out, Outcome, Part, Source};
use super::run::Target;
use super::scalar::{Direct, is_scalar};
use super::slot::Slot;
use crate::base::error::{Error, Result};
use crate::base::forward::{attempt, each_primitive};
use crate::base::text::collect;
use crate::conventions::notes::ABSENT;
use crate::conventions::private::holds;
use crate::conventions::type_name::{Origin, TypeName};
use crate::conventions::{VariantId, tags};
use crate::event::{Kind, Leaf, Scalar, Wrapper};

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
        let part = Part { slot: self.slot, source };
        match holds(name) {
            Some(holds) => part.read_private(name, holds, type_name, self.out),
            None if tags::is_tag(name) => part.read_tagged(name, type_name, self.out),
            None if self.slot.is_selected_as(name) => part.read_selected(name, type_name, self.out),
            None => part.read_inside(Wrapper::Newtype(name), type_name, self.out),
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

    #[inline]
    fn open_any(self, kind: Kind, len: Option<usize>) -> Result<&'r mut Compound<'a, 'b>> {
        Compound::open_any(self.room, self.slot, kind, len, self.out)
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
        let iterable =
            Iterable { is_map: false, size_hint: items.size_hint(), type_name: type_name::<I> };
        let mut peeked = None;
        let fill: Fill<'_> = &mut |mut list| loop {
            let Some(item) = peeked.take().or_else(|| items.next()) else { return Ok(false) };
            let Some(list) = &mut list else {
                peeked = Some(item);
                return Ok(true);
            };
            attempt!(list.serialize_element(&item));
            if !list.is_open() {
                return Ok(true);
            }
        };
        iterator::read(self.slot, iterable, fill, self.out)
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<Outcome> {
        let mut entries = entries.into_iter();
        let iterable =
            Iterable { is_map: true, size_hint: entries.size_hint(), type_name: type_name::<I> };
        let mut peeked = None;
        let fill: Fill<'_> = &mut |mut map| loop {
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
        };
        iterator::read(self.slot, iterable, fill, self.out)
    }

    #[inline(never)]
    fn serialize_seq(self, len: Option<usize>) -> Result<&'r mut Compound<'a, 'b>> {
        let list = self.open_any(Kind::List, len)?;
        list.frame.is_stepwise = true;
        Ok(list)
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
        let kind = self.slot.map_kind(len);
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
                if is_scalar(type_name::<T>()) {
                    return value.serialize(Direct { compound: self, name: None, type_name: type_name::<T> });
                }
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
                if is_scalar(type_name::<T>()) {
                    let name = Some(name);
                    return value.serialize(Direct { compound: self, name, type_name: type_name::<T> });
                }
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
        self.frame.is_stepwise = true;
        self.key(&key, type_name::<K>)
    }

    #[inline]
    fn serialize_entry<K: Serialize + ?Sized, V: Serialize + ?Sized>(
        &mut self,
        key: &K,
        value: &V,
    ) -> Result<()> {
        self.frame.is_stepwise = false;
        attempt!(self.key(&key, type_name::<K>));
        self.value(&value, type_name::<V>)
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
