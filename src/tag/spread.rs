//! Keeps a tag that serde would drop.
//!
//! To flatten a field, or to put an enum's tag into a variant's data, serde
//! merges the members of a value into its parent and ignores newtypes on the
//! way. So there the tag goes on each member instead.

use std::any::type_name;

use serde::ser::{SerializeMap, SerializeStruct, SerializeStructVariant, SerializeTupleVariant};
use serde::{Serialize, Serializer};

use crate::base::forward::{forward, forward_leaves};
use crate::conventions::protocol;

type Write<T, S> =
    fn(&'static str, &T, S) -> Result<<S as Serializer>::Ok, <S as Serializer>::Error>;

/// Writes `value` in the tag's `newtype`, or with the tag on each of its members.
pub(super) fn write<T: Serialize + ?Sized, S: Serializer>(
    newtype: &'static str,
    value: &T,
    out: S,
) -> Result<S::Ok, S::Error> {
    // For a recursive type, the compiler would wrap `Spread` in `Spread` without
    // end. So the choice is made in a constant, where alignment is all that can
    // tell one serializer from another.
    let write: Write<T, S> =
        const { if align_of::<S>() == align_of::<Spread<()>>() { wrap } else { wrap_or_spread } };
    write(newtype, value, out)
}

fn wrap<T: Serialize + ?Sized, S: Serializer>(
    newtype: &'static str,
    value: &T,
    out: S,
) -> Result<S::Ok, S::Error> {
    out.serialize_newtype_struct(newtype, value)
}

fn wrap_or_spread<T: Serialize + ?Sized, S: Serializer>(
    newtype: &'static str,
    value: &T,
    out: S,
) -> Result<S::Ok, S::Error> {
    // Both of serde's merging serializers live in its private module.
    if type_name::<S>().starts_with("serde::") && merges_into_ours(type_name::<S>()) {
        value.serialize(Spread { newtypes: vec![newtype], out })
    } else {
        wrap(newtype, value, out)
    }
}

fn merges_into_ours(serializer: &str) -> bool {
    serializer.split_once('<').is_some_and(|(outermost, arguments)| {
        (outermost.ends_with("::FlatMapSerializer") || outermost.ends_with("::TaggedSerializer"))
            && arguments.contains("asdict::")
    })
}

/// A serializer or a compound that tags each member it is given.
#[repr(align(64))]
struct Spread<S> {
    newtypes: Vec<&'static str>,
    out: S,
}

/// `Origin` knows this type by its name.
struct Tagged<'a, T: ?Sized>(&'a [&'static str], &'a T);

impl<T: Serialize + ?Sized> Serialize for Tagged<'_, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            [] => self.1.serialize(out),
            [newtype] => out.serialize_newtype_struct(newtype, self.1),
            [newtype, rest @ ..] => out.serialize_newtype_struct(newtype, &Self(rest, self.1)),
        }
    }
}

impl<S: Serializer> Serializer for Spread<S> {
    type Ok = S::Ok;
    type Error = S::Error;
    type SerializeSeq = S::SerializeSeq;
    type SerializeTuple = S::SerializeTuple;
    type SerializeTupleStruct = S::SerializeTupleStruct;
    type SerializeTupleVariant = Spread<S::SerializeTupleVariant>;
    type SerializeMap = Spread<S::SerializeMap>;
    type SerializeStruct = Spread<S::SerializeStruct>;
    type SerializeStructVariant = Spread<S::SerializeStructVariant>;

    // These have no members, or serde refuses to merge them.
    forward_leaves!(|this, call| call!(this.out));
    forward! { |this, call| call!(this.out);
        serialize_f32(value: f32) -> S::Ok;
        serialize_f64(value: f64) -> S::Ok;
        serialize_seq(len: Option<usize>) -> S::SerializeSeq;
        serialize_tuple(len: usize) -> S::SerializeTuple;
        serialize_tuple_struct(name: &'static str, len: usize) -> S::SerializeTupleStruct;
    }

    forward! { |this, call| call!(this.out).map(|out| Spread { newtypes: this.newtypes, out });
        serialize_map(len: Option<usize>) -> Self::SerializeMap;
        serialize_struct(name: &'static str, len: usize) -> Self::SerializeStruct;
        serialize_tuple_variant(of: &'static str, index: u32, name: &'static str, len: usize) -> Self::SerializeTupleVariant;
        serialize_struct_variant(of: &'static str, index: u32, name: &'static str, len: usize) -> Self::SerializeStructVariant;
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<S::Ok, S::Error> {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        mut self,
        name: &'static str,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        self.newtypes.extend(protocol::is_tag(name).then_some(name));
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        of: &'static str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        self.out.serialize_newtype_variant(of, index, name, &Tagged(&self.newtypes, value))
    }

    fn is_human_readable(&self) -> bool {
        self.out.is_human_readable()
    }
}

macro_rules! tag_each {
    ($($name:ident { $($method:ident($($argument:ident: $type:ty)?))+ $(; $($rest:tt)*)? })*) => {$(
        impl<C: $name> $name for Spread<C> {
            type Ok = C::Ok;
            type Error = C::Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($argument: $type,)? value: &T) -> Result<(), C::Error> {
                self.out.$method($($argument,)? &Tagged(&self.newtypes, value))
            })+

            $($($rest)*)?

            fn end(self) -> Result<C::Ok, C::Error> {
                self.out.end()
            }
        }
    )*};
}

tag_each! {
    SerializeTupleVariant { serialize_field() }
    SerializeStruct { serialize_field(name: &'static str) }
    SerializeStructVariant { serialize_field(name: &'static str) }
    SerializeMap {
        serialize_value();

        fn serialize_key<K: Serialize + ?Sized>(&mut self, key: &K) -> Result<(), C::Error> {
            self.out.serialize_key(key)
        }

        fn serialize_entry<K: Serialize + ?Sized, V: Serialize + ?Sized>(&mut self, key: &K, value: &V) -> Result<(), C::Error> {
            self.out.serialize_entry(key, &Tagged(&self.newtypes, value))
        }
    }
}
