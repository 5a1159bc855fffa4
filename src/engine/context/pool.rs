//! Buffers that are used again.

use std::cell::{Cell, RefCell};

/// Buffers that are used again, so that a row allocates nothing.
pub(crate) struct Pool<T> {
    /// Most conversions need only this one.
    first: Cell<Option<Box<T>>>,
    more: RefCell<Vec<Box<T>>>,
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self { first: Cell::new(None), more: RefCell::default() }
    }
}

impl<T: Default> Pool<T> {
    /// A buffer, as its last user left it.
    #[inline]
    pub(crate) fn take(&self) -> Box<T> {
        self.first.take().or_else(|| self.more.borrow_mut().pop()).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn give_back(&self, buffer: Box<T>) {
        if let Some(other) = self.first.replace(Some(buffer)) {
            self.more.borrow_mut().push(other);
        }
    }
}
