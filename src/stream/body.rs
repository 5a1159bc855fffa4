//! Takes a container's parts, and passes on those that stay.
//!
//! The methods that are generic over a part's type are compiled for every field
//! type of the user's, and they are on the stack once for each level of nesting.
//! So they stay thin, and leave the deciding to `Part`.

use std::any::type_name;

use serde::{Serialize, Serializer};

use super::buffer::{Buffer, Kind};
use super::filter::{Outcome, Pass};
use super::label::Label;
use super::level::{Ending, Level};
use super::look::{Head, Want, Watcher, look};
use super::open::Route;
use super::outlet::Outlet;
use super::part::{Next, Part, Way};
use super::place::{Place, Triage};
use super::plan::Plan;
use super::site::{Child, Site, Source, Typed};
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::conventions::protocol;
use crate::conventions::type_name::{TypeName, is_std_collection, is_std_leaf};

pub(super) struct Body<S, O> {
    pub(super) out: Out<S, O>,
    pub(super) level: Level,
}

pub(super) enum Out<S, O> {
    Direct(O),
    /// The parts are counted or held, and the serializer is still unused.
    Waiting(S),
}

type Written<S> = Result<(), <S as Serializer>::Error>;

impl<S: Serializer, O: Outlet<S>> Body<S, O> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn open(
        site: &Site<'_>,
        out: S,
        kind: Kind,
        len: Option<usize>,
    ) -> Result<Self, S::Error> {
        let opened = Level::open(site, kind, len, out.is_human_readable());
        let (level, route) = attempt!(opened, |error| site.raise(error));
        let Route::Direct(announced) = route else {
            return Ok(Self { out: Out::Waiting(out), level });
        };
        let shown = match (kind.variant(), &level.extra) {
            (Some(_), Some(extra)) => extra.kind,
            _ => kind,
        };
        let is_real_map = matches!(kind, Kind::Map(name) if name.is_none() || len.is_some());
        let unknown =
            (is_real_map && protocol::is_ours::<S>()).then_some(protocol::UNKNOWN_MAP_LEN);
        Ok(Self { out: Out::Direct(attempt!(O::open(out, shown, announced.or(unknown)))), level })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn item<T: Serialize + ?Sized>(&mut self, site: &Site<'_>, value: &T) -> Written<S> {
        let label = Label::Item(self.level.position);
        self.level.position += 1;
        if self.level.busy == 0 {
            self.pass(site, site.place, label, value)
        } else {
            self.planned(site, label, value)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn member<T: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        value: &T,
    ) -> Written<S> {
        let is_left = match self.level.triage(site, label.name().unwrap_or_default()) {
            Triage::Pass => true,
            Triage::Skip => return self.skip(label),
            Triage::Look { .. } if is_std_collection(type_name::<T>()) => true,
            triage @ (Triage::Look { none, .. } | Triage::Included { none })
                if is_std_leaf(type_name::<T>())
                    || matches!(triage, Triage::Look { tags: false, .. }) =>
            {
                !none || attempt!(self.skip_none(site, label, value))
            }
            _ => return self.planned(site, label, value),
        };
        if is_left { self.pass(site, site.place.stray(), label, value) } else { Ok(()) }
    }

    /// A field that the source itself leaves out.
    #[inline]
    pub(super) fn skipped(&mut self, site: &Site<'_>, name: &'static str) -> Written<S> {
        match &self.level.extra {
            None => self.skip(Label::Field(name)),
            Some(_) if site.place.scope.picks => self.planned(site, Label::Field(name), &()),
            Some(_) => {
                attempt!(self.skip(Label::Field(name)));
                self.write_computed(site, Some(name))
            }
        }
    }

    /// Passes on a part that no rule touches.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pass<T: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        inside: &Place,
        label: Label<'_>,
        value: &T,
    ) -> Written<S> {
        self.level.tally.kept += 1;
        let Out::Direct(outlet) = &mut self.out else { return Ok(()) };
        let written = if is_std_leaf(type_name::<T>()) {
            outlet.put(label, value)
        } else {
            outlet
                .put(label, &Child::new(value, Site::new(inside, self.level.depth, type_name::<T>)))
        };
        attempt!(written, |error| self.level.unwind(site, label, error));
        Ok(())
    }

    #[inline]
    fn skip(&mut self, label: Label<'_>) -> Written<S> {
        match (&mut self.out, label) {
            (Out::Direct(outlet), Label::Field(name)) => outlet.skip(name),
            _ => Ok(()),
        }
    }

    /// Applies `exclude_none` alone, and says whether the member is still to be written.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn skip_none<T: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        value: &T,
    ) -> Result<bool, S::Error> {
        let human_readable = self.level.human_readable;
        let want = Want { inside: false, emptiness: false, human_readable };
        let mut pending = Pending { body: self, site, label, part: None, outcome: None };
        let head = look(value, want, &mut pending);
        attempt!(match (pending.outcome, head) {
            (Some(outcome), _) => outcome,
            (_, Ok(Head::None)) => self.skip(label),
            (_, Ok(_)) => return Ok(true),
            (_, Err(error)) => Err(self.level.fail(site, Some(label), error)),
        });
        Ok(false)
    }

    /// Takes a part through all the steps of the policy.
    #[inline(never)]
    fn planned<T: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        value: &T,
    ) -> Written<S> {
        let mut part = Part::default();
        if attempt!(self.examine(site, label, &mut part, value)) {
            return self.carry_out(site, label, &mut part, value);
        }
        Ok(())
    }

    /// Completes the plan, and says whether it is still to be carried out.
    #[inline]
    fn examine<T: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        part: &mut Part,
        value: &T,
    ) -> Result<bool, S::Error> {
        let want = match part.start(&self.level, site, label, &Typed(value)) {
            Ok(Next::Look(want)) => want,
            Ok(Next::Conclude) => return Ok(true),
            Ok(Next::Ignore) => return Ok(false),
            Ok(Next::Cut) => return self.cut(site, label),
            Err(error) => return Err(self.level.fail(site, Some(label), error)),
        };
        let mut pending = Pending { body: self, site, label, part: Some(part), outcome: None };
        let head = look(value, want, &mut pending);
        if let Some(outcome) = pending.outcome {
            attempt!(outcome);
            return Ok(false);
        }
        let settled = part.plan.settle(self.level.place(site), head);
        attempt!(settled, |error| self.level.fail(site, Some(label), error));
        Ok(true)
    }

    #[cold]
    fn cut(&mut self, site: &Site<'_>, label: Label<'_>) -> Result<bool, S::Error> {
        self.level.tally.kept += 1;
        if let Out::Direct(outlet) = &mut self.out {
            attempt!(outlet.put(label, &Buffer::None.replay(&site.place.run)));
        }
        Ok(false)
    }

    fn carry_out<T: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        part: &mut Part,
        value: &T,
    ) -> Written<S> {
        match (attempt!(self.conclude(site, label, part)), &mut self.out) {
            (Way::FromSource, Out::Direct(outlet)) => {
                let child = Child::new(value, part.site(&self.level, site, type_name::<T>));
                let written = outlet.put(part.shown(label), &child);
                attempt!(written, |error| self.level.unwind(site, label, error));
            }
            (Way::Skipped | Way::Counted, _) => {}
            _ => attempt!(self.substitute(site, label, part, &Typed(value))),
        }
        if self.level.extra.is_some() { self.after(site, label, part) } else { Ok(()) }
    }

    fn conclude(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        part: &mut Part,
    ) -> Result<Way, S::Error> {
        let way = part.conclude(&mut self.level, site, label, O::SHRINKS);
        let way = attempt!(way, |error| self.level.fail(site, Some(label), error));
        if way == Way::Skipped {
            attempt!(self.skip(label));
        }
        Ok(way)
    }

    /// Writes what stands in for a part, or holds the part.
    #[inline(never)]
    fn substitute(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        part: &Part,
        source: &dyn Source,
    ) -> Written<S> {
        let Self { out, level } = self;
        if let Out::Direct(outlet) = out {
            let written = outlet.put(part.shown(label), &part.stand_in(level, site, source));
            attempt!(written, |error| level.unwind(site, label, error));
        } else {
            attempt!(part.hold(level, site, label, source), |error| level.fail(
                site,
                Some(label),
                error
            ));
        }
        Ok(())
    }

    #[inline(never)]
    fn after(&mut self, site: &Site<'_>, label: Label<'_>, part: &mut Part) -> Written<S> {
        part.recycle(site);
        self.write_computed(site, Some(label.name().unwrap_or_default()))
    }

    /// Writes the computed fields that follow the member `anchor`, or with `None` all that are left.
    fn write_computed(&mut self, site: &Site<'_>, anchor: Option<&str>) -> Written<S> {
        while let Some(field) = self.level.next_computed(anchor) {
            let (label, mut part) = (Label::Field(field.name), Part::new(field.plan));
            Plan::track(self.level.place(site), label);
            if attempt!(self.conclude(site, label, &mut part)) == Way::ByStandIn {
                attempt!(self.substitute(site, label, &part, &field.value));
            }
            attempt!(self.after(site, label, &mut part));
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn close(self, site: &Site<'_>) -> Outcome<S> {
        let Self { out, level } = self;
        match out {
            Out::Direct(outlet) if level.extra.is_none() && level.keeps_promise(site) => {
                Ok(Pass::Done(attempt!(outlet.end())))
            }
            Out::Waiting(out) if level.only_counts => Ok(level.again(site, out)),
            out => Self { out, level }.close_with_care(site),
        }
    }

    #[inline(never)]
    fn close_with_care(mut self, site: &Site<'_>) -> Outcome<S> {
        attempt!(self.write_computed(site, None));
        let Self { out, mut level } = self;
        let written = match (out, &mut level.extra) {
            (Out::Waiting(out), Some(extra)) if extra.ending != Ending::Repeat => {
                attempt!(extra.make(site), |error| level.fail(site, None, error)).write(site, out)
            }
            (Out::Waiting(out), _) => return Ok(level.again(site, out)),
            (Out::Direct(outlet), _) => match level.keeps_promise(site) {
                true => outlet.end(),
                false => Err(level.fail(site, None, Level::changed())),
            },
        };
        level.retire(site);
        Ok(Pass::Done(attempt!(written)))
    }
}

/// A part that is being looked at.
struct Pending<'a, S: Serializer, O> {
    body: &'a mut Body<S, O>,
    site: &'a Site<'a>,
    label: Label<'a>,
    /// `None` if only `exclude_none` asks.
    part: Option<&'a mut Part>,
    /// Set once the part has been written from within the look.
    outcome: Option<Written<S>>,
}

impl<S: Serializer, O: Outlet<S>> Watcher for Pending<'_, S, O> {
    #[inline]
    fn tag(&mut self, newtype: &'static str) -> bool {
        match &mut self.part {
            Some(part) => part.plan.tag(self.body.level.place(self.site), newtype),
            None => true,
        }
    }

    #[inline]
    fn wants_rows(&mut self, source: TypeName, may_have_rows: bool) -> bool {
        self.body.level.wants_rows(self.site, source, may_have_rows)
    }

    fn take_rows<V: Serialize>(&mut self, head: Head, value: &V) {
        let Self { body, site, label, .. } = self;
        self.outcome = Some(match &mut self.part {
            None => body.pass(site, site.place.stray(), *label, value),
            Some(part) => match part.plan.settle(body.level.place(site), Ok(head)) {
                Ok(()) => body.carry_out(site, *label, part, value),
                Err(error) => Err(body.level.fail(site, Some(*label), error)),
            },
        });
    }
}
