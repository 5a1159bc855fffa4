//! A cache for what follows from a static name: a value has few names, and meets them often.

use std::cell::{Cell, OnceCell};

const SLOTS: usize = 128;

type Slot<V> = Cell<Option<(&'static str, V)>>;

/// Knows a name by its address. Two names that share a slot push each other out.
#[derive(Default)]
pub(super) struct Memo<V>(OnceCell<Box<[Slot<V>; SLOTS]>>);

impl<V: Copy> Memo<V> {
    pub(super) fn get(&self, name: &'static str, work_out: impl FnOnce() -> V) -> V {
        let slots = self.0.get_or_init(|| Box::new([const { Cell::new(None) }; SLOTS]));
        let slot = &slots[(name.as_ptr().addr() / 2 + name.len()) % SLOTS];
        match slot.get() {
            Some((known, result)) if std::ptr::eq(known, name) => result,
            _ => {
                let result = work_out();
                slot.set(Some((name, result)));
                result
            }
        }
    }
}
