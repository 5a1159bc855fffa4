//! One face for serde's seven kinds of open container, and for a newtype variant.

use serde::ser::{
    Error as _, SerializeMap, SerializeSeq, SerializeStruct, SerializeStructVariant,
    SerializeTuple, SerializeTupleStruct, SerializeTupleVariant,
};
use serde::{Serialize, Serializer};

use super::buffer::{Buffer, Kind};
use super::label::Label;
use crate::conventions::protocol::VariantId;

/// A container that the serializer `S` has opened.
pub(super) trait Outlet<S: Serializer>: Sized {
    /// Whether a dropped part can be left out. If not, `None` takes its place.
    const SHRINKS: bool;

    fn open(out: S, kind: Kind, len: Option<usize>) -> Result<Self, S::Error>;

    fn put<V: Serialize + ?Sized>(&mut self, label: Label<'_>, value: &V) -> Result<(), S::Error>;

    /// Tells the format that a field is left out.
    #[inline]
    fn skip(&mut self, _name: &'static str) -> Result<(), S::Error> {
        Ok(())
    }

    fn end(self) -> Result<S::Ok, S::Error>;
}

/// The engine pairs each outlet with its own kind and labels, so this is never seen.
#[cold]
fn misfit<S: Serializer, T>() -> Result<T, S::Error> {
    Err(S::Error::custom("asdict sent a part to the wrong kind of container; this is a bug"))
}

macro_rules! outlets {
    ($(
        $name:ident: $compound:ident, shrinks: $shrinks:literal,
        |$out:ident, $kind:pat, $len:ident| $open:expr, $parts:ident $($method:ident)?;
    )*) => {$(
        pub(super) struct $name<S: Serializer>(pub(super) S::$compound);

        impl<S: Serializer> Outlet<S> for $name<S> {
            const SHRINKS: bool = $shrinks;

            #[inline]
            fn open($out: S, kind: Kind, $len: Option<usize>) -> Result<Self, S::Error> {
                let $kind = kind else { return misfit::<S, _>() };
                $open.map(Self)
            }

            $parts!($($method)?);

            #[inline]
            fn end(self) -> Result<S::Ok, S::Error> {
                $compound::end(self.0)
            }
        }
    )*};
}

macro_rules! items {
    ($method:ident) => {
        #[inline]
        fn put<V: Serialize + ?Sized>(&mut self, _: Label<'_>, value: &V) -> Result<(), S::Error> {
            self.0.$method(value)
        }
    };
}

macro_rules! fields {
    () => {
        #[inline]
        fn put<V: Serialize + ?Sized>(
            &mut self,
            label: Label<'_>,
            value: &V,
        ) -> Result<(), S::Error> {
            let Label::Field(name) = label else { return misfit::<S, _>() };
            self.0.serialize_field(name, value)
        }

        #[inline]
        fn skip(&mut self, name: &'static str) -> Result<(), S::Error> {
            self.0.skip_field(name)
        }
    };
}

macro_rules! entries {
    () => {
        fn put<V: Serialize + ?Sized>(
            &mut self,
            label: Label<'_>,
            value: &V,
        ) -> Result<(), S::Error> {
            // A policy further out knows a field's name by its being sent as `str`.
            let name = match label {
                Label::Field(name) => name,
                Label::Entry { key: Buffer::FlatField(name), .. } => name,
                Label::Entry { key, .. } => return self.0.serialize_entry(&key.replay_key(), value),
                Label::Item(_) => return misfit::<S, _>(),
            };
            self.0.serialize_entry(name, value)
        }
    };
}

outlets! {
    List: SerializeSeq, shrinks: true,
        |out, Kind::List, len| out.serialize_seq(len), items serialize_element;
    Tuple: SerializeTuple, shrinks: false,
        |out, Kind::Tuple, len| out.serialize_tuple(len.unwrap_or(0)), items serialize_element;
    TupleStruct: SerializeTupleStruct, shrinks: false,
        |out, Kind::TupleStruct(name), len| out.serialize_tuple_struct(name, len.unwrap_or(0)),
        items serialize_field;
    TupleVariant: SerializeTupleVariant, shrinks: false,
        |out, Kind::TupleVariant(id), len| out.serialize_tuple_variant(id.enum_name, id.index, id.name, len.unwrap_or(0)),
        items serialize_field;
    Struct: SerializeStruct, shrinks: true,
        |out, Kind::Struct(name), len| out.serialize_struct(name, len.unwrap_or(0)), fields;
    StructVariant: SerializeStructVariant, shrinks: true,
        |out, Kind::StructVariant(id), len| out.serialize_struct_variant(id.enum_name, id.index, id.name, len.unwrap_or(0)),
        fields;
    Map: SerializeMap, shrinks: true,
        |out, Kind::Map(_), len| out.serialize_map(len), entries;
}

/// A newtype variant, seen as a container of one member.
pub(super) struct VariantStep<S: Serializer> {
    id: VariantId,
    out: Option<S>,
    written: Option<S::Ok>,
}

impl<S: Serializer> VariantStep<S> {
    /// The serializer, if the member was dropped and nothing has been written.
    pub(super) fn take_unused(&mut self) -> Option<S> {
        self.out.take()
    }
}

impl<S: Serializer> Outlet<S> for VariantStep<S> {
    const SHRINKS: bool = true;

    fn open(out: S, kind: Kind, _: Option<usize>) -> Result<Self, S::Error> {
        let Kind::VariantStep(id) = kind else { return misfit::<S, _>() };
        Ok(Self { id, out: Some(out), written: None })
    }

    fn put<V: Serialize + ?Sized>(&mut self, label: Label<'_>, value: &V) -> Result<(), S::Error> {
        let (Label::Field(name), Some(out)) = (label, self.out.take()) else {
            return misfit::<S, _>();
        };
        self.written =
            Some(out.serialize_newtype_variant(self.id.enum_name, self.id.index, name, value)?);
        Ok(())
    }

    fn end(self) -> Result<S::Ok, S::Error> {
        self.written.map_or_else(misfit::<S, _>, Ok)
    }
}
