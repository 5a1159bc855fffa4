//! Collects the parts of one container as values.

use crate::base::error::Result;
use crate::base::limits;
use crate::base::name_bits::Fingerprint;
use crate::conventions::tags::is_tag;
use crate::convert::{Shape, newtype};
use crate::event::{At, Container, Key, Kind, Order};
use crate::value::dict::{FieldsBuilder, MapBuilder};
use crate::value::{Value, fill, new_places, push};

pub(crate) struct Builder {
    parts: Parts,
    remembers_tags: bool,
}

#[repr(u8)]
enum Parts {
    Items(Vec<Value>),
    Fields(FieldsBuilder),
    Entries(MapBuilder),
    /// A variant's step, with its name.
    Step(Option<(Value, Value)>),
    /// The root, and whether the tags on the root itself are remembered.
    Root(Value, bool),
    Spent,
}

impl Builder {
    #[inline]
    pub(crate) fn root(remembers_tags: bool, keeps_own_tags: bool) -> Self {
        Self { parts: Parts::Root(Value::None, keeps_own_tags), remembers_tags }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(container: &Container, remembers_tags: bool) -> Self {
        let (kind, capacity) = (&container.kind, limits::capacity(container.len));
        let parts = match (kind.item_shape(), kind.owner()) {
            (Some(shape), _) => Parts::Items(shape.start(capacity)),
            (_, Some(name)) if kind.has_fields() && !remembers_tags => {
                Parts::Fields(FieldsBuilder::new(name, capacity))
            }
            _ if kind.is_step() => Parts::Step(None),
            (_, name) => Parts::Entries(MapBuilder::new(name, capacity)),
        };
        Self { parts, remembers_tags }
    }

    pub(crate) fn remembers_tags(&self) -> bool {
        self.remembers_tags
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn put(&mut self, at: &At<'_>, make: impl FnOnce() -> Result<Value>) -> Result<()> {
        let place = match (&mut self.parts, at.key, at.wrapped) {
            (Parts::Items(items), _, None) => new_places(items).map(|[place]| place),
            (Parts::Fields(fields), Key::Field(name), None) => {
                fields.add_field(name.text, name.fingerprint())
            }
            _ => None,
        };
        match place {
            Some(place) => make().map(|value| fill(place, value)),
            None => self.put_any(at, make()?),
        }
    }

    #[inline(never)]
    fn put_any(&mut self, at: &At<'_>, mut value: Value) -> Result<()> {
        let mut key = match at.key {
            Key::None => Value::None,
            Key::Field(name) => Value::from_static(name.text),
            Key::Entry(entry) => {
                entry.value.map_or_else(|| Ok(entry.text.into()), |key| key.to_value())?
            }
        };
        let marks = self.remembers_tags && !matches!(self.parts, Parts::Root(_, false));
        for name in at.wrappers().filter_map(|wrapper| wrapper.newtype()) {
            match self.parts {
                _ if !is_tag(name) => value = newtype(name, value),
                Parts::Entries(_) if marks => value.tag_member(&mut key, name),
                _ if marks => value.tag(name),
                _ => {}
            }
        }
        match &mut self.parts {
            Parts::Items(items) => push(items, value),
            Parts::Fields(fields) => {
                let name = key.as_static().unwrap_or_default();
                push(fields.start_field(name, Fingerprint::of(name)), value);
            }
            Parts::Entries(entries) => entries.insert(key, value),
            Parts::Step(step) => *step = Some((key, value)),
            Parts::Root(root, _) => *root = value,
            Parts::Spent => {}
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn finish(&mut self, container: &Container) -> Value {
        let kind = &container.kind;
        match std::mem::replace(&mut self.parts, Parts::Spent) {
            Parts::Spent => Value::None,
            Parts::Items(mut items) => {
                if let (Kind::List, Order::Sorted) = (kind, container.order) {
                    items.sort_by(Value::key_order);
                }
                kind.item_shape().unwrap_or(Shape::List).finish(items)
            }
            Parts::Fields(fields) => kind.members_to_value(fields.finish()),
            Parts::Entries(entries) => kind.members_to_value(entries.finish()),
            Parts::Step(step) => kind.step_to_value(step),
            Parts::Root(root, _) => root,
        }
    }

    #[inline]
    pub(crate) fn into_root(self) -> Value {
        match self.parts {
            Parts::Root(root, _) => root,
            _ => Value::None,
        }
    }
}
