//! Decides about one value: before it is entered, at each wrapper, and at its first event.

use super::announce::ON_ANNOUNCING;
use super::audit::Reason;
use super::checks::Checks;
use super::hooks::is_record;
use super::out::{Looker, Out, Outcome, Part, Source};
use super::slot::{Reach, Slot};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::forward::attempt;
use crate::base::text::{Quoted, is_name};
use crate::conventions::notes::ValueNote;
use crate::conventions::tags::{self, Newtypes};
use crate::conventions::type_name::{Origin, TypeName, may_read_input};
use crate::event::{Discard, Leaf, Scalar, Wrapped, Wrapper};
use crate::rules::{Edge, Step};
use crate::selector::{Effects, Hits};
use crate::value::Value;

impl Part<'_> {
    /// Reads the value into `out`, unless its slot or its Rust type hides it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read(self, mut out: Out<'_, '_>) -> Result<Outcome> {
        let is_direct =
            !self.slot.checks.has(Checks::TYPES | Checks::HIT) || self.slot.is_plain(&out);
        let outcome = match is_direct && !matches!(out, Out::Pull(_)) {
            true => self.source.read(self.slot, out.by_ref()),
            false => self.consider(out.by_ref()),
        };
        match outcome {
            Ok(Outcome::Counted | Outcome::Computes) | Err(_) => self.follow_up(outcome, out),
            _ => outcome,
        }
    }

    /// Reads a value that is known to need no decision before it is entered.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn read_plainly(self, mut out: Out<'_, '_>) -> Result<Outcome> {
        match self.source.read(self.slot, out.by_ref()) {
            outcome @ (Ok(Outcome::Counted | Outcome::Computes) | Err(_)) => {
                self.follow_up(outcome, out)
            }
            outcome => outcome,
        }
    }

    /// Reads the value again if it has asked for that, and gives an error its place.
    #[cold]
    fn follow_up(self, outcome: Result<Outcome>, mut out: Out<'_, '_>) -> Result<Outcome> {
        let outcome = match outcome {
            Ok(cause) => self.enter_again(cause, out.by_ref()),
            failed => failed,
        };
        outcome.map_err(|error| {
            if let Out::Push(sink) = out {
                sink.failed(&self.slot.at, self.slot.depth.containers());
            }
            self.slot.locate(error)
        })
    }

    #[inline(never)]
    fn consider(self, out: Out<'_, '_>) -> Result<Outcome> {
        let Self { slot, source } = self;
        if !slot.checks.has(Checks::TYPES) || slot.is_plain(&out) {
            return self.hide_or_enter(out);
        }
        let spare = &mut None;
        let edge = slot.run.edge(slot.state, Step::RustType((slot.type_name)()), spare);
        if let (Origin::Hidden, Some(note)) = (edge.origin, ValueNote::take()) {
            return self.as_noted(note, out);
        }
        let typed = Wrapped { wrapper: Wrapper::Type(slot.type_name), outer: slot.at.wrapped };
        let mut slot = Slot { state: slot.run.rules.table.follow(slot.state, edge), ..*slot };
        if slot.records_type(&out) {
            slot.at.wrapped = Some(&typed);
        }
        if edge.hits.effects.is_empty() {
            return Part { slot: &slot, source }.hide_or_enter(out);
        }
        // `None` is no value of a user's type, so that type's mask needs no look for it.
        let is_masked = edge.origin.name().is_some() && edge.hits.effects.has(Effects::REDACT);
        slot.checks = slot.checks - Checks::NONE.when(is_masked);
        slot.with_hits(&edge.hits, |hit| {
            // A look past this very mask comes by here again.
            let slot = &Slot { checks: hit.checks | slot.checks.only(Checks::PAST_MASK), ..*hit };
            Part { slot, source }.hide_or_enter(out)
        })
    }

    /// The value comes from an inner policy, which has said what type it stands in for.
    #[inline(never)]
    fn as_noted(self, note: ValueNote, out: Out<'_, '_>) -> Result<Outcome> {
        Part { slot: &Slot { type_name: note.type_name, ..*self.slot }, ..self }.consider(out)
    }

    #[inline]
    fn hide_or_enter(self, out: Out<'_, '_>) -> Result<Outcome> {
        let effects = self.slot.hits.effects;
        if effects.has(Effects::EXCLUDE) && self.slot.parent.is_none() {
            self.slot.note_dropped(Reason::Excluded);
            self.slot.send_in_place(Value::None, out)
        } else if effects.has(Effects::EXCLUDE) {
            Ok(self.leave_out(Reason::Excluded))
        } else if self.slot.is_masked() {
            self.mask(out)
        } else if effects.has(Effects::UNSURE) && !effects.has(Effects::HIDING) {
            Err(unsure(self.slot))
        } else {
            self.enter(out)
        }
    }

    /// Drops the value without a look at it.
    pub(super) fn leave_out(self, reason: Reason) -> Outcome {
        self.pass_over();
        self.slot.dropped(reason)
    }

    /// A value that reads from an input must be entered even if it does not go out, or its data
    /// would be taken for the next value's.
    #[inline]
    pub(super) fn pass_over(self) {
        let is_field = self.slot.parent.is_some_and(|it| it.container.kind.has_fields());
        if !is_field && may_read_input((self.slot.type_name)()) {
            let slot = &self.slot.sealed(Reach::Nothing, self.slot.type_name);
            // A broken input fails again at the next value, and any other failure is not ours.
            drop(
                Part { slot, ..self }
                    .enter(Out::Push(&mut (&mut Discard as _)))
                    .map_err(|it| slot.run.recover(it)),
            );
        }
    }

    /// To be dropped wins over being masked, so the value may need a look.
    #[inline(never)]
    fn mask(self, mut out: Out<'_, '_>) -> Result<Outcome> {
        let slot = self.slot;
        let may_have_tag = || {
            slot.run.late_effects().has(Effects::EXCLUDE)
                && slot.origin_as_noted() == Origin::Hidden
        };
        if slot.checks.has(Checks::SHAPE) || may_have_tag() {
            if let gone @ (Outcome::Dropped | Outcome::Absent) =
                self.glance(slot.checks, &mut Glance::default())
            {
                return Ok(gone);
            }
        } else {
            self.pass_over();
        }
        slot.send_mask(&mut out)
    }

    /// Looks whether the value would stay under `checks`. One that fails counts as staying.
    pub(super) fn glance(self, checks: Checks, glance: &mut Glance<'_>) -> Outcome {
        let checks = (checks | Checks::PAST_MASK) - Checks::PRUNE - Checks::WAIT;
        let (part, _note) =
            (Part { slot: &Slot { checks, ..*self.slot }, ..self }, ValueNote::keep());
        part.read(Out::Look(&mut (glance as _))).unwrap_or_else(|error| {
            self.slot.run.recover(error);
            Outcome::Sent
        })
    }

    /// Reads the value inside a wrapper, whose slot this still is.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn read_inside(
        self,
        wrapper: Wrapper,
        type_name: TypeName,
        out: Out<'_, '_>,
    ) -> Result<Outcome> {
        let wrapped = Wrapped { wrapper, outer: self.slot.at.wrapped };
        let mut slot = *self.slot;
        (slot.at.wrapped, slot.type_name) = (Some(&wrapped), type_name);
        attempt!(slot.pass_wrapper(wrapper));
        Part { slot: &slot, source: self.source }.read(out)
    }

    /// Reads the value inside the newtype `name`, where the selectors for that type start.
    #[inline(never)]
    pub(super) fn read_selected(
        self,
        name: &'static str,
        type_name: TypeName,
        out: Out<'_, '_>,
    ) -> Result<Outcome> {
        let Self { slot, source } = self;
        let (spare, wrapper) = (&mut None, Wrapper::Newtype(name));
        let edge = slot.run.edge(slot.state, Step::Type(name), spare);
        let slot = &Slot { state: slot.run.rules.table.follow(slot.state, edge), ..*slot };
        if edge.hits.effects.is_empty() {
            return Part { slot, source }.read_inside(wrapper, type_name, out);
        }
        slot.with_hits(&edge.hits, |slot| {
            Part { slot, source }.read_inside(wrapper, type_name, out)
        })
    }

    /// Reads the value inside a tag's newtype.
    pub(super) fn read_tagged(
        self,
        newtype: &'static str,
        type_name: TypeName,
        mut out: Out<'_, '_>,
    ) -> Result<Outcome> {
        let Self { slot, source } = self;
        if let Out::Look(looker) = &mut out
            && looker.stops_at(newtype)
        {
            return Ok(Outcome::Sent);
        }
        let mut hits = Hits::default();
        for tag in tags::names(newtype).filter(|_| !slot.run.late_effects().is_empty()) {
            if slot.scope.has_selectors() {
                slot.run.rules.matcher().match_tag(tag, &mut hits);
            }
            if slot.run.is_repr() && slot.scope.reach != Reach::Nothing {
                hits.effects |= guard(slot, tag);
            }
        }
        slot.with_hits(&hits, |slot| {
            Part { slot, source }.read_inside(Wrapper::Newtype(newtype), type_name, out)
        })
    }
}

