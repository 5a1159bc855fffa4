//! Serializes a buffer as its source would have been.
//!
//! Hooks' results, sorted containers and masks all go out this way. It is
//! compiled for every serializer in a program, so it makes no decisions.

use serde::ser::Error as _;
use serde::{Serialize, Serializer};

use super::buffer::{Buffer, Container, Kind, NewtypeVariant};
use super::label::Label;
use super::outlet::{self, Outlet};
use super::run::Run;
use crate::base::forward::attempt;
use crate::base::path::Segment;
use crate::conventions::protocol::VariantId;
use crate::value::serialize_as_struct;

#[derive(Clone, Copy)]
pub(super) struct Replay<'a> {
    buffer: &'a Buffer,
    /// Gets the path of a failure. A key has none, as no path leads into it.
    run: Option<&'a Run>,
}

impl Buffer {
    pub(super) fn replay<'a>(&'a self, run: &'a Run) -> Replay<'a> {
        Replay { buffer: self, run: Some(run) }
    }

    pub(super) fn replay_key(&self) -> Replay<'_> {
        Replay { buffer: self, run: None }
    }
}

impl Serialize for Replay<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.buffer {
            Buffer::Primitive(primitive) => primitive.serialize(out),
            Buffer::Text(text) | Buffer::FlatField(text) => out.serialize_str(text),
            Buffer::Field(name) => out.serialize_str(name),
            Buffer::Bytes(bytes) => out.serialize_bytes(bytes),
            Buffer::None => out.serialize_none(),
            Buffer::Unit => out.serialize_unit(),
            Buffer::Some(inner) => out.serialize_some(&self.of(inner)),
            Buffer::UnitStruct(name) => out.serialize_unit_struct(name),
            Buffer::UnitVariant(id) => out.serialize_unit_variant(id.enum_name, id.index, id.name),
            Buffer::Newtype(name, inner) => out.serialize_newtype_struct(name, &self.of(inner)),
            Buffer::NewtypeVariant(variant) => self.variant(variant, out),
            Buffer::Container(held) => match held.kind {
                Kind::List => self.fill::<S, outlet::List<S>>(held, out),
                Kind::Tuple => self.fill::<S, outlet::Tuple<S>>(held, out),
                Kind::TupleStruct(_) => self.fill::<S, outlet::TupleStruct<S>>(held, out),
                Kind::TupleVariant(_) => self.fill::<S, outlet::TupleVariant<S>>(held, out),
                Kind::Struct(_) => self.fill::<S, outlet::Struct<S>>(held, out),
                Kind::StructVariant(_) => self.fill::<S, outlet::StructVariant<S>>(held, out),
                Kind::Map(_) | Kind::VariantStep(_) => {
                    serialize_as_struct(out, held.kind.type_name(), &Entries(*self, held))
                }
            },
            Buffer::Value(_) => Err(S::Error::custom(UNFINISHED)),
        }
    }
}

const UNFINISHED: &str = "asdict wrote a hook's result before finishing it; this is a bug";

impl<'a> Replay<'a> {
    fn of(self, buffer: &'a Buffer) -> Self {
        Self { buffer, ..self }
    }

    fn variant<S: Serializer>(self, held: &'a NewtypeVariant, out: S) -> Result<S::Ok, S::Error> {
        let (VariantId { enum_name, index, name }, payload) = (held.id, self.of(&held.payload));
        let written = if held.is_fields {
            out.serialize_newtype_variant(enum_name, index, name, &VariantFields(payload))
        } else {
            out.serialize_newtype_variant(enum_name, index, name, &payload)
        };
        if let (Err(_), Some(run)) = (&written, self.run) {
            run.unwind(Segment::member(name));
        }
        written
    }

    fn fill<S: Serializer, O: Outlet<S>>(
        self,
        held: &'a Container,
        out: S,
    ) -> Result<S::Ok, S::Error> {
        let mut outlet = attempt!(O::open(out, held.kind, Some(held.values.len())));
        for (position, value) in held.values.iter().enumerate() {
            if let Err(error) = outlet.put(held.label(position), &self.of(value)) {
                self.unwind(held, position);
                return Err(error);
            }
        }
        outlet.end()
    }

    #[cold]
    fn unwind(self, held: &Container, position: usize) {
        let Some(run) = self.run else { return };
        run.unwind(match held.keys.get(position) {
            Some(key) => Segment::member(&key.clone().into_value().unwrap_or_default().key_text()),
            None => Segment::Item(position),
        });
        if let Some(id) = held.kind.variant() {
            run.unwind(Segment::member(id.name));
        }
    }
}

impl Container {
    fn label(&self, position: usize) -> Label<'_> {
        match self.keys.get(position) {
            None => Label::Item(position),
            Some(Buffer::Field(name)) => Label::Field(name),
            // The text is for selectors, and those have run.
            Some(key) => Label::Entry { key, text: "", is_plain: true },
        }
    }
}

struct Entries<'a>(Replay<'a>, &'a Container);

impl Serialize for Entries<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.0.fill::<S, outlet::Map<S>>(self.1, out)
    }
}

/// `Origin` knows this type by its name.
struct VariantFields<'a>(Replay<'a>);

impl Serialize for VariantFields<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(out)
    }
}
