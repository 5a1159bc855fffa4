//! Reads formats' own types: raw documents as the data that they hold, and CBOR's tags.

use std::any::type_name;

use serde::ser::{Error as _, SerializeStruct};
use serde::{Serialize, Serializer};

use crate::base::error::{Error, ErrorKind, Result};
use crate::conventions::private::{Holds, holds};
use crate::conventions::raw_json::Json;
use crate::conventions::type_name::TypeName;
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::scope::ActiveRules;
use crate::engine::decide::part::Part;
use crate::engine::read::source::Source;
use crate::engine::write::out::Out;
use crate::engine::write::trace::Reason;
use crate::event::{At, Key, Leaf, Name, View, Wrapper};
use crate::selector::Hits;
use crate::value::value_from_json;

impl Part<'_> {
    /// Enters the value inside a format's private newtype.
    #[cold]
    pub(in crate::engine) fn enter_private(
        self,
        name: &'static str,
        holds: Holds,
        type_name: TypeName,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        let mut place = *self.place;
        match holds {
            Holds::Bson if place.has_rules_inside() => {
                (place.checks, place.at.type_name) = (place.checks | Checks::READABLE, type_name);
                return Part { place: &place, ..self }.match_type(out);
            }
            Holds::ReadableValue => place.scope.is_readable = true,
            Holds::Leaf | Holds::Unreadable => {
                if place.checks.intersects(Checks::TEST) {
                    let hits = place.test_leaf(place.state, None);
                    place.checks = place.checks - Checks::TEST;
                    return place.with_hits(&hits, |place| {
                        Part { place, ..self }.enter_private(name, holds, type_name, out)
                    });
                }
                if holds == Holds::Unreadable {
                    place.check_unreadable()?;
                }
                if place.checks.intersects(Checks::DROP_IF_LEAF) {
                    place.note_dropped(Reason::NotIncluded);
                    return Ok(ReadResult::Dropped);
                }
                let bare = place.without_rules(place.scope.rules_in_leaf(), type_name);
                let by_contents = Checks::DROP_IF_NONE
                    | Checks::DROP_IF_EMPTY
                    | Checks::DROP_IF_EMPTIED
                    | Checks::MATCH_STRINGS
                    | Checks::MATCH_TYPES;
                place.checks = place.checks - by_contents - Checks::NOT_INCLUDED;
                (place.state, place.scope, place.traced) = (bare.state, bare.scope, None);
            }
            _ => {}
        }
        Part { place: &place, ..self }.enter_wrapper(Wrapper::Newtype(name), type_name, out)
    }
}

impl Frame<'_> {
    /// Reads a part of a CBOR tag. The tag's number passes as it is, and its data stands in the
    /// tag's own place.
    pub(in crate::engine) fn read_in_cbor_tag(
        &self,
        source: &dyn Source,
        type_name: TypeName,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        let name = self.kind.step().map(|id| Name::new(id.name));
        if name.is_none() && self.position() == 0 {
            // A peek must not take the number for a part that stays.
            let number = Part { place: &self.part_without_rules(None, type_name), source };
            return if out.takes_values() {
                number.serialize(out)
            } else {
                Ok(ReadResult::Written)
            };
        }
        let place = &Place {
            parent: Some(self),
            label: None,
            at: At { key: name.as_ref().map_or(Key::None, Key::Field), wrapped: None, type_name },
            hits: Hits::none(),
            depth: self.depth,
            checks: self.place.checks - Checks::IN_RECORD - Checks::HAS_EFFECT,
            scope: self.scope,
            ..*self.place
        };
        Part { place, source }.match_type(out)
    }

    /// Reads the one field of this private struct, which is JSON text.
    pub(in crate::engine) fn read_raw_json(
        &self,
        source: &dyn Source,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        let (place, name) = (self.place, self.kind.type_name().unwrap_or_default());
        let (_, tape) =
            Part { place: &place.without_rules(ActiveRules::Nothing, type_name::<str>), source }
                .record(false)?;
        let result = match tape.value().map(|text| text.view()) {
            Some(View::Leaf(Leaf::Str(text) | Leaf::Displayed(text, _))) => {
                place.raw_json(name, text, out)
            }
            _ => Err(Error::custom("raw JSON must be sent as a string")),
        };
        place.run.tapes.give_back(tape);
        result
    }
}

impl Place<'_> {
    fn raw_json(&self, name: &'static str, text: &str, out: &mut Out<'_>) -> Result<ReadResult> {
        if !self.must_parse_raw_json() || holds(name) == Some(Holds::Digits) {
            return Leaf::Json(name, text).read(self, out);
        }
        if text.starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
            return Leaf::Digits(name, text).read(self, out);
        }
        if text.contains("\\ud") || text.contains("\\uD") {
            // Half a surrogate pair is an error wherever it stands, as it is in the tree.
            value_from_json(name, text, self.depth)?;
        }
        let place = &self.with_at(At { type_name: type_name::<serde_json::Value>, ..self.at });
        (&RawJson(name, text)).read(place, out).map_err(|error| match error.kind() {
            ErrorKind::TooDeep => self.run.recover(error).without_path(),
            _ => error,
        })
    }

    /// Refuses a document that cannot be read, if a rule might have hidden a part of it.
    pub(in crate::engine) fn check_unreadable(&self) -> Result<()> {
        if !self.may_hide_inside() || self.checks.intersects(Checks::PAST_MASK) {
            return Ok(());
        }
        let message = "a rule may match inside this value, but it is a document in a format's \
                       private form, which cannot be read; exclude or redact it whole, or \
                       serialize the data that it was made from";
        Err(Error::new(ErrorKind::Unsupported, message))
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
