//! The one `Serializer` that users' types are compiled against.
//!
//! Each generic method here is compiled again for every type of the user's, so it does no more
//! than turn its value into a [`Source`].

use std::any::type_name;
use std::fmt::Display;

use compact_str::CompactString;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::iterator::{self, Iterable, Task, Work};
use super::offer::Offer;
use super::open::Open;
use super::slot::Slot;
use super::source::Source;
use crate::base::error::{Error, Result};
use crate::base::forward::{attempt, each_primitive};
use crate::base::text::collect;
use crate::conventions::private::holds;
use crate::conventions::type_name::Origin;
use crate::conventions::{VariantId, tags};
use crate::engine::context::checks::Checks;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::decide::part::Part;
use crate::engine::interop::stacking::is_withdrawal;
use crate::engine::write::out::Out;
use crate::event::{Kind, Leaf, Scalar, Wrapper};
use crate::rules::Transition;

/// The serializer for one value. Its methods for leaves are inlined, so that the compiler can leave
/// out the slot of a type that never opens a container.
pub(crate) struct Reader<'r, 'a, 's> {
    pub(crate) place: &'a Place<'a>,
    pub(crate) out: &'a mut Out<'s>,
    pub(crate) slot: &'r mut Slot<'a, 's>,
}

#[inline(never)]
fn some(
    place: &Place<'_>,
    Offer { source, type_name }: Offer<'_>,
    out: &mut Out<'_>,
) -> Result<ReadResult> {
    Part { place, source }.enter_wrapper(Wrapper::Some, type_name, out)
}

#[inline(never)]
fn newtype(
    place: &Place<'_>,
    name: &'static str,
    inner: Offer<'_>,
    out: &mut Out<'_>,
) -> Result<ReadResult> {
    let Offer { source, type_name } = inner;
    let part = Part { place, source };
    match holds(name) {
        Some(holds) => part.enter_private(name, holds, type_name, out),
        None if tags::is_tag(name) => part.enter_tagged(name, type_name, out),
        None if place.checks.intersects(Checks::MATCH_TYPES)
            && place.is_selected_by(Transition::Type(name)) =>
        {
            part.enter_named(name, type_name, out)
        }
        None => part.enter_wrapper(Wrapper::Newtype(name), type_name, out),
    }
}

#[inline(never)]
fn variant(
    place: &Place<'_>,
    id: VariantId,
    data: Offer<'_>,
    out: &mut Out<'_>,
) -> Result<ReadResult> {
    let is_flat = place.run.origin(data.type_name) == Origin::VariantFields;
    let kind = if is_flat { Kind::FlatVariant(id) } else { Kind::NewtypeVariant(id) };
    let mut slot = Slot::default();
    let step = attempt!(slot.open_any(place, kind, Some(1), out));
    attempt!(step.field(id.name, data.source, data.type_name));
    step.close()
}

#[inline(never)]
fn display(place: &Place<'_>, value: &dyn Display, out: &mut Out<'_>) -> Result<ReadResult> {
    // A transform, a condition or `<str>` may need all the text, however little of it the output shows.
    let is_for_output = !(place.checks.intersects(Checks::MATCH_STRINGS | Checks::TEST)
        || place.is_hooked() && out.takes_values());
    let most = match &*out {
        Out::Sink(sink) if is_for_output => sink.useful_chars(),
        _ => None,
    };
    let mut text = CompactString::default();
    let split = collect(value, &mut text, most).map_err(|_| Error::failed_display())?;
    Leaf::Displayed(&text, split).read(place, out)
}

/// Defines the methods for leaves. Each gets its own copy of `Place::leaf`, optimized for that
/// kind.
macro_rules! leaves {
    ($($method:ident($($value:ident: $type:ty)?) => $leaf:expr;)*) => {$(
        #[inline]
        fn $method(self, $($value: $type)?) -> Result<ReadResult> {
            #[inline(never)]
            fn $method(place: &Place<'_>, out: &mut Out<'_>, $($value: $type)?) -> Result<ReadResult> {
                place.leaf(|| $leaf, out)
            }
            $method(self.place, self.out, $($value)?)
        }
    )*};
}

macro_rules! scalars {
    ($($method:ident $type:ident $kind:ident),*) => {
        leaves!($($method(value: $type) => Leaf::Scalar(scalars!(@make $kind value));)*);
    };
    (@make I128 $value:ident) => { Scalar::I128($value.to_ne_bytes()) };
    (@make U128 $value:ident) => { Scalar::U128($value.to_ne_bytes()) };
    (@make $kind:ident $value:ident) => { Scalar::$kind($value) };
}

/// Reads `$items`. `$offer` gives an `$item` to the container `$open`.
macro_rules! iterate {
    ($reader:ident, $items:ident: $type:ty, $is_map:literal, |$open:ident, $item:pat_param| $offer:expr) => {{
        let (mut items, mut first) = ($items.into_iter(), None);
        let iterable = Iterable { is_map: $is_map, size_hint: items.size_hint(), type_name: type_name::<$type> };
        let work: Work<'_> = &mut |mut task| loop {
            if matches!(&task, Task::Fill(open) if !open.wants_parts()) {
                return Ok(false);
            }
            let Some(item) = first.take().or_else(|| items.next()) else { return Ok(false) };
            let Task::Fill($open) = &mut task else {
                first = matches!(task, Task::HasAny).then_some(item);
                return Ok(true);
            };
            let $item = item;
            attempt!($offer);
        };
        iterator::read($reader.place, iterable, work, $reader.out)
    }};
}

