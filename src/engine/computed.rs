//! Adds computed fields to a struct.

use std::any::type_name;
use std::cell::{Cell, OnceCell, RefCell};

use super::checks::Checks;
use super::out::{Out, Outcome, Part, Puller, Source};
use super::slot::{Frame, Lazy, Reach, Slot};
use super::verdict::Glance;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::forward::attempt;
use crate::base::text::Quoted;
use crate::conventions::VariantId;
use crate::event::{At, Key, Kind, Leaf, Recording, Sink, Wrapper};
use crate::rules::{Edge, This};
use crate::value::{LooseTags, Value};

impl Frame<'_> {
    /// What ends the first pass over this container, if it has computed fields.
    pub(super) fn needs_computing(&self) -> Option<Outcome> {
        let names = self.owner_names();
        self.slot.audit(|audit| audit.note_struct(&names));
        if self.slot.computed.is_some() {
            return None;
        }
        self.slot.run.rules.computed(&names).next()?;
        let kind = match (self.container.kind, self.step) {
            (Kind::StructVariant(id), Some(name)) => Kind::StructVariant(VariantId { name, ..id }),
            (kind, _) => kind,
        };
        self.slot.run.computing.set(Some(kind));
        Some(Outcome::Computes)
    }

    /// Calls `then` with the slot of a computed field, which no value rule looks inside.
    pub(super) fn with_computed<R>(
        &self,
        lazy: &Lazy<'_>,
        then: impl FnOnce(Part<'_>, &Edge) -> R,
    ) -> R {
        let name = lazy.field.name;
        self.slot.run.with_edge(&self.inside, self.field_step(name), |edge| {
            let mut slot =
                self.slot_at(edge, Some(name), Key::Field(&edge.name), type_name::<Value>);
            slot.scope.reach = Reach::Selectors;
            then(Part { slot: &slot, source: lazy }, edge)
        })
    }
}

impl Part<'_> {
    /// Reads a struct again, with its computed fields.
    pub(super) fn read_with_computed(self, kind: Kind, out: Out<'_, '_>) -> Result<Outcome> {
        let get = &|name: &str| pick(self, name);
        let fields = attempt!(compute(kind, self.slot, get));
        Part { slot: &Slot { computed: Some(&fields), ..*self.slot }, ..self }.enter(out)
    }
}

/// Runs the computed fields that will go out.
#[inline(never)]
fn compute<'a>(
    kind: Kind,
    slot: &Slot<'a>,
    get: &'a dyn Fn(&str) -> Result<Value>,
) -> Result<Vec<Lazy<'a>>> {
    let quiet = &Slot { checks: slot.checks - Checks::AUDIT, ..*slot };
    let mut frame = Frame::new(quiet, kind, None, slot.depth.in_container()?);
    frame.prepare()?;
    frame.checks = frame.checks - Checks::AUDIT;
    let lazy = |field| Lazy { field, get, result: OnceCell::new(), is_sent: Cell::new(false) };
    let names = frame.owner_names();
    let fields: Vec<_> = slot.run.rules.computed(&names).map(lazy).collect();
    for lazy in &fields {
        frame.with_computed(lazy, |part, edge| {
            frame.send(part, edge, Out::Look(&mut (&mut Glance::default() as _)))
        })?;
    }
    Ok(fields)
}

impl Source for Lazy<'_> {
    fn read(&self, slot: &Slot<'_>, out: Out<'_, '_>) -> Result<Outcome> {
        let compute = || {
            let tags = RefCell::new(LooseTags::default());
            let get = |name: &str| {
                let mut value = (self.get)(name)?;
                tags.borrow_mut().take_from(&mut value);
                Ok(value)
            };
            (self.field.compute)(&This(&get)).map(|value| tags.borrow().put_on(value))
        };
        match self.result.get_or_init(compute) {
            Ok(value) => (&value).read(slot, out),
            Err(error) => Err(error.summary().at(error.path().clone())),
        }
    }
}

/// The computed field that comes next: after the member `anchor`, or with `None` at the end.
pub(super) fn next<'a>(fields: &'a [Lazy<'a>], anchor: Option<&str>) -> Option<&'a Lazy<'a>> {
    let unsent = || fields.iter().filter(|lazy| !lazy.is_sent.get());
    let waits =
        |lazy: &Lazy<'_>| unsent().any(|it| Some(it.field.name) == lazy.field.after.as_deref());
    let found = match anchor {
        Some(_) => unsent().find(|lazy| lazy.field.after.as_deref() == anchor),
        None => unsent().find(|lazy| !waits(lazy)).or_else(|| unsent().next()),
    };
    found.inspect(|lazy| lazy.is_sent.set(true))
}

/// Evaluates the field `name` of a struct, and no other.
fn pick(part: Part<'_>, name: &str) -> Result<Value> {
    let mut picker = Picker { name, value: None };
    part.unfiltered(|part| part.read(Out::Pull(&mut (&mut picker as _)))).map_err(|error| {
        Error::new(error.kind(), format_args!("cannot read the source field: {error}"))
    })?;
    picker.value.ok_or_else(|| {
        let message = format!("the struct has no field {}; use its serialized name", Quoted(name));
        Error::new(ErrorKind::MissingKey, message)
    })
}

struct Picker<'a> {
    name: &'a str,
    value: Option<Value>,
}

impl Puller for Picker<'_> {
    fn part(&mut self, part: Part<'_>) -> Result<Outcome> {
        if part.slot.label == Some(self.name) {
            self.value = Some(part.to_tree(true)?);
        }
        Ok(Outcome::Sent)
    }

    fn wrap(&mut self, _: Wrapper, part: Part<'_>) -> Result<Outcome> {
        part.read(Out::Pull(&mut (self as _)))
    }

    fn recording(&mut self, _: Recording<'_>) -> Result<()> {
        Ok(())
    }
}

impl Sink for Picker<'_> {
    fn leaf(&mut self, _: &At<'_>, _: Leaf<'_>) -> Result<()> {
        Ok(())
    }

    fn skip(&mut self, name: &'static str) -> Result<()> {
        if name == self.name {
            self.value = Some(Value::None);
        }
        Ok(())
    }
}
