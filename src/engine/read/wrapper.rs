//! Passes through `Some`, newtypes and tags, which add no step to a path.

use super::source::Source;
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::conventions::private::holds;
use crate::conventions::tags;
use crate::conventions::type_name::{Origin, TypeName};
use crate::engine::context::checks::Checks;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::scope::ActiveRules;
use crate::engine::decide::part::Part;
use crate::engine::interop::stacking::Arrived;
use crate::engine::write::out::Out;
use crate::event::{At, Wrapped, Wrapper};
use crate::rules::Transition;
use crate::selector::{Effects, Hits};

/// The wrappers around a value, innermost first.
pub(in crate::engine) type Wrappers = smallvec::SmallVec<[Wrapper; 4]>;

/// Whether the record factory gets a newtype of this name.
pub(in crate::engine) fn is_record(newtype: &str) -> bool {
    !tags::is_tag(newtype) && holds(newtype).is_none()
}

impl Part<'_> {
    /// Goes on to the value inside a wrapper, from rung 3. It keeps the wrapper's key and path.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn enter_wrapper(
        self,
        wrapper: Wrapper,
        type_name: TypeName,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        let link = Wrapped::around(&self.place.at, wrapper);
        let mut place = *self.place;
        place.at.wrapped = Some(&link);
        place.at.type_name = self.place.run.noted(self.place.checks, type_name);
        attempt!(place.pass_wrapper(wrapper));
        Part { place: &place, source: self.source }.match_type(out)
    }

    /// Enters the value inside the newtype `name`, where the selectors for that type start.
    #[inline(never)]
    pub(in crate::engine) fn enter_named(
        self,
        name: &'static str,
        type_name: TypeName,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        let (run, spare) = (self.place.run, &mut None);
        let edge = run.edge(self.place.state, Transition::Type(name), spare);
        let place = &Place { state: run.rules.table.follow(self.place.state, edge), ..*self.place };
        Part { place, ..self }.enter_matched(name, &edge.hits, type_name, out)
    }

    /// Enters the value inside a tag's newtype.
    #[inline(never)]
    pub(in crate::engine) fn enter_tagged(
        self,
        newtype: &'static str,
        type_name: TypeName,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        let part = Part { source: &Arrived(self.source), ..self };
        if !is_spare_copy(self.place, newtype) {
            return part.match_tags(newtype, type_name, out);
        }
        let at =
            At { type_name: self.place.run.noted(self.place.checks, type_name), ..self.place.at };
        Part { place: &self.place.with_at(at), ..part }.match_type(out)
    }

    /// Adds the selectors for the tags that `newtype` names, and goes on to the value inside.
    pub(in crate::engine) fn match_tags(
        self,
        newtype: &'static str,
        type_name: TypeName,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        let (place, mut hits) = (self.place, Hits::default());
        if let Out::Sink(sink) = out
            && sink.stops_at(newtype)
        {
            return Ok(ReadResult::Written);
        }
        for tag in tags::names(newtype).filter(|_| !place.run.late_effects().is_empty()) {
            if place.scope.has_selectors() {
                place.run.rules.matcher().match_tag(tag, &mut hits);
            }
            if place.run.is_repr() && place.scope.active != ActiveRules::Nothing {
                hits.effects |= guard(place, tag);
            }
        }
        let mut place = *place;
        place.note_inner_match(&hits);
        Part { place: &place, ..self }.enter_matched(newtype, &hits, type_name, out)
    }

    fn enter_matched(
        self,
        newtype: &'static str,
        hits: &Hits,
        type_name: TypeName,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        let mut enter = |place: &Place<'_>| {
            Part { place, ..self }.enter_wrapper(Wrapper::Newtype(newtype), type_name, out)
        };
        if hits.effects.is_empty() { enter(self.place) } else { self.place.with_hits(hits, enter) }
    }
}

impl Place<'_> {
    /// Updates the checks for the inside of a wrapper. `Some(None)` is not `None` to
    /// `exclude_none`.
    #[inline]
    fn pass_wrapper(&mut self, wrapper: Wrapper) -> Result<()> {
        match wrapper {
            Wrapper::Some => self.checks = self.checks - Checks::DROP_IF_NONE,
            Wrapper::Newtype(name) if self.run.rules.settings.record_factory.is_some() => {
                self.checks |= Checks::IN_RECORD
                    .when(self.scope.active == ActiveRules::All && is_record(name));
            }
            Wrapper::Newtype(_) => {}
        }
        self.depth = self.depth.in_wrapper()?;
        self.run.stack.check()
    }

    /// Calls `then` with this place inside more `wrappers`, which no rule looks at.
    pub(in crate::engine) fn inside<R>(
        &self,
        wrappers: &[Wrapper],
        then: &mut dyn FnMut(&Place<'_>) -> R,
    ) -> R {
        let Some((&wrapper, inner)) = wrappers.split_last() else { return then(self) };
        let link = Wrapped::around(&self.at, wrapper);
        self.with_at(At { wrapped: Some(&link), ..self.at }).inside(inner, then)
    }
}

/// A source inside wrappers, innermost first, that the rules have seen already.
pub(crate) struct Rewrapped<'a>(pub(crate) &'a [Wrapper], pub(crate) &'a dyn Source);

impl Source for Rewrapped<'_> {
    fn read(&self, place: &Place<'_>, out: &mut Out<'_>) -> Result<ReadResult> {
        let Some((outermost, inner)) = self.0.split_last() else { return self.1.read(place, out) };
        let source = &Rewrapped(inner, self.1);
        place.inside(&[*outermost], &mut |place| Part { place, source }.serialize(out))
    }
}

/// Whether this tag only repeats one on a container around it. A tagged container copies its tag to
/// its members, since `flatten` would lose it. If the original has arrived, the rules have acted on
/// it already.
fn is_spare_copy(place: &Place<'_>, newtype: &str) -> bool {
    let Some(original) = tags::original_of(newtype) else { return false };
    let mut around = place.frames().flat_map(|frame| frame.place.at.links());
    around.any(|link| link.wrapper.newtype().is_some_and(|it| it == original || it == newtype))
}

/// What a repr does about a tag. `no_repr` leaves out the member that it is on, and masks a value
/// that has it inside its own type.
fn guard(place: &Place<'_>, tag: &str) -> Effects {
    let is_on_member = place.label.and(place.at.key.text()).is_some()
        && place.at.wrappers().all(Wrapper::is_tag)
        && (place.at.wrapped.is_some() || place.run.origin(place.at.type_name) == Origin::Hidden);
    match tag {
        tags::NO_REPR if is_on_member => Effects::EXCLUDE,
        tags::NO_REPR | tags::SECRET => Effects::GUARD,
        _ => Effects::default(),
    }
}