/// A value whose tag has come by another way than around it.
pub(super) struct Retagged<'a>(pub(super) &'static str, pub(super) &'a dyn Source);

impl Source for Retagged<'_> {
    fn read(&self, slot: &Slot<'_>, out: Out<'_, '_>) -> Result<Outcome> {
        Part { slot, source: self.1 }.read_tagged(self.0, slot.type_name, out)
    }
}

/// What a repr does about a tag. `no_repr` leaves out the member that it is on, and masks a value
/// that has it inside its own type.
fn guard(slot: &Slot<'_>, tag: &str) -> Effects {
    let is_on_member = slot.label.is_some()
        && slot.at.key.text().is_some()
        && slot.at.wrappers().all(|it| it.newtype().is_some_and(tags::is_tag))
        && (slot.at.wrapped.is_some() || slot.origin_as_noted() == Origin::Hidden);
    match tag {
        tags::NO_REPR if is_on_member => Effects::EXCLUDE,
        tags::NO_REPR | tags::SECRET => Effects::GUARD,
        _ => Effects::default(),
    }
}

#[cold]
fn unsure(slot: &Slot<'_>) -> Error {
    let name = slot.label.unwrap_or("name");
    let selector =
        if is_name(name) { format!("**.{name}") } else { format!("**[{}]", Quoted(name)) };
    let message = format_args!(
        "a type selector may name this member, but serde does not show which struct it belongs \
         to; select it by its path instead, as in {selector}"
    );
    Error::new(ErrorKind::Unsupported, message)
}

