//! Adds computed fields to a struct.
//!
//! A computed field reads its struct, which must not happen while the struct's `Serialize` is
//! running. So it takes three steps:
//!
//! - The struct opens, turns out to have computed fields, and ends with `ReadResult::ReadAgain`.
//! - `compute` runs those of them that the selectors let out.
//! - The struct is read again, and the `Extender` puts the results among its members.

use std::any::type_name;
use std::cell::{OnceCell, RefCell};

use super::part::Part;
use crate::base::error::{Error, Result};
use crate::base::forward::attempt;
use crate::base::limits::MAX_STREAMED;
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::scope::ActiveRules;
use crate::engine::peek::pick::pick;
use crate::engine::read::offer::Offer;
use crate::engine::read::open::Open;
use crate::engine::read::slot::Slot;
use crate::engine::read::source::Source;
use crate::engine::write::out::Out;
use crate::engine::write::sink::Sink;
use crate::event::{Container, Key, Kind, Leaf, Stays};
use crate::rules::{This, Waiting, place_computed};
use crate::value::{LooseTags, Value};

impl Frame<'_> {
    /// Whether this struct must be read again, with computed fields. A peek needs them only under
    /// `prune_empty`, where a computed field may be all that keeps the struct.
    pub(in crate::engine) fn needs_computing(&self, out: &Out<'_>) -> bool {
        let run = self.place.run;
        if !self.takes_hooks() || !out.takes_values() && self.stays != Stays::IfKept {
            return false;
        }
        let names = self.owner_names();
        run.trace(|trace| trace.note_struct(&names));
        let is_due = !self.place.checks.intersects(Checks::COMPUTED)
            && run.rules.computed(&names).next().is_some();
        run.computing.set(is_due.then_some(self.kind));
        is_due
    }
}

impl Part<'_> {
    /// Reads a struct again, with its computed fields.
    pub(in crate::engine) fn read_with_computed(self, out: &mut Out<'_>) -> Result<ReadResult> {
        let (place, source) = &*places_for_computing(self.place);
        let fields = attempt!(compute(Part { place, ..self }));
        let mut extender = Extender::new(place, &fields, out);
        attempt!(self.source.read(source, &mut Out::Sink(&mut *extender)));
        extender.finish()
    }
}

/// The struct's real place, and a place with no rules from which its members are fetched. They are
/// boxed to save stack, since a recursive type has a pair for each level.
#[inline(never)]
fn places_for_computing<'a>(place: &Place<'a>) -> Box<(Place<'a>, Place<'a>)> {
    let place = Place { checks: place.checks | Checks::COMPUTED, ..*place };
    Box::new((place, place.without_rules(ActiveRules::Guards, place.at.type_name)))
}

/// Runs the computed fields that will go out. Each is offered to a copy of the struct's frame, so
/// one that a selector hides is never run.
#[inline(never)]
fn compute(owner: Part<'_>) -> Result<Vec<ComputedField<'_>>> {
    struct PeekAtEach;
    impl Sink for PeekAtEach {
        fn part(&mut self, part: Part<'_>) -> Option<Result<ReadResult>> {
            Some(part.peek(&mut ()))
        }

        fn takes_values(&self) -> bool {
            false
        }
    }
    let (run, mut sink) = (owner.place.run, PeekAtEach);
    let (place, out) = (&Place { traced: None, ..*owner.place }, &mut Out::Sink(&mut sink));
    let mut slot = Slot::default();
    let open = slot.open_any(place, run.computing.take().unwrap_or(Kind::List), None, out)?;
    open.frame.checks |= Checks::CHECK_DUPLICATES;
    let computed = |(position, field)| ComputedField {
        waiting: Waiting::new(field),
        position,
        owner,
        result: OnceCell::new(),
    };
    let fields: Vec<_> =
        run.rules.computed(&open.frame.owner_names()).enumerate().map(computed).collect();
    fields.iter().try_for_each(|computed| computed.offer(open))?;
    Ok(fields)
}

/// A computed field, which runs when its value is first needed.
struct ComputedField<'a> {
    waiting: Waiting<'a>,
    /// Among the computed fields of its struct.
    position: usize,
    owner: Part<'a>,
    result: OnceCell<Result<Value>>,
}

