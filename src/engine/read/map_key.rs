//! Reads a map's key, and finds the text by which selectors know it.

use compact_str::CompactString;

use super::source::Source;
use crate::base::error::Result;
use crate::conventions::type_name::{TypeName, is_field_name, reads_input};
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::decide::part::Part;
use crate::event::{KeyForm, Leaf, Scalar, Tape, View};

impl Frame<'_> {
    /// Records a key on a tape, together with its text. The key `7` has the text `"7"`, as in JSON.
    pub(in crate::engine) fn read_key(
        &self,
        source: &dyn Source,
        type_name: TypeName,
    ) -> Result<Box<Tape>> {
        let mut place = self.place.without_rules(self.scope.rules_in_leaf(), type_name);
        (place.depth, place.scope.is_readable) = (self.depth, self.scope.is_readable);
        let record = |place: &Place<'_>| match (Part { place, source }).record(false) {
            Ok((_, tape)) => Ok(tape),
            // A path into a key would read as a path into a value.
            Err(error) => Err(place.run.recover(error).without_path()),
        };
        let mut tape = record(&place)?;
        let (text, form) = match tape.value().map(|key| key.view()) {
            Some(View::Leaf(Leaf::Str(_))) => {
                let is_field = self.kind.owner().is_some() && is_field_name(type_name());
                (CompactString::default(), if is_field { KeyForm::Field } else { KeyForm::Plain })
            }
            _ if place.scope.is_readable || reads_input(type_name()) => text_of(&tape)?,
            // A binary format gets the binary form, while selectors still go by the text.
            _ => {
                let readable = record(&place.for_format(true))?;
                let text = text_of(&readable)?;
                place.run.tapes.give_back(readable);
                text
            }
        };
        tape.end_key(&text, form);
        Ok(tape)
    }
}

fn text_of(tape: &Tape) -> Result<(CompactString, KeyForm)> {
    let number = match tape.value().map(|key| key.view()) {
        Some(View::Leaf(Leaf::Scalar(Scalar::U64(number)))) => number,
        Some(View::Leaf(Leaf::Scalar(Scalar::U32(number)))) => number.into(),
        _ => {
            let key = tape.value().map(|key| key.to_value()).transpose()?.unwrap_or_default();
            return Ok(key
                .json_key()
                .map_or_else(|| (key.key_text(), KeyForm::Odd), |text| (text, KeyForm::Plain)));
        }
    };
    Ok((itoa::Buffer::new().format(number).into(), KeyForm::Plain))
}
