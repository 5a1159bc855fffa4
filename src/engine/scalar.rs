//! Sends a part whose Rust type is a plain number or a `bool`.
//!
//! Such a value has no tag, no parts and no side effects. So unless a selector matches it, it
//! needs no slot.

use serde::ser::Impossible;
use serde::{Serialize, Serializer};

use super::checks::Checks;
use super::compound::{Care, Compound};
use super::names::Shown;
use super::out::{Outcome, Source};
use crate::base::error::{Error, Result};
use crate::conventions::type_name::TypeName;
use crate::event::{At, Key, Leaf, Scalar};
use crate::rules::{Edge, Transition};

/// In a release build, the compiler works this out for each type.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn is_scalar(type_name: &str) -> bool {
    matches!(type_name.as_bytes(), [b'&', name @ ..] | name if matches!(
        name,
        b"bool" | b"u8" | b"u16" | b"u32" | b"u64" | b"usize" | b"i8" | b"i16" | b"i32" | b"i64" | b"f32" | b"f64"
    ))
}

/// The serializer for such a part.
pub(super) struct Direct<'r, 'a, 'b> {
    pub(super) compound: &'r mut Compound<'a, 'b>,
    /// `None` for an item.
    pub(super) name: Option<&'static str>,
    pub(super) type_name: TypeName,
}

impl Direct<'_, '_, '_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn send(self, scalar: impl Fn() -> Scalar, source: &dyn Source) -> Result<()> {
        let Self { compound, name, type_name } = self;
        let step = name.map_or(Transition::Item(0), |name| compound.frame.field_step(name));
        let edge = compound.frame.inside.known(step);
        let is_direct = |edge: &&Edge| {
            let is_pulled = || compound.care == Care::Pulled && edge.hits.effects.is_empty();
            (compound.simply_enters(edge, type_name) || is_pulled())
                && !compound.frame.checks.has(Checks::WAIT)
        };
        let Some(edge) = edge.filter(is_direct) else {
            return match name {
                Some(name) => compound.field(name, source, type_name),
                None => compound.item(source, type_name),
            };
        };
        compound.frame.tally.offered += 1;
        compound.frame.tally.has_kept = true;
        let at = &At { key: name.map_or(Key::None, |_| Key::Field(&edge.name)), wrapped: None };
        let sent = compound.mode.out(&mut compound.out).put(at, || Leaf::Scalar(scalar()));
        match (sent, name) {
            (Err(error), _) => Err(compound.frame.locate(name, error)),
            (_, Some(name)) if compound.care != Care::None && compound.frame.claims_names() => {
                compound.frame.claim(name, Shown::of(&edge.name), false, Some(Outcome::Sent))
            }
            _ => Ok(()),
        }
    }
}

type Never = Impossible<(), Error>;
type Name = &'static str;

macro_rules! send {
    ($($method:ident $type:ident $kind:ident),*) => {$(
        #[inline(never)]
        fn $method(self, value: $type) -> Result<()> {
            self.send(|| Scalar::$kind(value), &&value)
        }
    )*};
}

#[cold]
fn no_scalar() -> Error {
    Error::custom("a number has serialized as something else")
}

macro_rules! refuse {
    ($($method:ident $(<$generic:ident>)? ($($type:ty),*) $ok:ty;)*) => {$(
        #[inline]
        fn $method $(<$generic: Serialize + ?Sized>)? (self, $(_: $type),*) -> Result<$ok> {
            Err(no_scalar())
        }
    )*};
}

impl Serializer for Direct<'_, '_, '_> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Never;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeMap = Never;
    type SerializeStruct = Never;
    type SerializeStructVariant = Never;

    send! {
        serialize_bool bool Bool, serialize_f32 f32 F32, serialize_f64 f64 F64,
        serialize_i8 i8 I8, serialize_i16 i16 I16, serialize_i32 i32 I32, serialize_i64 i64 I64,
        serialize_u8 u8 U8, serialize_u16 u16 U16, serialize_u32 u32 U32, serialize_u64 u64 U64
    }

    refuse! {
        serialize_char(char) (); serialize_str(&str) (); serialize_bytes(&[u8]) ();
        serialize_none() (); serialize_some<T>(&T) (); serialize_unit() ();
        serialize_unit_struct(Name) (); serialize_unit_variant(Name, u32, Name) ();
        serialize_newtype_struct<T>(Name, &T) (); serialize_newtype_variant<T>(Name, u32, Name, &T) ();
        serialize_seq(Option<usize>) Never; serialize_tuple(usize) Never;
        serialize_tuple_struct(Name, usize) Never; serialize_tuple_variant(Name, u32, Name, usize) Never;
        serialize_map(Option<usize>) Never; serialize_struct(Name, usize) Never;
        serialize_struct_variant(Name, u32, Name, usize) Never;
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, _: I) -> Result<()> {
        Err(no_scalar())
    }
}
