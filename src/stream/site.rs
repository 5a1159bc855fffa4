//! A value together with where it stands.

use std::any::type_name;

use serde::{Serialize, Serializer};

use super::buffer::Buffer;
use super::builder::Builder;
use super::computed::Survey;
use super::filter::{Filter, Pass};
use super::level::Level;
use super::look::{Head, Want, look};
use super::place::Place;
use crate::base::error::{Error, Result};
use crate::base::forward::attempt;
use crate::base::limits::Depth;
use crate::conventions::type_name::TypeName;
use crate::policy::Owner;
use crate::value::Value;

/// All that the engine knows about a value before the value speaks.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub(super) place: &'a Place,
    pub(super) depth: Depth,
    pub(super) type_name: TypeName,
    /// The struct that the value stands for, if the parent knows and the value is a map.
    pub(super) owner: Option<&'a Owner>,
    /// What the first pass found, if this is the second.
    pub(super) survey: Option<&'a Survey>,
}

impl<'a> Site<'a> {
    #[inline]
    pub(super) fn new(place: &'a Place, depth: Depth, type_name: TypeName) -> Self {
        Self { place, depth, type_name, owner: None, survey: None }
    }

    pub(super) fn root(place: &'a Place, type_name: TypeName) -> Self {
        Self::new(place, place.rules().depth(), type_name)
    }

    /// The same site under other rules.
    pub(super) fn at<'b>(&self, place: &'b Place) -> Site<'b>
    where
        'a: 'b,
    {
        Site { place, survey: None, ..*self }
    }

    pub(super) fn rust_name(&self) -> Option<&'static str> {
        self.place.run.rust_name(self.type_name)
    }

    /// What is left of the depth inside a container that stands here.
    #[inline]
    pub(super) fn in_container(&self) -> Result<Depth> {
        if self.depth.is_checkpoint(true) {
            self.place.run.check_stack()?;
        }
        self.depth.in_container()
    }

    /// The site of the value inside `Some` or a newtype.
    #[inline]
    pub(super) fn wrapped(&self, type_name: TypeName) -> Result<Self> {
        if self.depth.is_checkpoint(false) {
            self.place.run.check_stack()?;
        }
        Ok(Self::new(self.place, self.depth.in_wrapper()?, type_name))
    }

    #[inline]
    pub(super) fn raise<E: serde::ser::Error>(&self, error: Error) -> E {
        self.place.run.raise(error)
    }

    /// Runs `source` into a buffer. The place must be one that holds.
    pub(super) fn hold(&self, source: &dyn Source) -> Result<Buffer> {
        let run = &self.place.run;
        run.forget_failure();
        source.build(*self).map_err(|error| run.recover(error))
    }
}

/// A value that serializes under the rules at its site. `Origin` knows this type by its name.
pub(super) struct Child<'a, T: ?Sized> {
    value: &'a T,
    site: Site<'a>,
}

impl<'a, T: Serialize + ?Sized> Child<'a, T> {
    #[inline]
    pub(super) fn new(value: &'a T, site: Site<'a>) -> Self {
        Self { value, site }
    }

    /// The first pass has returned by now, so a `Mutex` in the value is free again.
    #[inline(never)]
    fn second_pass<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let survey = Survey::of(&self.site, &Typed(self.value));
        let survey = attempt!(survey, |error| self.site.raise(error));
        let site = &Site { survey: Some(&survey), ..self.site };
        match self.value.serialize(Filter { out, site }) {
            Ok(Pass::Done(ok)) => Ok(ok),
            Ok(Pass::Again(_)) => Err(site.raise(Level::changed())),
            Err(error) => Err(error),
        }
    }
}

impl<T: Serialize + ?Sized> Serialize for Child<'_, T> {
    #[inline]
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.value.serialize(Filter { out, site: &self.site }) {
            Ok(Pass::Done(ok)) => Ok(ok),
            Ok(Pass::Again(out)) => self.second_pass(out),
            Err(error) => Err(error),
        }
    }
}

/// A value with its type erased, so that the code that decides about it is compiled once.
pub(super) trait Source {
    fn type_name(&self) -> TypeName;

    /// `on_tag` gets each tag's newtype, and says whether to look further.
    fn look(&self, want: Want, on_tag: &mut dyn FnMut(&'static str) -> bool) -> Result<Head>;

    /// Use [`Site::hold`], which also recovers the error.
    fn build(&self, site: Site<'_>) -> Result<Buffer>;
}

pub(super) struct Typed<'a, T: ?Sized>(pub(super) &'a T);

impl<T: Serialize + ?Sized> Source for Typed<'_, T> {
    fn type_name(&self) -> TypeName {
        type_name::<T>
    }

    fn look(&self, want: Want, mut on_tag: &mut dyn FnMut(&'static str) -> bool) -> Result<Head> {
        look(self.0, want, &mut on_tag)
    }

    fn build(&self, site: Site<'_>) -> Result<Buffer> {
        Child::new(self.0, site).serialize(Builder(site.place))
    }
}

impl Source for Value {
    fn type_name(&self) -> TypeName {
        type_name::<Self>
    }

    fn look(&self, want: Want, on_tag: &mut dyn FnMut(&'static str) -> bool) -> Result<Head> {
        Typed(self).look(want, on_tag)
    }

    fn build(&self, site: Site<'_>) -> Result<Buffer> {
        Typed(self).build(site)
    }
}
