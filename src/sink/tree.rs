//! Builds a tree from events.

use crate::base::error::Result;
use crate::base::limits;
use crate::base::name_bits::Fingerprint;
use crate::conventions::tags::is_tag;
use crate::convert::{Shape, newtype};
use crate::event::{At, Key, Kind, Order};
use crate::value::dict::{FieldsBuilder, MapBuilder};
use crate::value::{Value, fill, new_places, push};

pub(crate) struct Tree {
    /// The innermost open container, and those around it, outermost first.
    open: Option<Parts>,
    around: Vec<Parts>,
    root: Value,
    /// Whether tags are remembered inside the root, and on the root itself.
    keeps_tags: bool,
    keeps_own_tags: bool,
}

#[repr(u8)]
enum Parts {
    Items(Vec<Value>),
    Fields(FieldsBuilder),
    Entries(MapBuilder),
    /// A variant's step, with its name.
    Step(Option<(Value, Value)>),
}

impl Tree {
    #[inline]
    pub(crate) fn new(keeps_tags: bool, keeps_own_tags: bool) -> Self {
        Self { open: None, around: Vec::new(), root: Value::None, keeps_tags, keeps_own_tags }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn open(&mut self, kind: &Kind, len: Option<usize>) {
        let capacity = limits::capacity(len);
        self.around.extend(self.open.take());
        self.open = Some(match (kind.item_shape(), kind.owner()) {
            (Some(shape), _) => Parts::Items(shape.start(capacity)),
            (_, Some(name)) if kind.has_fields() && !self.keeps_tags => {
                Parts::Fields(FieldsBuilder::new(name, capacity))
            }
            _ if kind.is_step() => Parts::Step(None),
            (_, name) => Parts::Entries(MapBuilder::new(name, capacity)),
        });
    }

    /// Adds a leaf, or a container that has closed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn put(&mut self, at: &At<'_>, make: impl FnOnce() -> Result<Value>) -> Result<()> {
        let place = match (self.open.as_mut(), at.key, at.wrapped) {
            (Some(Parts::Items(items)), _, None) => new_places(items).map(|[place]| place),
            (Some(Parts::Fields(fields)), Key::Field(name), None) => {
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
        let marks = self.keeps_tags && (self.keeps_own_tags || self.open.is_some());
        for name in at.wrappers().filter_map(|wrapper| wrapper.newtype()) {
            match self.open {
                _ if !is_tag(name) => value = newtype(name, value),
                Some(Parts::Entries(_)) if marks => value.tag_member(&mut key, name),
                _ if marks => value.tag(name),
                _ => {}
            }
        }
        match self.open.as_mut() {
            Some(Parts::Items(items)) => push(items, value),
            Some(Parts::Fields(fields)) => {
                let name = key.as_static().unwrap_or_default();
                push(fields.start_field(name, Fingerprint::of(name)), value);
            }
            Some(Parts::Entries(entries)) => entries.insert(key, value),
            Some(Parts::Step(step)) => *step = Some((key, value)),
            None => self.root = value,
        }
        Ok(())
    }

    /// Ends the open container, and gives its value, which is in no container yet.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn close(&mut self, kind: &Kind, order: Order) -> Value {
        match std::mem::replace(&mut self.open, self.around.pop()) {
            Some(Parts::Items(mut items)) => {
                if let (Kind::List, Order::Sorted) = (kind, order) {
                    items.sort_by(Value::key_order);
                }
                kind.item_shape().unwrap_or(Shape::List).finish(items)
            }
            Some(Parts::Fields(fields)) => kind.members_to_value(fields.finish()),
            Some(Parts::Entries(entries)) => kind.members_to_value(entries.finish()),
            Some(Parts::Step(step)) => kind.step_to_value(step),
            None => Value::None,
        }
    }

    pub(crate) fn take_back(&mut self) {
        self.open = self.around.pop();
    }

    #[inline]
    pub(crate) fn into_root(self) -> Value {
        self.root
    }
}
