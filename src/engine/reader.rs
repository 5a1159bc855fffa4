//! The one `Serializer` that users' types are compiled against.
//!
//! Each generic method here is compiled again for every type of the user's, so it does no more
//! than turn its value into a [`Source`].

use std::any::type_name;
use std::fmt::Display;

use compact_str::CompactString;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::checks::Checks;
use super::iterator::{self, Iterable, Task, Work};
use super::open::{Offer, Open};
use super::out::{Fate, Out, Part, Source};
use super::place::Place;
use crate::base::error::{Error, Result};
use crate::base::forward::{attempt, each_primitive};
use crate::base::text::collect;
use crate::conventions::notes::ABSENT;
use crate::conventions::private::holds;
use crate::conventions::type_name::{Origin, TypeName};
use crate::conventions::{VariantId, tags};
use crate::event::{Kind, Leaf, Scalar, Wrapper};
use crate::rules::Transition;

/// It is two words, so it travels in registers.
pub(crate) struct Reader<'a, 's> {
    pub(crate) place: &'a Place<'a>,
    pub(crate) out: &'a mut Out<'s>,
}

impl<T: Serialize + ?Sized> Source for &T {
    fn read(&self, place: &Place<'_>, out: &mut Out<'_>) -> Result<Fate> {
        T::serialize(self, Reader { place, out })
    }
}

impl<'a> Offer<'a> {
    #[inline(always)]
    pub(crate) fn of<T: Serialize + ?Sized>(value: &'a &T) -> Self {
        Self { source: value, type_name: type_name::<T> }
    }
}

impl<'a, 's> Reader<'a, 's> {
    #[inline(never)]
    fn some(self, source: &dyn Source, type_name: TypeName) -> Result<Fate> {
        Part { place: self.place, source }.enter_wrapper(Wrapper::Some, type_name, self.out)
    }

    #[inline(never)]
    fn newtype(self, name: &'static str, source: &dyn Source, type_name: TypeName) -> Result<Fate> {
        let part = Part { place: self.place, source };
        match holds(name) {
            Some(holds) => part.enter_private(name, holds, type_name, self.out),
            None if tags::is_tag(name) => part.enter_tagged(name, type_name, self.out),
            None if self.place.checks.has(Checks::TYPES)
                && self.place.is_selected_by(Transition::Type(name)) =>
            {
                part.enter_named(name, type_name, self.out)
            }
            None => part.enter_wrapper(Wrapper::Newtype(name), type_name, self.out),
        }
    }

    #[inline(never)]
    fn variant(self, id: VariantId, source: &dyn Source, type_name: TypeName) -> Result<Fate> {
        let is_flat = self.place.run.origin(type_name) == Origin::VariantFields;
        let kind = if is_flat { Kind::FlatVariant(id) } else { Kind::NewtypeVariant(id) };
        let mut step = attempt!(Open::any(self.place, kind, Some(1), self.out));
        attempt!(step.field(id.name, source, type_name));
        step.close()
    }

    #[inline(never)]
    fn display(self, value: &dyn Display) -> Result<Fate> {
        // A transform or `<str>` may need all the text, however little of it the output shows.
        let is_for_output = !self.place.checks.has(Checks::STRINGS)
            && !(self.place.is_hooked() && self.out.takes_values());
        let most = match &*self.out {
            Out::Sink(sink) if is_for_output => sink.useful_chars(),
            _ => None,
        };
        let mut text = CompactString::default();
        let split = collect(value, &mut text, most).map_err(|_| Error::failed_display())?;
        Leaf::Displayed(&text, split).read(self.place, self.out)
    }
}

macro_rules! scalars {
    ($($method:ident $type:ident $kind:ident),*) => {$(
        #[inline(never)]
        fn $method(self, value: $type) -> Result<Fate> {
            self.place.leaf(|| Leaf::Scalar(scalars!(@make $kind value)), self.out)
        }
    )*};
    (@make I128 $value:ident) => { Scalar::I128($value.to_ne_bytes()) };
    (@make U128 $value:ident) => { Scalar::U128($value.to_ne_bytes()) };
    (@make $kind:ident $value:ident) => { Scalar::$kind($value) };
}

/// Reads `$items`. `$offer` gives an `$item` to the container `$open`.
macro_rules! iterate {
    ($reader:ident, $items:ident: $type:ty, $is_map:literal, |$open:ident, $item:pat_param| $offer:expr) => {{
        let (mut items, mut peeked) = ($items.into_iter(), None);
        let iterable = Iterable { is_map: $is_map, size_hint: items.size_hint(), type_name: type_name::<$type> };
        let work: Work<'_> = &mut |mut task| loop {
            if matches!(&task, Task::Fill(open) if !open.wants_parts()) {
                return Ok(false);
            }
            let Some(item) = peeked.take().or_else(|| items.next()) else { return Ok(false) };
            let Task::Fill($open) = &mut task else {
                peeked = matches!(task, Task::Peek).then_some(item);
                return Ok(true);
            };
            let $item = item;
            attempt!($offer);
        };
        iterator::read($reader.place, iterable, work, $reader.out)
    }};
}

