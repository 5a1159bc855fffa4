//! Builds a tree from events.

use crate::base::error::Result;
use crate::base::limits;
use crate::conventions::tags::is_tag;
use crate::convert::newtype;
use crate::event::{At, Key, Kind, Order};
use crate::value::{Value, fill, new_place, push};

#[derive(Default)]
pub(crate) struct Tree {
    /// The parts of all the open containers, each as [`Kind::assemble`] takes them.
    stack: Vec<Value>,
    root: Value,
    /// What the next value goes into: `ROOT`, `STEP` or `OTHER`.
    within: usize,
    /// Whether tags are remembered inside the root, and on the root itself.
    keeps_tags: bool,
    keeps_own_tags: bool,
}

const ROOT: usize = 0;
const STEP: usize = 1;
const OTHER: usize = 2;

impl Tree {
    #[inline]
    pub(crate) fn new(keeps_tags: bool, keeps_own_tags: bool) -> Self {
        Self { keeps_tags, keeps_own_tags, ..Self::default() }
    }

    /// Gives the container's mark: where it starts, and in the low two bits what it is within.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn open(&mut self, kind: &Kind, len: Option<usize>) -> usize {
        let mark = self.stack.len() << 2 | self.within;
        if self.within == ROOT {
            let room = limits::capacity(len) * if kind.has_members() { 2 } else { 1 };
            self.stack = Vec::with_capacity(usize::from(kind.heading().is_some()) + room);
        }
        self.within = if kind.is_step() { STEP } else { OTHER };
        if let Some(name) = kind.heading() {
            push(&mut self.stack, Value::from_static(name));
        }
        mark
    }

    /// Adds a leaf, or a container that has closed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn put(&mut self, at: &At<'_>, make: impl FnOnce() -> Result<Value>) -> Result<()> {
        match (at.key, at.wrapped) {
            (Key::None, None) if self.within != ROOT => {}
            (Key::Field(name), None) if self.within != ROOT => {
                fill(new_place(&mut self.stack), Value::from_static(name.text));
            }
            _ => return self.put_any(at, make()?),
        }
        let place = new_place(&mut self.stack);
        make().map(|value| fill(place, value))
    }

    #[inline(never)]
    fn put_any(&mut self, at: &At<'_>, mut value: Value) -> Result<()> {
        let mut key = match at.key {
            Key::None => None,
            Key::Field(name) => Some(Value::from_static(name.text)),
            Key::Entry(entry) => {
                Some(entry.value.map_or_else(|| Ok(entry.text.into()), |key| key.to_value())?)
            }
        };
        let marks = self.keeps_tags && (self.keeps_own_tags || self.within != ROOT);
        for name in at.wrappers().filter_map(|wrapper| wrapper.newtype()) {
            match &mut key {
                _ if !is_tag(name) => value = newtype(name, value),
                Some(key) if marks && self.within == OTHER => value.tag_member(key, name),
                _ if marks => value.tag(name),
                _ => {}
            }
        }
        if self.within == ROOT {
            self.root = value;
        } else {
            self.stack.extend(key);
            self.stack.push(value);
        }
        Ok(())
    }

    /// Ends the container at `mark`, and gives its value, which is in no container yet.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn close(&mut self, kind: &Kind, order: Order, mark: usize) -> Value {
        self.within = mark & 3;
        let parts = match self.within {
            ROOT => std::mem::take(&mut self.stack),
            _ if mark >> 2 == self.stack.len() => Vec::new(),
            _ => self.stack.split_off(mark >> 2),
        };
        kind.assemble(parts, order)
    }

    pub(crate) fn take_back(&mut self, mark: usize) {
        self.within = mark & 3;
        self.stack.truncate(mark >> 2);
    }

    #[inline]
    pub(crate) fn into_root(self) -> Value {
        self.root
    }
}
