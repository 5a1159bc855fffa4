//! What is decided about a part that needs a plan, whatever its type and the output's.

use super::buffer::Buffer;
use super::finish::StandIn;
use super::label::Label;
use super::level::{Level, NewName};
use super::look::Want;
use super::place::Place;
use super::plan::{Fate, Plan};
use super::site::{Site, Source};
use crate::base::error::Result;
use crate::conventions::type_name::TypeName;
use crate::policy::Effects;

#[derive(Default)]
pub(super) struct Part {
    pub(super) plan: Plan,
    name: Option<NewName>,
    /// Its place, if that is not the container's own.
    place: Option<Place>,
}

/// What must happen before a part's fate is known.
pub(super) enum Next {
    /// The container takes no more parts.
    Ignore,
    /// It is the first part past repr's limit, which prints as `...` whatever it is.
    Cut,
    Look(Want),
    Conclude,
}

/// How a part goes out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Skipped,
    /// It stays, and this pass only counts it.
    Counted,
    FromSource,
    ByStandIn,
}

impl Part {
    pub(super) fn new(plan: Plan) -> Self {
        Self { plan, name: None, place: None }
    }

    /// Decides all that can be told without looking at the value.
    pub(super) fn start(
        &mut self,
        level: &Level,
        site: &Site<'_>,
        label: Label<'_>,
        source: &dyn Source,
    ) -> Result<Next> {
        if level.ignores_parts() {
            return Ok(Next::Ignore);
        }
        level.plan(site, label, source, &mut self.plan)?;
        if level.is_full() && self.plan.fate() != Fate::Dropped {
            return Ok(Next::Cut);
        }
        let want = self.plan.want(level.place(site), source.type_name(), level.human_readable);
        Ok(want.filter(|_| !level.is_transparent()).map_or(Next::Conclude, Next::Look))
    }

    /// Settles the part's fate, name and place. `shrinks` says whether it can be left out.
    pub(super) fn conclude(
        &mut self,
        level: &mut Level,
        site: &Site<'_>,
        label: Label<'_>,
        shrinks: bool,
    ) -> Result<Way> {
        let (plan, place) = (&mut self.plan, level.place(site));
        let fate = plan.conclude(place, place.steps + 1)?;
        if fate == Fate::Dropped && shrinks {
            return Ok(Way::Skipped);
        }
        level.tally.kept += 1;
        if level.only_counts {
            return Ok(Way::Counted);
        }
        if level.extra.is_some() {
            self.name = level.rename(site, label, plan)?;
        }
        if fate == Fate::Kept && !level.is_transparent() {
            self.place = plan.inner_place(level.place(site), 1);
        }
        let is_plain = fate == Fate::Kept
            && plan.replacement.is_none()
            && !plan.is_computed
            && !plan.hits.effects.has(Effects::TRANSFORM);
        Ok(if is_plain { Way::FromSource } else { Way::ByStandIn })
    }

    /// The label under which it goes out.
    #[inline]
    pub(super) fn shown<'a>(&'a self, label: Label<'a>) -> Label<'a> {
        self.name.as_ref().map_or(label, NewName::label)
    }

    pub(super) fn site<'a>(
        &'a self,
        level: &'a Level,
        site: &Site<'a>,
        type_name: TypeName,
    ) -> Site<'a> {
        let owner = level.extra.as_ref().and_then(|extra| extra.owner.as_ref());
        let place = self.place.as_ref().unwrap_or(level.place(site));
        Site {
            owner: owner.filter(|_| level.is_variant_step()),
            ..Site::new(place, level.depth, type_name)
        }
    }

    /// What goes out in place of `source`.
    pub(super) fn stand_in<'a>(
        &'a self,
        level: &'a Level,
        site: &Site<'a>,
        source: &'a dyn Source,
    ) -> StandIn<'a> {
        let source = self.plan.replacement.as_ref().map_or(source, |value| value);
        StandIn { plan: &self.plan, source, site: self.site(level, site, source.type_name()) }
    }

    /// Evaluates the part, and keeps it until the container ends.
    pub(super) fn hold(
        &self,
        level: &mut Level,
        site: &Site<'_>,
        label: Label<'_>,
        source: &dyn Source,
    ) -> Result<()> {
        let human_readable = level.place(site).scope.human_readable;
        let held = self.stand_in(level, site, source).make(human_readable);
        level.hold(self.shown(label), held)
    }

    pub(super) fn recycle(&mut self, site: &Site<'_>) {
        if let Some(NewName::Flat(Buffer::FlatField(text))) = self.name.take() {
            site.place.run.spare_text.set(text);
        }
    }
}
