//! The room for one open container.

use std::mem::ManuallyDrop;

use super::open::Open;
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::write::out::Out;
use crate::engine::write::writing::Writing;
use crate::event::Kind;

/// The room for one container, on the stack of whoever reads the value. The user's code gets only a
/// reference to it, so it is never copied.
#[derive(Default)]
pub(crate) struct Slot<'a, 's>(ManuallyDrop<Option<Open<'a, 's>>>);

impl<'a, 's> Slot<'a, 's> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn open(
        &mut self,
        place: &'a Place<'a>,
        kind: Kind,
        len: Option<usize>,
        out: &'a mut Out<'s>,
    ) -> Result<&mut Open<'a, 's>> {
        let open = self.0.get_or_insert_with(|| Open {
            frame: Frame::new(place, kind),
            writing: Writing::new(out),
            result: None,
            key: None,
        });
        attempt!(open.start(kind, len));
        Ok(open)
    }

    /// As [`Self::open`], compiled once for the kinds that are not worth a copy of their own.
    #[inline(never)]
    pub(in crate::engine) fn open_any(
        &mut self,
        place: &'a Place<'a>,
        kind: Kind,
        len: Option<usize>,
        out: &'a mut Out<'s>,
    ) -> Result<&mut Open<'a, 's>> {
        self.open(place, kind, len, out)
    }

    pub(in crate::engine) fn get(&mut self) -> Option<&mut Open<'a, 's>> {
        self.0.as_mut()
    }

    /// A container that has failed leaves nothing behind, in case the `Serialize` around it goes
    /// on.
    #[inline(never)]
    fn clear(&mut self) {
        let Some(Open { frame, writing, .. }) = self.get() else { return };
        // Most own nothing, and to drop them field by field would take as long as to close them.
        if writing.is_busy() || frame.owns_memory() {
            self.free();
        }
    }

    #[cold]
    #[inline(never)]
    fn free(&mut self) {
        if let Some(Open { frame, writing, .. }) = self.get() {
            writing.take_back(frame);
            if let Some(names) = writing.names.take() {
                frame.place.run.names.give_back(names);
            }
        }
        *self.0 = None;
    }
}

impl Drop for Slot<'_, '_> {
    #[inline]
    fn drop(&mut self) {
        if self.0.is_some() {
            self.clear();
        }
    }
}
