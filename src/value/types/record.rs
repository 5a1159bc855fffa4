//! Tuple structs, newtypes and unit structs.

use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};

use super::list::into_items;
use super::slots::{Slots, push};
use crate::value::Value;

/// A name and positional items, as Python's named tuple. It derefs to `[Value]`.
///
/// Records are equal when their names and items are.
///
/// ```
/// #[derive(serde::Serialize)]
/// struct Point(i32, i32);
///
/// let point = asdict::to_value(&Point(1, 2))?;
/// assert_eq!(point, asdict::Record::new("Point", [1, 2]));
/// assert_eq!(point.to_string(), "Point(1, 2)");
/// # Ok::<(), asdict::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Record(Storage);

#[derive(Clone, PartialEq, Eq)]
enum Storage {
    /// The name and then the items, in one allocation.
    Tuple(Slots),
    /// A newtype, or a unit struct when there is no item.
    Wrapper(Box<(&'static str, Option<Value>)>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RecordKind {
    Unit,
    Newtype,
    Tuple,
}

impl Record {
    /// A record as Rust would declare it: a unit struct with no items, a newtype
    /// with one, and a tuple struct with more.
    pub fn new(name: &'static str, items: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        let mut slots = Self::slots(name, 0);
        slots.extend(items.into_iter().map(Into::into));
        match slots.len() {
            1 => Self::wrapper(name, None),
            2 => Self::wrapper(name, slots.pop()),
            _ => Self::from_slots(slots),
        }
    }

    /// The type's name.
    pub fn name(&self) -> &str {
        self.static_name()
    }

    /// The items.
    #[inline]
    pub fn items(&self) -> &[Value] {
        match &self.0 {
            Storage::Tuple(slots) => &slots[1..],
            Storage::Wrapper(wrapper) => wrapper.1.as_slice(),
        }
    }

    pub(crate) fn wrapper(name: &'static str, item: Option<Value>) -> Self {
        Self(Storage::Wrapper(Box::new((name, item))))
    }

    /// Starts a tuple struct: push its items, then call [`Self::from_slots`].
    #[inline]
    pub(crate) fn slots(name: &'static str, capacity: usize) -> Vec<Value> {
        let mut slots = Vec::with_capacity(1 + capacity);
        push(&mut slots, Value::from_static(name));
        slots
    }

    #[inline]
    pub(crate) fn from_slots(slots: Vec<Value>) -> Self {
        Self(Storage::Tuple(slots.into()))
    }

    pub(crate) fn static_name(&self) -> &'static str {
        match &self.0 {
            Storage::Tuple(slots) => slots[0].as_static().unwrap_or_default(),
            Storage::Wrapper(wrapper) => wrapper.0,
        }
    }

    pub(crate) fn kind(&self) -> RecordKind {
        match &self.0 {
            Storage::Tuple(_) => RecordKind::Tuple,
            Storage::Wrapper(wrapper) if wrapper.1.is_some() => RecordKind::Newtype,
            Storage::Wrapper(_) => RecordKind::Unit,
        }
    }

    /// The item of a newtype.
    #[inline]
    pub(crate) fn inner(&self) -> Option<&Value> {
        match &self.0 {
            Storage::Tuple(_) => None,
            Storage::Wrapper(wrapper) => wrapper.1.as_ref(),
        }
    }
}

impl Deref for Record {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        self.items()
    }
}

impl DerefMut for Record {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Value] {
        match &mut self.0 {
            Storage::Tuple(slots) => &mut slots[1..],
            Storage::Wrapper(wrapper) => wrapper.1.as_mut_slice(),
        }
    }
}

impl From<Record> for Vec<Value> {
    fn from(record: Record) -> Self {
        match record.0 {
            Storage::Tuple(slots) => {
                let mut items = slots.into_vec();
                items.remove(0);
                items
            }
            Storage::Wrapper(wrapper) => wrapper.1.into_iter().collect(),
        }
    }
}

impl Hash for Record {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.name(), self.items()).hash(state);
    }
}

into_items!(Record);
