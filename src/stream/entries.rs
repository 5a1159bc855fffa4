//! Takes a map's entries, whose keys must be read before anything can be decided.

use std::any::type_name;

use compact_str::CompactString;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::body::{Body, Out};
use super::buffer::{Buffer, Kind};
use super::filter::Pass;
use super::label::Label;
use super::outlet;
use super::place::{Scope, Triage};
use super::site::{Child, Site, Source, Typed};
use crate::base::error::{Error, Result};
use crate::base::forward::attempt;
use crate::conventions::protocol::UNKNOWN_MAP_LEN;
use crate::conventions::type_name::{is_field_name, is_std_leaf};

pub(super) struct Entries<S: Serializer> {
    body: Body<S, outlet::Map<S>>,
    /// A key that was sent ahead of its value.
    waiting: Option<Key>,
}

impl<S: Serializer> Entries<S> {
    /// `may_be_struct` is false where the source has made plain that it is a real map.
    pub(super) fn open(
        site: &Site<'_>,
        out: S,
        len: Option<usize>,
        may_be_struct: bool,
    ) -> Result<Self, S::Error> {
        let is_unknown = len == Some(UNKNOWN_MAP_LEN);
        // The name is filled in later, if a rule needs it.
        let kind = Kind::Map((may_be_struct && !is_unknown).then_some(""));
        Ok(Self { body: Body::open(site, out, kind, len.filter(|_| !is_unknown))?, waiting: None })
    }

    pub(super) fn is_done(&self) -> bool {
        self.body.level.ignores_parts()
    }

    pub(super) fn entry<K, V>(
        &mut self,
        site: &Site<'_>,
        key: &K,
        value: &V,
    ) -> Result<(), S::Error>
    where
        K: Serialize + ?Sized,
        V: Serialize + ?Sized,
    {
        if self.body.level.busy == 0 && site.place.shortcuts.idle == Triage::Pass {
            return self.pass(site, key, value);
        }
        attempt!(self.read_key(site, &Typed(key), is_field_name(type_name::<K>())));
        self.value(site, value)
    }

    /// Passes on an entry whose key need not be read, as no rule cares about it.
    fn pass<K, V>(&mut self, site: &Site<'_>, key: &K, value: &V) -> Result<(), S::Error>
    where
        K: Serialize + ?Sized,
        V: Serialize + ?Sized,
    {
        let Body { out, level } = &mut self.body;
        level.tally.kept += 1;
        let Out::Direct(outlet) = out else { return Ok(()) };
        let value = &Child::new(value, Site::new(site.place.stray(), level.depth, type_name::<V>));
        let written = if is_std_leaf(type_name::<K>()) {
            outlet.0.serialize_entry(key, value)
        } else {
            let sealed = site.place.sealed();
            let key = Child::new(key, Site::new(&sealed, level.depth, type_name::<K>));
            outlet.0.serialize_entry(&key, value)
        };
        if written.is_err() {
            self.unwind(site, &Typed(key));
        }
        written
    }

    pub(super) fn key<K: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        key: &K,
    ) -> Result<(), S::Error> {
        self.read_key(site, &Typed(key), false)
    }

    pub(super) fn value<V: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        value: &V,
    ) -> Result<(), S::Error> {
        match &self.waiting {
            Some(key) => {
                let written = self.body.member(site, key.label(), value);
                Key::recycle(&mut self.waiting, site);
                written
            }
            None if self.is_done() => Ok(()),
            None => Err(site.raise(Error::unpaired_entry())),
        }
    }

    pub(super) fn close(self, site: &Site<'_>) -> Result<Pass<S>, S::Error> {
        match self.waiting {
            Some(_) => Err(site.raise(Error::unpaired_entry())),
            None => self.body.close(site),
        }
    }

    fn read_key(
        &mut self,
        site: &Site<'_>,
        key: &dyn Source,
        is_field: bool,
    ) -> Result<(), S::Error> {
        if self.is_done() {
            return Ok(());
        }
        let key = match self.waiting {
            Some(_) => Err(Error::unpaired_entry()),
            None => {
                Key::read(&self.key_site(site, key), key, is_field, self.body.level.human_readable)
            }
        };
        self.waiting = Some(key.map_err(|error| site.raise(error.without_path()))?);
        Ok(())
    }

    fn key_site<'a>(&self, site: &Site<'a>, key: &dyn Source) -> Site<'a> {
        Site::new(site.place, self.body.level.depth, key.type_name())
    }

    /// Reads the key only now that the entry has failed.
    #[cold]
    fn unwind(&self, site: &Site<'_>, key: &dyn Source) {
        let run = &site.place.run;
        match run.aside(|| Key::read(&self.key_site(site, key), key, false, true)) {
            Ok(key) => run.unwind(key.label().segment()),
            // The key itself has failed, and no path leads into a key.
            Err(_) => run.forget_trail(),
        }
    }
}

struct Key {
    buffer: Buffer,
    /// The text and whether JSON can hold the key, if the buffer is not plainly text.
    spelling: Option<(CompactString, bool)>,
}

impl Key {
    fn read(
        site: &Site<'_>,
        key: &dyn Source,
        is_field: bool,
        human_readable: bool,
    ) -> Result<Self> {
        let hold = |human_readable| {
            let scope = Scope {
                held: true,
                human_readable,
                guards: site.place.scope.guards,
                ..Scope::default()
            };
            site.at(&site.place.inert(scope)).hold(key)
        };
        let buffer = match hold(human_readable)? {
            Buffer::Text(name) if is_field => Buffer::FlatField(name),
            buffer => buffer,
        };
        if buffer.as_str().is_some() {
            return Ok(Self { buffer, spelling: None });
        }
        // Selectors know a key by its JSON text, even where the format gets another form of it.
        let tree =
            if human_readable { buffer.clone().into_value()? } else { hold(true)?.into_value()? };
        let spelling =
            tree.json_key().map_or_else(|| (tree.key_text(), false), |text| (text, true));
        Ok(Self { buffer, spelling: Some(spelling) })
    }

    fn label(&self) -> Label<'_> {
        let (text, is_plain) = match &self.spelling {
            Some((text, is_plain)) => (text.as_str(), *is_plain),
            None => (self.buffer.as_str().unwrap_or_default(), true),
        };
        Label::Entry { key: &self.buffer, text, is_plain }
    }

    fn recycle(key: &mut Option<Self>, site: &Site<'_>) {
        if let Some(Self { buffer: Buffer::Text(text) | Buffer::FlatField(text), .. }) = key.take()
        {
            site.place.run.spare_text.set(text);
        }
    }
}
