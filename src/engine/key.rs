//! Reads a map's key, and finds the text by which selectors know it.

use super::out::{Out, Part, Source};
use super::slot::{Frame, Slot};
use crate::base::error::{Error, Result};
use crate::conventions::type_name::{TypeName, is_field_name, reads_input};
use crate::event::{HeldKey, Tape};

impl Frame<'_> {
    pub(super) fn read_key(
        &self,
        key: &mut HeldKey,
        source: &dyn Source,
        type_name: TypeName,
    ) -> Result<()> {
        if key.take().is_some() {
            return Err(Error::unpaired_entry());
        }
        let mut slot = self.slot.sealed(self.scope.sealed_reach(), type_name);
        (slot.depth, slot.scope.is_readable) = (self.depth, self.scope.is_readable);
        let record = |slot: &Slot<'_>, tape: &mut Tape| {
            tape.clear();
            // A path into a key would read as a path into a value.
            Part { slot, source }
                .read(Out::Tape(tape))
                .map_err(|it| slot.run.recover(it).without_path())
        };
        record(&slot, &mut key.tape)?;
        if key.is_string() {
            key.hold_string(self.container.kind.owner().is_some() && is_field_name(type_name()));
            return Ok(());
        }
        if slot.scope.is_readable || reads_input(type_name()) {
            return key.hold(None);
        }
        // A binary format gets the binary form, while selectors still go by the text.
        let mut readable = slot.run.tapes.take();
        let held =
            record(&slot.for_format(true), &mut readable).and_then(|_| key.hold(Some(&readable)));
        slot.run.tapes.give_back(readable);
        held
    }
}
