//! Carries tags past a closure, for the leaves that have no room for a mark.
//!
//! A `bool`, `None`, a unit variant and an empty container are *bare*. Outside a closure, a tagged
//! one stands inside its tag's newtype. A closure must see the plain value, so the newtypes come
//! off first. Afterwards nothing tells a copy from a new leaf, so each bare leaf of the same kind
//! gets the tag, unless it is an untagged member as it was before.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};

use crate::base::error::Result;
use crate::conventions::tags::is_tag;
use crate::value::Value;

/// The tags that have been taken off the values that one closure got.
#[derive(Default)]
pub(crate) struct LooseTags {
    /// Each tag's newtype, with the kind of leaf that it was on.
    tags: Vec<(Discriminant<Value>, &'static str)>,
    tagged_keys: HashSet<Value>,
    untagged_members: HashSet<(Value, Value)>,
}

impl LooseTags {
    /// Runs `hook`, and keeps the tags of `value` on what it returns.
    pub(crate) fn around(
        mut value: Value,
        hook: impl FnOnce(Value) -> Result<Value>,
    ) -> Result<Value> {
        let mut tags = Self::default();
        tags.take_from(&mut value);
        hook(value).map(|result| tags.put_on(result))
    }

    pub(crate) fn take_from(&mut self, value: &mut Value) {
        self.take_from_member(None, value);
    }

    pub(crate) fn put_on(&self, mut value: Value) -> Value {
        if !self.tags.is_empty() {
            self.put_on_member(None, &mut value);
        }
        value
    }

    fn take_from_member(&mut self, key: Option<&Value>, value: &mut Value) {
        let mut is_tagged = false;
        while let Some(tag) = value.as_record().map(|it| it.static_name()).filter(|it| is_tag(it)) {
            *value = value.newtype_item().cloned().unwrap_or_default();
            let found = (discriminant(value.unwrapped()), tag);
            self.tags.extend((!self.tags.contains(&found)).then_some(found));
            is_tagged = true;
        }
        match key.filter(|_| value.is_bare()) {
            Some(key) if is_tagged => drop(self.tagged_keys.insert(key.clone())),
            Some(key) => drop(self.untagged_members.insert((key.clone(), value.clone()))),
            None => value.each_part(key, |key, part| self.take_from_member(key, part)),
        }
    }

    fn put_on_member(&self, key: Option<&Value>, value: &mut Value) {
        if !value.is_bare() {
            return value.each_part(key, |key, part| self.put_on_member(key, part));
        }
        let is_as_before = key.is_some_and(|key| {
            !self.tagged_keys.contains(key)
                && self.untagged_members.contains(&(key.clone(), value.clone()))
        });
        let kind = discriminant(value);
        for &(_, tag) in self.tags.iter().filter(|it| it.0 == kind && !is_as_before) {
            value.tag(tag);
        }
    }
}

impl Value {
    /// Visits each part with its key. A newtype's item has the newtype's key, which is `own_key`.
    fn each_part(
        &mut self,
        own_key: Option<&Self>,
        mut visit: impl FnMut(Option<&Self>, &mut Self),
    ) {
        let own_key = own_key.filter(|_| self.newtype_item().is_some());
        match self {
            Self::Dict(dict) => dict.iter_mut().for_each(|(key, part)| visit(Some(key), part)),
            Self::Variant(variant) => {
                if let Some(data) = variant.payload_mut() {
                    visit(None, data);
                }
            }
            Self::Record(items) => items.iter_mut().for_each(|item| visit(own_key, item)),
            other => other.as_slice_mut().into_iter().flatten().for_each(|item| visit(None, item)),
        }
    }
}
