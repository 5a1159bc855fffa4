//! What happens once a value is known to stay: the containers that have waited for it go out,
//! and a report is told.

use super::checks::Checks;
use super::out::Out;
use super::slot::{Frame, Slot, Wait};
use crate::base::error::Result;

/// The checks that [`Slot::announce`] acts on.
pub(super) const ON_ANNOUNCING: Checks = Checks::AUDIT.and(Checks::WAIT);

impl Slot<'_> {
    /// Does all that must come before this value's first event.
    #[inline]
    pub(super) fn announce(&self, out: &mut Out<'_, '_>) -> Result<()> {
        if !self.checks.has(ON_ANNOUNCING) {
            return Ok(());
        }
        self.release_parent(out)?;
        self.commit(out);
        Ok(())
    }

    /// Announces the container that has been waiting for this value.
    #[inline]
    pub(super) fn release_parent(&self, out: &mut Out<'_, '_>) -> Result<()> {
        match self.parent {
            Some(parent) if self.checks.has(Checks::WAIT) => parent.release(out),
            _ => Ok(()),
        }
    }

    #[inline]
    fn commit(&self, out: &Out<'_, '_>) {
        if self.checks.has(Checks::AUDIT) && !out.is_look() {
            self.note_kept();
        }
    }
}

impl Frame<'_> {
    /// Announces this container, if it is still waiting.
    pub(super) fn release(&self, out: &mut Out<'_, '_>) -> Result<()> {
        if self.wait.replace(Wait::Nothing) == Wait::Nothing { Ok(()) } else { self.announce(out) }
    }

    /// A held container is only reported here. It goes out when it is whole.
    #[inline]
    pub(super) fn announce(&self, out: &mut Out<'_, '_>) -> Result<()> {
        if self.late.is_some() || self.slot.checks.has(ON_ANNOUNCING) {
            return self.with_slot(|slot| self.announce_with_checks(slot, out));
        }
        if self.is_held { Ok(()) } else { out.open(self.slot, &self.container) }
    }

    #[inline(never)]
    fn announce_with_checks(&self, slot: &Slot<'_>, out: &mut Out<'_, '_>) -> Result<()> {
        if !self.is_held {
            slot.release_parent(out)?;
        }
        slot.commit(out);
        if self.step.is_some() && !out.is_look() {
            self.note_step();
        }
        if self.is_held {
            Ok(())
        } else {
            out.open(slot, &self.container).map_err(|it| slot.locate(it))
        }
    }
}
