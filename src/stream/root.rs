//! The engine in front of the tree, as a serializer that a user can hand to a value.

use std::fmt::{self, Display};

use serde::Serialize;
use serde::ser::SerializeMap;

use super::body::Body;
use super::buffer::Kind;
use super::entries::Entries;
use super::filter::{Filter, Pass};
use super::label::Label;
use super::outlet::{self, Outlet};
use super::site::Site;
use super::{Engine, Output};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::forward::{compound, forward, forward_leaves};
use crate::conventions::protocol::VariantId;
use crate::conventions::type_name::unseen;
use crate::convert::{Return, Tree};
use crate::policy::Policy;
use crate::value::Value;

type Sink = Tree<Return>;

/// The `serde::Serializer` that gives a [`Value`], for code that asks for a serializer.
///
/// Prefer [`to_value`](crate::to_value) where you have the value itself. A
/// serializer sees neither the root value nor its type, so a root struct with
/// `flatten` has no name here. With a policy, a computed field on the root
/// struct fails with [`ErrorKind::Unsupported`], and so does any rule that names
/// a type if the root struct has `flatten`.
///
/// ```
/// use serde::Serialize;
///
/// let value = (1, "a").serialize(asdict::Serializer::new())?;
/// assert_eq!(value.to_string(), "(1, 'a')");
/// # Ok::<(), asdict::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Serializer(pub(crate) Policy);

impl Serializer {
    /// A serializer with no rules. [`Policy::serializer`] gives one with rules.
    pub fn new() -> Self {
        Self::default()
    }

    fn start(&self) -> (Engine, Sink) {
        (Engine::new(&self.0, Output::TREE), Tree::new(Return, self.0.rules().depth(), unseen))
    }

    fn write(self, write: impl FnOnce(Filter<'_, Sink>) -> Result<Pass<Sink>>) -> Result<Value> {
        let (engine, out) = self.start();
        engine.at_root(|site| write(Filter { out, site })).and_then(done)
    }

    fn open<O: Outlet<Sink>>(
        self,
        kind: Kind,
        len: Option<usize>,
        wrap: fn(Body<Sink, O>) -> Open,
    ) -> Result<Compound> {
        let (engine, out) = self.start();
        let open = engine.at_root(|site| Body::open(site, out, kind, len)).map(wrap)?;
        Ok(Compound { engine, open })
    }
}

impl Engine {
    fn at_root<R>(&self, work: impl FnOnce(&Site<'_>) -> Result<R>) -> Result<R> {
        work(&Site::root(&self.0, unseen)).map_err(|error| self.recover(error))
    }
}

fn done(pass: Pass<Sink>) -> Result<Value> {
    match pass {
        Pass::Done(value) => Ok(value),
        Pass::Again(..) => Err(needs_root("a computed field needs the root value")),
    }
}

fn needs_root(need: &str) -> Error {
    let message =
        format_args!("{need}, which a serializer cannot see; call policy.to_value(&value) instead");
    Error::new(ErrorKind::Unsupported, message)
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

    forward_leaves!(|this, call| this.write(|filter| call!(filter)));
    forward! { |this, call| this.write(|filter| call!(filter));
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
        self.write(|filter| filter.collect_map(entries))
    }

    fn serialize_seq(self, len: Option<usize>) -> Result<Compound> {
        self.open(Kind::List, len, Open::List)
    }

    fn serialize_tuple(self, len: usize) -> Result<Compound> {
        self.open(Kind::Tuple, Some(len), Open::Tuple)
    }

    fn serialize_tuple_struct(self, name: &'static str, len: usize) -> Result<Compound> {
        self.open(Kind::TupleStruct(name), Some(len), Open::TupleStruct)
    }

    fn serialize_tuple_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Compound> {
        self.open(
            Kind::TupleVariant(VariantId { enum_name, index, name }),
            Some(len),
            Open::TupleVariant,
        )
    }

    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Compound> {
        self.open(Kind::Struct(name), Some(len), Open::Struct)
    }

    fn serialize_struct_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Compound> {
        self.open(
            Kind::StructVariant(VariantId { enum_name, index, name }),
            Some(len),
            Open::StructVariant,
        )
    }

    fn serialize_map(self, len: Option<usize>) -> Result<MapCompound> {
        if len.is_none() && self.0.rules().names_types() {
            return Err(needs_root(
                "a rule that names a type needs the name of a root struct with `flatten`",
            ));
        }
        let (engine, out) = self.start();
        let entries = engine.at_root(|site| Entries::open(site, out, len, true))?;
        Ok(MapCompound { engine, entries })
    }
}

macro_rules! open_bodies {
    ($($name:ident)*) => {
        enum Open {
            $($name(Body<Sink, outlet::$name<Sink>>),)*
        }

        impl Compound {
            fn item<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                self.engine.at_root(|site| match &mut self.open {
                    $(Open::$name(body) => body.item(site, value),)*
                })
            }

            fn field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<()> {
                self.engine.at_root(|site| match &mut self.open {
                    $(Open::$name(body) => body.member(site, Label::Field(name), value),)*
                })
            }

            fn skipped(&mut self, _: &'static str) -> Result<()> {
                Ok(())
            }

            fn finish(self) -> Result<Value> {
                let pass = self.engine.at_root(|site| match self.open {
                    $(Open::$name(body) => body.close(site),)*
                });
                pass.and_then(done)
            }
        }
    };
}

open_bodies!(List Tuple TupleStruct TupleVariant Struct StructVariant);

/// A list, tuple or struct that a [`Serializer`] has opened.
pub struct Compound {
    engine: Engine,
    open: Open,
}

compound!([] Compound => Value, Error:
    SerializeSeq, SerializeTuple, SerializeTupleStruct, SerializeTupleVariant,
    SerializeStruct, SerializeStructVariant);

/// A map that a [`Serializer`] has opened.
pub struct MapCompound {
    engine: Engine,
    entries: Entries<Sink>,
}

impl SerializeMap for MapCompound {
    type Ok = Value;
    type Error = Error;

    fn serialize_key<K: Serialize + ?Sized>(&mut self, key: &K) -> Result<()> {
        self.engine.at_root(|site| self.entries.key(site, key))
    }

    fn serialize_value<V: Serialize + ?Sized>(&mut self, value: &V) -> Result<()> {
        self.engine.at_root(|site| self.entries.value(site, value))
    }

    fn serialize_entry<K: Serialize + ?Sized, V: Serialize + ?Sized>(
        &mut self,
        key: &K,
        value: &V,
    ) -> Result<()> {
        self.engine.at_root(|site| self.entries.entry(site, key, value))
    }

    fn end(self) -> Result<Value> {
        self.engine.at_root(|site| self.entries.close(site)).and_then(done)
    }
}

impl fmt::Debug for Compound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compound").finish_non_exhaustive()
    }
}

impl fmt::Debug for MapCompound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MapCompound").finish_non_exhaustive()
    }
}
