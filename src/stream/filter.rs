//! The serializer that a value is given, in front of the real one.

use std::any::type_name;
use std::cell::Cell;
use std::fmt::{self, Display, Write};

use serde::ser::{SerializeMap, SerializeSeq};
use serde::{Serialize, Serializer};

use super::body::{Body, Out};
use super::buffer::Kind;
use super::entries::Entries;
use super::finish::Made;
use super::label::Label;
use super::level::Level;
use super::outlet::{self, Outlet};
use super::site::{Child, Site, Typed};
use super::wrapper;
use crate::base::error::Error;
use crate::base::forward::{attempt, compound, forward_leaves};
use crate::conventions::protocol::{self, NAMED_MAP, VariantId};
use crate::conventions::type_name::{is_std_collection, is_variant_fields};
use crate::policy::Owner;
use crate::value::serialize_as_struct;

pub(super) struct Filter<'a, S> {
    pub(super) out: S,
    pub(super) site: &'a Site<'a>,
}

/// How one pass over a value ended.
pub(super) enum Pass<S: Serializer> {
    Done(S::Ok),
    /// The container was only surveyed, and the serializer is still unused.
    Again(S),
}

pub(super) type Outcome<S> = Result<Pass<S>, <S as Serializer>::Error>;

#[inline]
fn done<S: Serializer>(written: Result<S::Ok, S::Error>) -> Outcome<S> {
    Ok(Pass::Done(attempt!(written)))
}

impl<'a, S: Serializer> Filter<'a, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open<O: Outlet<S>>(
        self,
        kind: Kind,
        len: Option<usize>,
    ) -> Result<Compound<'a, Body<S, O>>, S::Error> {
        Ok(Compound { site: self.site, body: attempt!(Body::open(self.site, self.out, kind, len)) })
    }

    #[cold]
    fn non_finite(
        self,
        value: f64,
        write: impl FnOnce(S) -> Result<S::Ok, S::Error>,
    ) -> Outcome<S> {
        let place = self.site.place;
        match place.run.output.non_finite.filter(|_| place.scope.finishes) {
            Some(spell) => {
                self.out.serialize_str(spell(value).map_err(|error| self.site.raise(error))?)
            }
            None => write(self.out),
        }
        .map(Pass::Done)
    }

    #[inline(never)]
    fn newtype_with_care<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        inner: &Site<'_>,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        let mut place = None;
        match wrapper::decide(self.site, name, inner, &Typed(value), &mut place) {
            Ok(None) => {
                let inner = inner.at(place.as_ref().unwrap_or(inner.place));
                self.out.serialize_newtype_struct(name, &Child::new(value, inner))
            }
            Ok(Some(made)) => made.write(self.site, self.out),
            Err(error) => Err(self.site.raise(error)),
        }
    }

    /// A map that a serializer of this crate sends as the struct `name`.
    #[inline(never)]
    fn named_map<T: Serialize + ?Sized>(self, name: &'static str, map: &T) -> Outcome<S> {
        let Self { out, site } = self;
        let named = Owner { name, alias: None };
        let owner = Some(site.owner.unwrap_or(&named));
        let inner = Site { owner, ..Site::new(site.place, site.depth, type_name::<T>) };
        done(serialize_as_struct(out, Some(name), &Child::new(map, inner)))
    }

    /// A newtype variant that belongs to a format.
    #[inline(never)]
    fn private_variant<T: Serialize + ?Sized>(self, id: &VariantId, value: &T) -> Outcome<S> {
        let Self { out, site } = self;
        let sealed = (!protocol::wraps_user_data(id.enum_name)).then(|| site.place.sealed());
        let inner = attempt!(site.wrapped(type_name::<T>), |error| site.raise(error));
        let child = Child::new(value, inner.at(sealed.as_ref().unwrap_or(site.place)));
        done(out.serialize_newtype_variant(id.enum_name, id.index, id.name, &child))
    }

    fn variant_step<T: Serialize + ?Sized>(self, id: &VariantId, value: &T) -> Outcome<S> {
        let is_fields = is_variant_fields(type_name::<T>);
        let mut step = attempt!(open_step(self.site, self.out, *id, is_fields));
        attempt!(step.member(self.site, Label::Field(id.name), value));
        close_step(self.site, step)
    }
}