impl ComputedField<'_> {
    /// Offers the field to its struct. Only selectors act inside it.
    fn offer(&self, open: &mut Open<'_, '_>) -> Result<()> {
        let active = std::mem::replace(&mut open.frame.scope.active, ActiveRules::Selectors);
        let offered = open.field(self.waiting.field.name, self, type_name::<Value>);
        open.frame.scope.active = active;
        offered
    }

    /// The field's value. `apply` may read a struct twice, to count and then to write, so the value
    /// is kept for the second time. Inside a list or a map a struct is read once, and to keep its
    /// values would take memory for each row.
    fn result(&self) -> Result<Value> {
        let place = self.owner.place;
        let is_kept = place.run.is_format()
            && place.frames().enumerate().all(|(depth, it)| {
                depth < usize::from(MAX_STREAMED) && !matches!(it.kind, Kind::List | Kind::Map(_))
            });
        if !is_kept {
            return self.run();
        }
        let key: Vec<_> = place.frames().map(Frame::position).chain([self.position]).collect();
        let results = place.run.results.get_or_init(Default::default);
        if let Some(known) = results.borrow().get(&key) {
            return Ok(known.clone());
        }
        let value = self.run()?;
        results.borrow_mut().insert(key, value.clone());
        Ok(value)
    }

    /// Runs the user's closure. A copy of a tagged member keeps its tag, so `#secret` matches that
    /// too.
    fn run(&self) -> Result<Value> {
        let tags = RefCell::new(LooseTags::default());
        let get = |name: &str| {
            let mut value = pick(self.owner, name)?;
            tags.borrow_mut().take_from(&mut value);
            Ok(value)
        };
        (self.waiting.field.compute)(&This { get: &get, bindings: self.owner.place.run.bindings })
            .map(|value| tags.borrow().put_on(value))
    }
}

impl Source for ComputedField<'_> {
    fn read(&self, place: &Place<'_>, out: &mut Out<'_>) -> Result<ReadResult> {
        match self.result.get_or_init(|| self.result()) {
            Ok(value) => (&value).read(place, out),
            Err(error) => Err(error.summary().at(error.path().clone())),
        }
    }
}

/// Passes the source's members on to the real container, and puts the computed ones among them.
struct Extender<'a, 's> {
    place: &'a Place<'a>,
    fields: &'a [ComputedField<'a>],
    /// The container gets this when it opens.
    out: Option<&'a mut Out<'s>>,
    open: Slot<'a, 's>,
}

impl<'a, 's> Extender<'a, 's> {
    /// Boxed to save stack, since a recursive type has one for each level.
    fn new(
        place: &'a Place<'a>,
        fields: &'a [ComputedField<'a>],
        out: &'a mut Out<'s>,
    ) -> Box<Self> {
        Box::new(Self { place, fields, out: Some(out), open: Slot::default() })
    }

    /// Adds the fields that come after the member `anchor`, or with `None` all that are left.
    fn add_fields(&mut self, anchor: Option<&str>) -> Result<()> {
        let Some(open) = self.open.get() else { return Ok(()) };
        place_computed(self.fields, |it| &it.waiting, anchor, &mut |it| it.offer(open))
    }

    #[inline(never)]
    fn finish(&mut self) -> Result<ReadResult> {
        self.add_fields(None)?;
        self.open.get().ok_or_else(Error::changed_length)?.close()
    }
}

impl Sink for Extender<'_, '_> {
    fn leaf(&mut self, _: &Place<'_>, _: Leaf<'_>) -> Result<()> {
        Err(Error::changed_length())
    }

    fn open(&mut self, frame: &Frame<'_>, container: &Container) -> Result<bool> {
        let out = self.out.take().ok_or_else(Error::changed_length)?;
        let open = self.open.open_any(self.place, frame.kind, container.len, out)?;
        open.frame.checks |=
            frame.checks.intersection(Checks::INNER_MAY_DROP) | Checks::CHECK_DUPLICATES;
        Ok(true)
    }

    fn part(&mut self, Part { place, source }: Part<'_>) -> Option<Result<ReadResult>> {
        let (open, type_name) = (self.open.get()?, place.at.type_name);
        let written = match place.at.key {
            Key::Field(name) => open.field(name.text, source, type_name),
            Key::Entry(entry) => open.entry(entry, Offer { source, type_name }),
            Key::None => open.item(source, type_name),
        };
        Some(written.and_then(|()| self.add_fields(place.label)).map(|()| ReadResult::Written))
    }

    fn skip(&mut self, name: &'static str) -> Result<()> {
        self.open.get().map_or(Ok(()), |open| open.skipped(name))?;
        self.add_fields(Some(name))
    }
}