/// A look that keeps what has matched the value.
#[derive(Default)]
pub(super) struct Glance<'a> {
    /// The tag at which to stop.
    pub(super) wanted: Option<&'a str>,
    pub(super) hits: Option<Hits>,
    pub(super) tags: Newtypes,
}

impl Glance<'_> {
    pub(super) fn has_found(&self) -> bool {
        self.tags
            .iter()
            .flat_map(|newtype| tags::names(newtype))
            .any(|tag| Some(tag) == self.wanted)
    }
}

impl Looker for Glance<'_> {
    fn see(&mut self, slot: &Slot<'_>, _: Option<Leaf<'_>>) -> Result<()> {
        self.hits.get_or_insert_with(|| slot.hits.clone());
        Ok(())
    }

    fn stops_at(&mut self, newtype: &'static str) -> bool {
        self.tags.push(newtype);
        self.has_found()
    }
}

impl Slot<'_> {
    /// Whether neither a selector nor the value's Rust type keeps it from simply being entered.
    #[inline]
    fn is_plain(&self, out: &Out<'_, '_>) -> bool {
        let is_typed = || {
            let is_selected = self.run.rules.selects_types()
                && self.is_moved_by(self.run.edge(
                    self.state,
                    Step::RustType((self.type_name)()),
                    &mut None,
                ));
            is_selected || ValueNote::peek().is_some() || self.records_type(out)
        };
        !self
            .hits
            .effects
            .has(Effects::EXCLUDE | Effects::REDACT | Effects::GUARD | Effects::UNSURE)
            && !(self.checks.has(Checks::TYPES) && is_typed())
    }

    /// Where the value's `Serialize` comes from, looking through an inner policy.
    pub(super) fn origin_as_noted(&self) -> Origin {
        self.run.origin(self.type_as_noted()())
    }

    pub(super) fn type_as_noted(&self) -> TypeName {
        let note =
            ValueNote::peek().filter(|_| self.run.origin((self.type_name)()) == Origin::Hidden);
        note.map_or(self.type_name, |note| note.type_name)
    }

    /// Whether some selector starts at the type `name`, or is that type.
    #[inline]
    pub(super) fn is_selected_as(&self, name: &'static str) -> bool {
        self.checks.has(Checks::TYPES)
            && self.run.rules.selects_types()
            && self.run.with_edge(self.state, Step::Type(name), |edge| self.is_moved_by(edge))
    }

    #[inline]
    fn is_moved_by(&self, edge: &Edge) -> bool {
        !edge.hits.effects.is_empty()
            || !std::ptr::eq(self.run.rules.table.follow(self.state, edge), self.state)
    }

    /// Whether the Rust type goes onto a tape, for an outer policy.
    #[inline]
    fn records_type(&self, out: &Out<'_, '_>) -> bool {
        self.run.is_overheard() && matches!(out, Out::Tape(_) | Out::Look(_))
    }

    #[inline]
    fn pass_wrapper(&mut self, wrapper: Wrapper) -> Result<()> {
        match wrapper {
            Wrapper::Some => self.checks = self.checks - Checks::NONE,
            Wrapper::Newtype(name) if self.run.rules.settings.record_factory.is_some() => {
                self.checks |=
                    Checks::IN_RECORD.when(self.scope.reach == Reach::All && is_record(name));
            }
            _ => {}
        }
        self.depth = self.depth.in_wrapper()?;
        self.run.stack.check()
    }

    #[inline]
    pub(super) fn dropped(&self, reason: Reason) -> Outcome {
        self.note_dropped(reason);
        Outcome::Dropped
    }

    /// Sends a leaf, if the rules let it stay.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn leaf(&self, leaf: Leaf<'_>, mut out: Out<'_, '_>) -> Result<Outcome> {
        let of_its_kind = match leaf {
            Leaf::Scalar(Scalar::None | Scalar::Unit) => Checks::NONE,
            Leaf::Scalar(Scalar::UnitStruct(_)) | Leaf::UnitVariant(_) => Checks::TYPES,
            Leaf::Scalar(Scalar::Char(_)) => Checks::STRINGS,
            Leaf::Scalar(_) => Checks::NOTHING,
            _ => Checks::EMPTY | Checks::STRINGS,
        };
        let of_all = Checks::ON_THE_WAY | Checks::HIT | Checks::IN_RECORD | ON_ANNOUNCING;
        if self.checks.has(of_all | of_its_kind) {
            if self.checks.only(of_its_kind).has(Checks::NONE) && !self.checks.has(Checks::AUDIT) {
                return Ok(Outcome::Dropped);
            }
            return self.match_leaf(leaf, out);
        }
        out.leaf(self, leaf).map(|()| Outcome::Sent)
    }

    /// Adds the selectors `<str>`, and `<Type>` by serde's name for the leaf.
    #[inline(never)]
    fn match_leaf(&self, leaf: Leaf<'_>, out: Out<'_, '_>) -> Result<Outcome> {
        match leaf {
            Leaf::Str(_) | Leaf::Displayed(..) | Leaf::Scalar(Scalar::Char(_))
                if self.checks.has(Checks::STRINGS) =>
            {
                self.with_hits(&self.run.rules.on_strings, |slot| slot.judge_leaf(leaf, out))
            }
            Leaf::Scalar(Scalar::UnitStruct(name))
            | Leaf::UnitVariant(&crate::conventions::VariantId { enum_name: name, .. })
                if self.checks.has(Checks::TYPES) =>
            {
                self.run.with_edge(self.state, Step::Type(name), |edge| {
                    self.with_hits(&edge.hits, |slot| slot.judge_leaf(leaf, out))
                })
            }
            _ => self.judge_leaf(leaf, out),
        }
    }

    #[inline(never)]
    fn judge_leaf(&self, leaf: Leaf<'_>, mut out: Out<'_, '_>) -> Result<Outcome> {
        let reason = match leaf {
            _ if self.hits.effects.has(Effects::EXCLUDE) => Some(Reason::Excluded),
            _ if self.checks.has(Checks::ON_THE_WAY) => Some(Reason::Outside),
            Leaf::Scalar(Scalar::None | Scalar::Unit) if self.checks.has(Checks::NONE) => {
                Some(Reason::Unfilled("exclude_none"))
            }
            Leaf::Str("") | Leaf::Displayed("", _) | Leaf::Bytes([])
                if self.checks.has(Checks::EMPTY) =>
            {
                Some(Reason::Unfilled("exclude_empty"))
            }
            _ => None,
        };
        if let Some(reason) = reason {
            return Ok(self.dropped(reason));
        }
        if self.is_masked() {
            return self.send_mask(&mut out);
        }
        self.announce(&mut out)?;
        if !out.is_look() {
            self.note_exposed();
        }
        match &mut out {
            _ if !self.is_hooked() => out.leaf(self, leaf).map(|()| Outcome::Sent),
            Out::Look(looker) => looker.see(self, None).map(|()| Outcome::Sent),
            _ => self.deliver(leaf.to_value()?, &mut out),
        }
    }
}