impl<'r, 'a, 's> Serializer for Reader<'r, 'a, 's> {
    type Ok = ReadResult;
    type Error = Error;
    type SerializeSeq = &'r mut Open<'a, 's>;
    type SerializeTuple = &'r mut Open<'a, 's>;
    type SerializeTupleStruct = &'r mut Open<'a, 's>;
    type SerializeTupleVariant = &'r mut Open<'a, 's>;
    type SerializeMap = &'r mut Open<'a, 's>;
    type SerializeStruct = &'r mut Open<'a, 's>;
    type SerializeStructVariant = &'r mut Open<'a, 's>;

    each_primitive!(scalars);
    scalars!(serialize_char char Char);

    leaves! {
        serialize_str(text: &str) => Leaf::Str(text);
        serialize_none() => Leaf::Scalar(Scalar::None);
        serialize_unit() => Leaf::Scalar(Scalar::Unit);
    }

    #[inline]
    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Result<ReadResult> {
        display(self.place, &value, self.out)
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<ReadResult> {
        Leaf::Bytes(bytes).read(self.place, self.out)
    }

    fn serialize_unit_struct(self, name: &'static str) -> Result<ReadResult> {
        if is_withdrawal(name) {
            return Ok(ReadResult::DroppedByInner);
        }
        Leaf::Scalar(Scalar::UnitStruct(name)).read(self.place, self.out)
    }

    fn serialize_unit_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
    ) -> Result<ReadResult> {
        Leaf::UnitVariant(&VariantId { enum_name, index, name }).read(self.place, self.out)
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<ReadResult> {
        some(self.place, Offer::of(&value), self.out)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<ReadResult> {
        newtype(self.place, name, Offer::of(&value), self.out)
    }

    #[inline]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Result<ReadResult> {
        variant(self.place, VariantId { enum_name, index, name }, Offer::of(&value), self.out)
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<ReadResult> {
        iterate!(self, items: I, false, |list, item| list.item(&&item, type_name::<I::Item>))
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<ReadResult> {
        iterate!(self, entries: I, true, |map, (key, value)| map.pair(Offer::of(&&key), Offer::of(&&value)))
    }

    fn serialize_seq(self, len: Option<usize>) -> Result<&'r mut Open<'a, 's>> {
        let list = attempt!(self.slot.open_any(self.place, Kind::List, len, self.out));
        list.frame.is_stepwise = true;
        Ok(list)
    }

    #[inline(never)]
    fn serialize_tuple(self, len: usize) -> Result<&'r mut Open<'a, 's>> {
        self.slot.open(self.place, Kind::Tuple, Some(len), self.out)
    }

    #[inline(never)]
    fn serialize_tuple_struct(
        self,
        name: &'static str,
        len: usize,
    ) -> Result<&'r mut Open<'a, 's>> {
        self.slot.open(self.place, Kind::TupleStruct(name), Some(len), self.out)
    }

    fn serialize_tuple_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<&'r mut Open<'a, 's>> {
        self.slot.open_any(
            self.place,
            Kind::TupleVariant(VariantId { enum_name, index, name }),
            Some(len),
            self.out,
        )
    }

    fn serialize_map(self, len: Option<usize>) -> Result<&'r mut Open<'a, 's>> {
        self.slot.open_any(self.place, self.place.map_kind(len), len, self.out)
    }

    #[inline(never)]
    fn serialize_struct(self, name: &'static str, len: usize) -> Result<&'r mut Open<'a, 's>> {
        self.slot.open(self.place, Kind::Struct(name), Some(len), self.out)
    }

    fn serialize_struct_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<&'r mut Open<'a, 's>> {
        self.slot.open_any(
            self.place,
            Kind::StructVariant(VariantId { enum_name, index, name }),
            Some(len),
            self.out,
        )
    }

    fn is_human_readable(&self) -> bool {
        self.place.scope.is_readable
            || self.place.checks.intersects(Checks::READABLE)
            || self.place.is_hooked()
    }
}

macro_rules! compounds {
    ($($name:ident $method:ident),*) => {$(
        impl serde::ser::$name for &mut Open<'_, '_> {
            type Ok = ReadResult;
            type Error = Error;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                self.item(&value, type_name::<T>)
            }

            #[inline]
            fn end(self) -> Result<ReadResult> {
                self.close()
            }
        }
    )*};
    ($($name:ident),*) => {$(
        impl serde::ser::$name for &mut Open<'_, '_> {
            type Ok = ReadResult;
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
            fn end(self) -> Result<ReadResult> {
                self.close()
            }
        }
    )*};
}

compounds!(SerializeSeq serialize_element, SerializeTuple serialize_element,
    SerializeTupleStruct serialize_field, SerializeTupleVariant serialize_field);
compounds!(SerializeStruct, SerializeStructVariant);

impl SerializeMap for &mut Open<'_, '_> {
    type Ok = ReadResult;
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
    fn end(self) -> Result<ReadResult> {
        self.close()
    }
}