impl<'a, S: Serializer> Serializer for Filter<'a, S> {
    type Ok = Pass<S>;
    type Error = S::Error;
    type SerializeSeq = Compound<'a, Body<S, outlet::List<S>>>;
    type SerializeTuple = Compound<'a, Body<S, outlet::Tuple<S>>>;
    type SerializeTupleStruct = Compound<'a, Body<S, outlet::TupleStruct<S>>>;
    type SerializeTupleVariant = Compound<'a, Body<S, outlet::TupleVariant<S>>>;
    type SerializeMap = Compound<'a, Entries<S>>;
    type SerializeStruct = Compound<'a, Body<S, outlet::Struct<S>>>;
    type SerializeStructVariant = Compound<'a, Body<S, outlet::StructVariant<S>>>;

    forward_leaves!(|this, call| done(call!(this.out)));

    #[inline]
    fn serialize_f32(self, value: f32) -> Outcome<S> {
        if !value.is_finite() {
            return self.non_finite(value.into(), |out| out.serialize_f32(value));
        }
        done(self.out.serialize_f32(value))
    }

    #[inline]
    fn serialize_f64(self, value: f64) -> Outcome<S> {
        if !value.is_finite() {
            return self.non_finite(value, |out| out.serialize_f64(value));
        }
        done(self.out.serialize_f64(value))
    }

    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Outcome<S> {
        let guarded = Guarded { value: &value, failed: Cell::new(false) };
        let written = self.out.collect_str(&guarded);
        if guarded.failed.get() {
            return Err(self.site.raise(Error::failed_display()));
        }
        done(written)
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome<S> {
        let inner = attempt!(self.site.wrapped(type_name::<T>), |error| self.site.raise(error));
        done(self.out.serialize_some(&Child::new(value, inner)))
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Outcome<S> {
        let inner = attempt!(self.site.wrapped(type_name::<T>), |error| self.site.raise(error));
        if !inner.place.shortcuts.plain_newtypes
            || protocol::is_private(name)
            || protocol::is_tag(name)
        {
            return done(self.newtype_with_care(name, &inner, value));
        }
        done(self.out.serialize_newtype_struct(name, &Child::new(value, inner)))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Outcome<S> {
        let id = &VariantId { enum_name, index, name };
        match enum_name {
            NAMED_MAP => self.named_map(name, value),
            _ if protocol::is_private(enum_name) => self.private_variant(id, value),
            _ => self.variant_step(id, value),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_seq(self, len: Option<usize>) -> Result<Self::SerializeSeq, S::Error> {
        self.open(Kind::List, len)
    }

    #[inline]
    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Outcome<S> {
        let items = &mut items.into_iter();
        let len = exact_len(items);
        if len == Some(0)
            && is_std_collection(type_name::<I>())
            && self.site.place.shortcuts.plain_containers
        {
            attempt!(self.site.in_container(), |error| self.site.raise(error));
            return done(attempt!(self.out.serialize_seq(len)).end());
        }
        let mut list =
            attempt!(Body::<S, outlet::List<S>>::open(self.site, self.out, Kind::List, len));
        for item in items {
            attempt!(list.item(self.site, &item));
            if list.level.ignores_parts() {
                break;
            }
        }
        list.close(self.site)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_tuple(self, len: usize) -> Result<Self::SerializeTuple, S::Error> {
        self.open(Kind::Tuple, Some(len))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_tuple_struct(
        self,
        name: &'static str,
        len: usize,
    ) -> Result<Self::SerializeTupleStruct, S::Error> {
        self.open(Kind::TupleStruct(name), Some(len))
    }

    fn serialize_tuple_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Self::SerializeTupleVariant, S::Error> {
        self.open(Kind::TupleVariant(VariantId { enum_name, index, name }), Some(len))
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Self::SerializeMap, S::Error> {
        Ok(Compound { site: self.site, body: Entries::open(self.site, self.out, len, true)? })
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Outcome<S> {
        let entries = &mut entries.into_iter();
        let mut map = attempt!(Entries::open(self.site, self.out, exact_len(entries), false));
        for (key, value) in entries {
            attempt!(map.entry(self.site, &key, &value));
            if map.is_done() {
                break;
            }
        }
        map.close(self.site)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_struct(
        self,
        name: &'static str,
        len: usize,
    ) -> Result<Self::SerializeStruct, S::Error> {
        self.open(Kind::Struct(name), Some(len))
    }

    fn serialize_struct_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Self::SerializeStructVariant, S::Error> {
        self.open(Kind::StructVariant(VariantId { enum_name, index, name }), Some(len))
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.out.is_human_readable()
    }
}

#[inline]
fn exact_len(parts: &impl Iterator) -> Option<usize> {
    let (least, most) = parts.size_hint();
    most.filter(|&most| most == least)
}

type Step<S> = Body<S, outlet::VariantStep<S>>;

fn open_step<S: Serializer>(
    site: &Site<'_>,
    out: S,
    id: VariantId,
    is_fields: bool,
) -> Result<Step<S>, S::Error> {
    let level = Level::open_variant_step(site, id, is_fields, out.is_human_readable());
    let level = level.map_err(|error| site.raise(error))?;
    Ok(Body { out: Out::Direct(Outlet::open(out, Kind::VariantStep(id), None)?), level })
}

fn close_step<S: Serializer>(site: &Site<'_>, mut step: Step<S>) -> Outcome<S> {
    if let Out::Direct(outlet) = &mut step.out
        && let Some(out) = outlet.take_unused()
    {
        step.level.retire(site);
        return done(Made::empty_map().write(site, out));
    }
    step.close(site)
}

/// Hides a `Display`'s own failure from the format, as several panic on one.
struct Guarded<'a> {
    value: &'a dyn Display,
    failed: Cell<bool>,
}

impl Display for Guarded<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Remembers whether the format refused some text.
        struct Watched<'a, 'f>(&'a mut fmt::Formatter<'f>, fmt::Result);

        impl Write for Watched<'_, '_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.1 = self.1.and_then(|()| self.0.write_str(text));
                self.1
            }
        }

        let mut out = Watched(f, Ok(()));
        if write!(out, "{}", self.value).is_err() && out.1.is_ok() {
            self.failed.set(true);
        }
        out.1
    }
}

/// An open container, with the site that its calls need.
pub(super) struct Compound<'a, B> {
    site: &'a Site<'a>,
    body: B,
}

impl<S: Serializer, O: Outlet<S>> Compound<'_, Body<S, O>> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), S::Error> {
        self.body.item(self.site, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<(), S::Error> {
        self.body.member(self.site, Label::Field(name), value)
    }

    #[inline]
    fn skipped(&mut self, name: &'static str) -> Result<(), S::Error> {
        self.body.skipped(self.site, name)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish(self) -> Outcome<S> {
        self.body.close(self.site)
    }
}

compound!([S: Serializer, O: Outlet<S>] Compound<'_, Body<S, O>> => Pass<S>, S::Error:
    SerializeSeq, SerializeTuple, SerializeTupleStruct, SerializeTupleVariant,
    SerializeStruct, SerializeStructVariant);

impl<S: Serializer> SerializeMap for Compound<'_, Entries<S>> {
    type Ok = Pass<S>;
    type Error = S::Error;

    fn serialize_key<K: Serialize + ?Sized>(&mut self, key: &K) -> Result<(), S::Error> {
        self.body.key(self.site, key)
    }

    fn serialize_value<V: Serialize + ?Sized>(&mut self, value: &V) -> Result<(), S::Error> {
        self.body.value(self.site, value)
    }

    fn serialize_entry<K: Serialize + ?Sized, V: Serialize + ?Sized>(
        &mut self,
        key: &K,
        value: &V,
    ) -> Result<(), S::Error> {
        self.body.entry(self.site, key, value)
    }

    fn end(self) -> Outcome<S> {
        self.body.close(self.site)
    }
}
