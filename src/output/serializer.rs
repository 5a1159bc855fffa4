//! The engine in front of the tree, as a serializer that a user can hand to a value.

use std::fmt::{self, Display};

use serde::Serialize;
use serde::ser::SerializeMap;

use super::tree::finish;
use crate::base::error::{Error, Result};
use crate::base::forward::{compound, forward, forward_leaves};
use crate::conventions::VariantId;
use crate::conventions::notes::{ContainerNote, MapKind};
use crate::engine::{Call, Offer, Reader, ResumableRoot, Slot, needs_root, read_unseen};
use crate::event::Kind;
use crate::policy::Policy;
use crate::value::Value;

/// The `serde::Serializer` that gives a [`Value`], for code that asks for a serializer.
///
/// Prefer [`to_value`](crate::to_value) where you have the value itself. A
/// serializer sees neither the root value nor its type, so a root struct with
/// `flatten` has no name here. With a policy, a computed field on the root
/// struct fails with [`Unsupported`](crate::ErrorKind::Unsupported), and so does any
/// rule that names a type if the root struct has `flatten`.
///
/// ```
/// use serde::Serialize;
///
/// let value = (1, "a").serialize(asdict::Serializer::new())?;
/// assert_eq!(value.to_string(), "(1, 'a')");
/// # Ok::<(), asdict::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Serializer(Policy);

impl Serializer {
    /// A serializer with no rules. [`Policy::serializer`] gives one with rules.
    pub fn new() -> Self {
        Self::default()
    }

    fn open(self, kind: Kind, len: Option<usize>) -> Result<Compound> {
        Ok(Compound { policy: self.0, root: ResumableRoot::new(kind, len) })
    }
}

impl Policy {
    /// A [`Serializer`] that applies this policy.
    pub fn serializer(&self) -> Serializer {
        Serializer(self.clone())
    }
}

macro_rules! read {
    ($this:ident, $call:ident) => {
        read_unseen($this.0.bound()?, |place, out| {
            $call!(Reader { place, out, slot: &mut Slot::default() })
        })
        .map(|tree| finish($this.0.rules(), tree))
    };
}

impl serde::Serializer for Serializer {
    type Ok = Value;
    type Error = Error;
    type SerializeSeq = Compound;
    type SerializeTuple = Compound;
    type SerializeTupleStruct = Compound;
    type SerializeTupleVariant = Compound;
    type SerializeMap = MapCompound;
    type SerializeStruct = Compound;
    type SerializeStructVariant = Compound;

    forward_leaves!(|this, call| read!(this, call));
    forward! { |this, call| read!(this, call);
        serialize_f32(value: f32) -> Value;
        serialize_f64(value: f64) -> Value;
        collect_str<T: Display>(value: &T) -> Value;
        serialize_some<T: Serialize>(value: &T) -> Value;
        serialize_newtype_struct<T: Serialize>(name: &'static str, value: &T) -> Value;
        serialize_newtype_variant<T: Serialize>(of: &'static str, index: u32, name: &'static str, value: &T) -> Value;
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<Value> {
        read_unseen(self.0.bound()?, |place, out| {
            Reader { place, out, slot: &mut Slot::default() }.collect_map(entries)
        })
        .map(|tree| finish(self.0.rules(), tree))
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<Value> {
        read_unseen(self.0.bound()?, |place, out| {
            Reader { place, out, slot: &mut Slot::default() }.collect_seq(items)
        })
        .map(|tree| finish(self.0.rules(), tree))
    }

    fn serialize_seq(self, len: Option<usize>) -> Result<Compound> {
        self.open(Kind::List, len)
    }

    fn serialize_tuple(self, len: usize) -> Result<Compound> {
        self.open(Kind::Tuple, Some(len))
    }

    fn serialize_tuple_struct(self, name: &'static str, len: usize) -> Result<Compound> {
        self.open(Kind::TupleStruct(name), Some(len))
    }

    fn serialize_tuple_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Compound> {
        self.open(Kind::TupleVariant(VariantId { enum_name, index, name }), Some(len))
    }

    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Compound> {
        self.open(Kind::Struct(name), Some(len))
    }

    fn serialize_struct_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Compound> {
        self.open(Kind::StructVariant(VariantId { enum_name, index, name }), Some(len))
    }

    fn serialize_map(self, len: Option<usize>) -> Result<MapCompound> {
        let kind = match (ContainerNote::take(), len) {
            (Some(note), _) => note.kind,
            (None, Some(_)) => MapKind::Other,
            (None, None) if self.0.rules().names_types => {
                return Err(needs_root(
                    "a rule that names a type needs the name of a root struct with `flatten`",
                ));
            }
            (None, None) => MapKind::Struct(""),
        };
        self.open(Kind::Map(kind), len).map(MapCompound)
    }
}

/// A list, tuple or struct that a [`Serializer`] has opened.
pub struct Compound {
    policy: Policy,
    root: ResumableRoot,
}

impl Compound {
    fn take(&mut self, call: Call<'_>) -> Result<()> {
        self.root.take(self.policy.bound()?, call)
    }

    fn item<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.take(Call::Item(Offer::of(&value)))
    }

    fn field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<()> {
        self.take(Call::Field(name, Offer::of(&value)))
    }

    fn skipped(&mut self, _: &'static str) -> Result<()> {
        Ok(())
    }

    fn finish(self) -> Result<Value> {
        self.root.finish(self.policy.bound()?).map(|tree| finish(self.policy.rules(), tree))
    }
}

compound!([] Compound => Value, Error:
    SerializeSeq, SerializeTuple, SerializeTupleStruct, SerializeTupleVariant,
    SerializeStruct, SerializeStructVariant);

/// A map that a [`Serializer`] has opened.
#[derive(Debug)]
pub struct MapCompound(Compound);

impl SerializeMap for MapCompound {
    type Ok = Value;
    type Error = Error;

    fn serialize_key<K: Serialize + ?Sized>(&mut self, key: &K) -> Result<()> {
        self.0.take(Call::Key(Offer::of(&key)))
    }

    fn serialize_value<V: Serialize + ?Sized>(&mut self, value: &V) -> Result<()> {
        self.0.take(Call::Value(Offer::of(&value)))
    }

    fn serialize_entry<K: Serialize + ?Sized, V: Serialize + ?Sized>(
        &mut self,
        key: &K,
        value: &V,
    ) -> Result<()> {
        self.0.take(Call::Entry(Offer::of(&key), Offer::of(&value)))
    }

    fn end(self) -> Result<Value> {
        self.0.finish()
    }
}

impl fmt::Debug for Compound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compound").finish_non_exhaustive()
    }
}
