//! Passes through `Some`, newtypes and tags, which add no step to a path.

use super::checks::Checks;
use super::hooks::is_record;
use super::out::{Out, Outcome, Part, Source};
use super::slot::{Reach, Slot};
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::conventions::tags::{self};
use crate::conventions::type_name::{Origin, TypeName};
use crate::event::{Wrapped, Wrapper};
use crate::rules::Transition;
use crate::selector::{Effects, Hits};

use crate::conventions::notes::set_tag_arrived;

impl Part<'_> {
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
        let edge = slot.run.edge(slot.state, Transition::Type(name), spare);
        let slot = &Slot { state: slot.run.rules.table.follow(slot.state, edge), ..*slot };
        if edge.hits.effects.is_empty() {
            return Part { slot, source }.read_inside(wrapper, type_name, out);
        }
        slot.with_hits(&edge.hits, |slot| {
            Part { slot, source }.read_inside(wrapper, type_name, out)
        })
    }

    /// Adds the selectors for the tags in `newtype`, and reads on.
    fn read_with_tags(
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

    /// Reads the value inside a tag's newtype.
    #[inline(never)]
    pub(super) fn read_tagged(
        self,
        newtype: &'static str,
        type_name: TypeName,
        out: Out<'_, '_>,
    ) -> Result<Outcome> {
        let part = Part { source: &Arrived(self.source), ..self };
        match is_spare_copy(self.slot, newtype) {
            true => Part { slot: &Slot { type_name, ..*self.slot }, ..part }.read(out),
            false => part.read_with_tags(newtype, type_name, out),
        }
    }
}

impl Slot<'_> {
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
}

/// The value inside a tag, which is told each time it is entered that its tag has arrived.
struct Arrived<'a>(&'a dyn Source);

impl Source for Arrived<'_> {
    fn read(&self, slot: &Slot<'_>, out: Out<'_, '_>) -> Result<Outcome> {
        set_tag_arrived(true);
        self.0.read(slot, out)
    }
}

/// Whether this tag is a member's copy of one that its container has shown to the rules itself.
fn is_spare_copy(slot: &Slot<'_>, newtype: &str) -> bool {
    let Some(original) = tags::original_of(newtype) else { return false };
    let mut around = slot.chain().flat_map(|(_, parent)| parent.slot.at.wrappers());
    around.any(|wrapper| wrapper.newtype().is_some_and(|it| it == original || it == newtype))
}

/// A value whose tag has come by another way than around it.
pub(super) struct Retagged<'a>(pub(super) &'static str, pub(super) &'a dyn Source);

impl Source for Retagged<'_> {
    fn read(&self, slot: &Slot<'_>, out: Out<'_, '_>) -> Result<Outcome> {
        Part { slot, source: self.1 }.read_with_tags(self.0, slot.type_name, out)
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
