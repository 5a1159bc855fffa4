//! Where computed fields stand among a struct's members, for the engine and for a view's schema.

use std::cell::Cell;

use super::settings::Computed;

/// A computed field of one struct, and whether it has got its position yet.
pub(crate) struct Waiting<'a> {
    pub(crate) field: &'a Computed,
    is_placed: Cell<bool>,
}

impl<'a> Waiting<'a> {
    pub(crate) fn new(field: &'a Computed) -> Self {
        Self { field, is_placed: Cell::new(false) }
    }
}

/// Calls `place` for the fields that come after the member `anchor`, or with `None` for all that
/// are left. Each is followed at once by those that come after it.
pub(crate) fn place_computed<'a, T, E>(
    fields: &[T],
    waiting: fn(&T) -> &Waiting<'a>,
    anchor: Option<&str>,
    place: &mut impl FnMut(&T) -> Result<(), E>,
) -> Result<(), E> {
    let due = || fields.iter().filter(|it| !waiting(it).is_placed.get());
    let after = |it: &T| waiting(it).field.after.as_deref();
    let waits = |it: &T| due().any(|other| Some(waiting(other).field.name) == after(it));
    let next = || match anchor {
        Some(_) => due().find(|it| after(it) == anchor),
        None => due().find(|it| !waits(it)).or_else(|| due().next()),
    };
    while let Some(it) = next() {
        waiting(it).is_placed.set(true);
        place(it)?;
        place_computed(fields, waiting, Some(waiting(it).field.name), place)?;
    }
    Ok(())
}
