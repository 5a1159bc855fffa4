//! Reads the raw documents of formats as the data that they hold.

use std::any::type_name;

use serde::ser::{Error as _, SerializeStruct};
use serde::{Serialize, Serializer};

use super::audit::Reason;
use super::checks::Checks;
use super::out::{Out, Outcome, Part, Source};
use super::slot::{Reach, Slot};
use crate::base::error::{Error, ErrorKind, Result};
use crate::conventions::private::{Holds, holds};
use crate::conventions::raw_json::Json;
use crate::conventions::type_name::TypeName;
use crate::event::{Leaf, View, Wrapper};
use crate::value::value_from_json;

impl Part<'_> {
    /// Reads the inside of a format's private newtype.
    #[cold]
    pub(super) fn read_private(
        self,
        name: &'static str,
        holds: Holds,
        type_name: TypeName,
        out: Out<'_, '_>,
    ) -> Result<Outcome> {
        let mut slot = Slot { type_name, ..*self.slot };
        match holds {
            Holds::Bson if slot.has_rules_inside() => {
                slot.checks |= Checks::READABLE;
                return Part { slot: &slot, ..self }.read(out);
            }
            Holds::ReadableValue => slot.scope.is_readable = true,
            Holds::Leaf | Holds::Unreadable => {
                if holds == Holds::Unreadable {
                    slot.check_unreadable()?;
                }
                if slot.checks.has(Checks::ON_THE_WAY) {
                    return Ok(slot.dropped(Reason::Outside));
                }
                slot.note_exposed();
                let sealed = slot.sealed(slot.scope.sealed_reach(), slot.type_name);
                let by_contents =
                    Checks::NONE | Checks::EMPTY | Checks::PRUNE | Checks::STRINGS | Checks::TYPES;
                slot.checks = slot.checks - by_contents - Checks::OUTSIDE;
                (slot.state, slot.scope) = (sealed.state, sealed.scope);
            }
            _ => {}
        }
        Part { slot: &slot, ..self }.read_inside(Wrapper::Newtype(name), type_name, out)
    }

    /// Reads the one field of the private struct `name`, which is JSON text. The slot is the struct's.
    pub(super) fn read_raw_json(self, name: &'static str, out: Out<'_, '_>) -> Result<Outcome> {
        let (slot, mut tape) = (self.slot, self.slot.run.tapes.take());
        tape.clear();
        Part { slot: &slot.sealed(Reach::Nothing, type_name::<str>), ..self }
            .read(Out::Tape(&mut tape))?;
        let outcome = match tape.value().map(|text| text.view()) {
            Some(View::Leaf(Leaf::Str(text) | Leaf::Displayed(text, _))) => {
                slot.raw_json(name, text, out)
            }
            _ => Err(Error::custom("raw JSON must be sent as a string")),
        };
        slot.run.tapes.give_back(tape);
        outcome
    }
}

impl Slot<'_> {
    fn raw_json(&self, name: &'static str, text: &str, out: Out<'_, '_>) -> Result<Outcome> {
        let is_parsed = self.has_rules_inside()
            || self.checks.has(Checks::SHAPE - Checks::ABSENT)
            || !self.run.takes_raw_json();
        if !is_parsed || holds(name) == Some(Holds::Digits) {
            return self.leaf(Leaf::Json(name, text), out);
        }
        if text.starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
            return self.leaf(Leaf::Digits(name, text), out);
        }
        if text.contains("\\ud") || text.contains("\\uD") {
            // Half a surrogate pair is an error wherever it stands, as it is in the tree.
            value_from_json(name, text, self.depth)?;
        }
        let slot = &Slot { type_name: type_name::<serde_json::Value>, ..*self };
        (&RawJson(name, text)).read(slot, out).map_err(|error| match error.kind() {
            ErrorKind::TooDeep => self.run.recover(error).without_path(),
            _ => error,
        })
    }
}

/// JSON text from the private struct of this name, which serializes as what it spells.
struct RawJson<'a>(&'static str, &'a str);

impl Serialize for RawJson<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Self(name, text) = *self;
        match Json::parse(text).map_err(S::Error::custom)? {
            Json::Null => out.serialize_none(),
            Json::Bool(value) => out.serialize_bool(value),
            Json::String(text) => out.serialize_str(&text),
            Json::Array(items) => out.collect_seq(items.iter().map(|text| Self(name, text))),
            Json::Object(members) => {
                out.collect_map(members.iter().map(|(key, text)| (key, Self(name, text))))
            }
            // A number stays text, so that no digit is lost.
            Json::Number(text) => {
                let mut number = out.serialize_struct(name, 1)?;
                number.serialize_field(name, text)?;
                number.end()
            }
        }
    }
}
