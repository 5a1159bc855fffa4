//! What happens once a value is known to stay: its name is taken, and the containers that have
//! waited for it go out.

use super::checks::Checks;
use super::out::Out;
use super::slot::{Frame, Slot, Wait};
use crate::base::error::Result;
use crate::event::Key;

/// The checks that [`Slot::announce`] acts on.
pub(super) const ON_ANNOUNCING: Checks = Checks::CLAIM.and(Checks::AUDIT).and(Checks::WAIT);

impl Slot<'_> {
    /// Does all that must come before this value's first event.
    #[inline]
    pub(super) fn announce(&self, out: &mut Out<'_>) -> Result<()> {
        if !self.checks.has(ON_ANNOUNCING) {
            return Ok(());
        }
        self.release_parent(out)?;
        self.commit(out)
    }

    /// Announces the container that has been waiting for this value.
    #[inline]
    pub(super) fn release_parent(&self, out: &mut Out<'_>) -> Result<()> {
        match self.parent {
            Some(parent) if self.checks.has(Checks::WAIT) => parent.release(out),
            _ => Ok(()),
        }
    }

    #[inline]
    fn commit(&self, out: &Out<'_>) -> Result<()> {
        if self.checks.has(Checks::AUDIT) && !out.is_look() {
            self.note_kept();
        }
        self.claim_name()
    }

    /// Fails if another member has this one's name. To call it again for one member does no harm.
    #[inline]
    pub(crate) fn claim_name(&self) -> Result<()> {
        match self.parent {
            Some(parent) if self.checks.has(Checks::CLAIM) => self.claim(parent),
            _ => Ok(()),
        }
    }

    fn claim(&self, parent: &Frame<'_>) -> Result<()> {
        let (rules, key) = (self.run.rules, self.at.key);
        let is_new = match (key, self.label) {
            (Key::Field(name), Some(label)) if std::ptr::eq(name.text, label) => false,
            _ => key.text() != self.label,
        };
        let has_computed = parent.slot.computed.is_some();
        let is_new = is_new || has_computed && self.scope.reach != parent.scope.reach;
        // In a large map, only the few keys that a `rename` can give are kept.
        let is_struct = parent.container.kind.owner().is_some();
        if !is_struct && !key.text().is_some_and(|name| rules.table.renames_to(name)) {
            return Ok(());
        }
        let mut names = parent.tally.names.borrow_mut();
        let names = names.get_or_insert_with(|| {
            let mut names = self.run.names.take();
            names.clear();
            names
        });
        names.claim(key, parent.position(), is_new)
    }
}

impl Frame<'_> {
    /// Announces this container, if it is still waiting.
    pub(super) fn release(&self, out: &mut Out<'_>) -> Result<()> {
        if self.wait.replace(Wait::Nothing) == Wait::Nothing { Ok(()) } else { self.announce(out) }
    }

    /// A held container only takes its name here. It goes out when it is whole.
    #[inline]
    pub(super) fn announce(&self, out: &mut Out<'_>) -> Result<()> {
        if self.late.is_some() || self.slot.checks.has(ON_ANNOUNCING) {
            return self.with_slot(|slot| self.announce_with_checks(slot, out));
        }
        if self.is_held { Ok(()) } else { out.open(self.slot, &self.container) }
    }

    #[inline(never)]
    fn announce_with_checks(&self, slot: &Slot<'_>, out: &mut Out<'_>) -> Result<()> {
        if !self.is_held {
            slot.release_parent(out)?;
        }
        slot.commit(out).map_err(|error| slot.locate(error))?;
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