impl<'a, 's> Serializer for Reader<'a, 's> {
    type Ok = Fate;
    type Error = Error;
    type SerializeSeq = Open<'a, 's>;
    type SerializeTuple = Open<'a, 's>;
    type SerializeTupleStruct = Open<'a, 's>;
    type SerializeTupleVariant = Open<'a, 's>;
    type SerializeMap = Open<'a, 's>;
    type SerializeStruct = Open<'a, 's>;
    type SerializeStructVariant = Open<'a, 's>;

    each_primitive!(scalars);
    scalars!(serialize_char char Char);

    #[inline(never)]
    fn serialize_str(self, text: &str) -> Result<Fate> {
        self.place.leaf(|| Leaf::Str(text), self.out)
    }

    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Result<Fate> {
        self.display(&value)
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Fate> {
        Leaf::Bytes(bytes).read(self.place, self.out)
    }

    #[inline(never)]
    fn serialize_none(self) -> Result<Fate> {
        self.place.leaf(|| Leaf::Scalar(Scalar::None), self.out)
    }

    fn serialize_unit(self) -> Result<Fate> {
        Leaf::Scalar(Scalar::Unit).read(self.place, self.out)
    }

    fn serialize_unit_struct(self, name: &'static str) -> Result<Fate> {
        if name == ABSENT {
            return Ok(Fate::Absent);
        }
        Leaf::Scalar(Scalar::UnitStruct(name)).read(self.place, self.out)
    }

    #[inline(never)]
    fn serialize_unit_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
    ) -> Result<Fate> {
        let id = &VariantId { enum_name, index, name };
        self.place.leaf(|| Leaf::UnitVariant(id), self.out)
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Fate> {
        self.some(&value, type_name::<T>)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<Fate> {
        self.newtype(name, &value, type_name::<T>)
    }

    #[inline]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Result<Fate> {
        self.variant(VariantId { enum_name, index, name }, &value, type_name::<T>)
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<Fate> {
        iterate!(self, items: I, false, |list, item| list.item(&&item, type_name::<I::Item>))
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<Fate> {
        iterate!(self, entries: I, true, |map, (key, value)| map.serialize_entry(&key, &value))
    }

    #[inline(never)]
    fn serialize_seq(self, len: Option<usize>) -> Result<Open<'a, 's>> {
        let mut list = attempt!(Open::any(self.place, Kind::List, len, self.out));
        list.frame.is_stepwise = true;
        Ok(list)
    }

    #[inline(never)]
    fn serialize_tuple(self, len: usize) -> Result<Open<'a, 's>> {
        Open::new(self.place, Kind::Tuple, Some(len), self.out)
    }

    #[inline(never)]
    fn serialize_tuple_struct(self, name: &'static str, len: usize) -> Result<Open<'a, 's>> {
        Open::new(self.place, Kind::TupleStruct(name), Some(len), self.out)
    }

    fn serialize_tuple_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Open<'a, 's>> {
        Open::any(
            self.place,
            Kind::TupleVariant(VariantId { enum_name, index, name }),
            Some(len),
            self.out,
        )
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Open<'a, 's>> {
        Open::any(self.place, self.place.map_kind(len), len, self.out)
    }

    #[inline(never)]
    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Open<'a, 's>> {
        Open::new(self.place, Kind::Struct(name), Some(len), self.out)
    }

    fn serialize_struct_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Open<'a, 's>> {
        Open::any(
            self.place,
            Kind::StructVariant(VariantId { enum_name, index, name }),
            Some(len),
            self.out,
        )
    }

    fn is_human_readable(&self) -> bool {
        self.place.scope.is_readable
            || self.place.checks.has(Checks::READABLE)
            || self.place.is_hooked()
    }
}

macro_rules! compounds {
    ($($name:ident $method:ident),*) => {$(
        impl serde::ser::$name for Open<'_, '_> {
            type Ok = Fate;
            type Error = Error;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                self.item(&value, type_name::<T>)
            }

            #[inline]
            fn end(self) -> Result<Fate> {
                self.finish()
            }
        }
    )*};
    ($($name:ident),*) => {$(
        impl serde::ser::$name for Open<'_, '_> {
            type Ok = Fate;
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
            fn end(self) -> Result<Fate> {
                self.finish()
            }
        }
    )*};
}

compounds!(SerializeSeq serialize_element, SerializeTuple serialize_element,
    SerializeTupleStruct serialize_field, SerializeTupleVariant serialize_field);
compounds!(SerializeStruct, SerializeStructVariant);

impl SerializeMap for Open<'_, '_> {
    type Ok = Fate;
    type Error = Error;

    #[inline]
    fn serialize_key<K: Serialize + ?Sized>(&mut self, key: &K) -> Result<()> {
        self.key(Offer::of(&key))
    }

    #[inline]
    fn serialize_value<V: Serialize + ?Sized>(&mut self, value: &V) -> Result<()> {
        self.value(Offer::of(&value))
    }

    #[inline]
    fn serialize_entry<K: Serialize + ?Sized, V: Serialize + ?Sized>(
        &mut self,
        key: &K,
        value: &V,
    ) -> Result<()> {
        self.pair(Offer::of(&key), Offer::of(&value))
    }

    #[inline]
    fn end(self) -> Result<Fate> {
        self.finish()
    }
}
