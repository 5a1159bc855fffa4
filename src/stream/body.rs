//! Takes a container's parts, and passes on those that stay.
//!
//! The methods that are generic over a part's type are compiled for every field
//! type of the user's, so they stay thin and leave the deciding to `Plan`.

use std::any::type_name;

use serde::{Serialize, Serializer};

use super::buffer::{Buffer, Kind};
use super::filter::Pass;
use super::finish::StandIn;
use super::label::Label;
use super::level::{Ending, Level, NewName};
use super::look::{Head, Want, Watcher, look};
use super::open::Route;
use super::outlet::Outlet;
use super::place::Place;
use super::plan::{Fate, Plan};
use super::site::{Child, Site, Source, Typed};
use crate::error::{Error, Result};
use crate::policy::Effects;
use crate::protocol;
use crate::type_name::TypeName;

pub(super) struct Body<S, O> {
    pub(super) out: Out<S, O>,
    pub(super) level: Level,
}

pub(super) enum Out<S, O> {
    Direct(O),
    Counting(S),
    Deferred(S),
}

/// How a part that stays is to be written.
#[derive(Default)]
struct Order {
    name: Option<NewName>,
    place: Option<Place>,
}

impl<S: Serializer, O: Outlet<S>> Body<S, O> {
    #[inline]
    pub(super) fn open(
        site: &Site<'_>,
        out: S,
        kind: Kind,
        len: Option<usize>,
    ) -> Result<Self, S::Error> {
        let (level, route) = Level::open(site, kind, len, out.is_human_readable())
            .map_err(|error| site.raise(error))?;
        let out = match route {
            Route::Count => Out::Counting(out),
            Route::Deferred => Out::Deferred(out),
            Route::Direct(announced) => {
                let shown = match kind.variant() {
                    Some(_) => level.extra.as_ref().map_or(kind, |extra| extra.kind),
                    None => kind,
                };
                let is_real_map =
                    matches!(kind, Kind::Map(name) if name.is_none() || len.is_some());
                let unknown =
                    (is_real_map && protocol::is_ours::<S>()).then_some(protocol::UNKNOWN_MAP_LEN);
                Out::Direct(O::open(out, shown, announced.or(unknown))?)
            }
        };
        Ok(Self { out, level })
    }

    #[inline]
    pub(super) fn item<T: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        value: &T,
    ) -> Result<(), S::Error> {
        let label = Label::Item(self.level.position);
        self.level.position += 1;
        if self.level.is_busy(label) {
            self.planned(site, label, value)
        } else {
            self.pass(site, label, value)
        }
    }

    #[inline]
    pub(super) fn member<T: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        value: &T,
    ) -> Result<(), S::Error> {
        if self.level.is_busy(label) {
            return self.planned(site, label, value);
        }
        if site.place.shortcuts.drops_none {
            let want =
                Want { inside: false, emptiness: false, human_readable: self.level.human_readable };
            let mut pending = Pending { body: self, site, label, plan: None, outcome: None };
            match (look(value, want, &mut pending), pending.outcome) {
                (_, Some(outcome)) => return outcome,
                (Ok(Head::None), _) => return self.skip(label),
                (Ok(_), _) => {}
                (Err(error), _) => return Err(self.fail(site, label, error)),
            }
        }
        self.pass(site, label, value)
    }

    /// A field that the source itself leaves out.
    #[inline]
    pub(super) fn skipped(&mut self, site: &Site<'_>, name: &'static str) -> Result<(), S::Error> {
        match &self.level.extra {
            None => self.skip(Label::Field(name)),
            Some(_) if site.place.scope.picks => self.planned(site, Label::Field(name), &()),
            Some(_) => {
                self.skip(Label::Field(name))?;
                self.write_computed(site, Some(name))
            }
        }
    }

    /// Passes on a part that no rule touches.
    #[inline]
    fn pass<T: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        value: &T,
    ) -> Result<(), S::Error> {
        self.level.tally.kept += 1;
        let Out::Direct(outlet) = &mut self.out else { return Ok(()) };
        let child = Child::new(value, Site::new(site.place, self.level.depth, type_name::<T>));
        outlet.put(label, &child).inspect_err(|_| self.level.unwind(site, label))
    }

    #[inline]
    fn skip(&mut self, label: Label<'_>) -> Result<(), S::Error> {
        match (&mut self.out, label) {
            (Out::Direct(outlet), Label::Field(name)) => outlet.skip(name),
            _ => Ok(()),
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn fail(&self, site: &Site<'_>, label: Label<'_>, error: Error) -> S::Error {
        site.raise(self.level.segments(Some(label)).fold(error, Error::within))
    }

    /// Takes a part through all the steps of the policy.
    #[inline(never)]
    fn planned<T: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        value: &T,
    ) -> Result<(), S::Error> {
        let mut plan = Plan::default();
        match self.start_plan(site, label, &Typed(value), &mut plan)? {
            Next::Done => return Ok(()),
            Next::Write => {}
            Next::Look(want) => {
                let mut pending =
                    Pending { body: self, site, label, plan: Some(&mut plan), outcome: None };
                let head = look(value, want, &mut pending);
                if let Some(outcome) = pending.outcome {
                    return outcome;
                }
                self.settle(site, label, &mut plan, head)?;
            }
        }
        self.carry_out(site, label, &mut plan, value)
    }

    fn start_plan(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        source: &dyn Source,
        plan: &mut Plan,
    ) -> Result<Next, S::Error> {
        if self.level.ignores_parts() {
            return Ok(Next::Done);
        }
        *plan =
            self.level.plan(site, label, source).map_err(|error| self.fail(site, label, error))?;
        if self.level.is_full() && plan.fate() != Fate::Dropped {
            // repr prints `...` for the first part past its limit, whatever that is.
            self.level.tally.kept += 1;
            if let Out::Direct(outlet) = &mut self.out {
                outlet.put(label, &Buffer::None.replay(&site.place.run))?;
            }
            return Ok(Next::Done);
        }
        let want = plan.want(self.level.place(site), source.type_name(), self.level.human_readable);
        Ok(want.filter(|_| !self.level.is_transparent()).map_or(Next::Write, Next::Look))
    }

    fn settle(
        &self,
        site: &Site<'_>,
        label: Label<'_>,
        plan: &mut Plan,
        head: Result<Head>,
    ) -> Result<(), S::Error> {
        plan.settle(self.level.place(site), head).map_err(|error| self.fail(site, label, error))
    }

    fn carry_out<T: Serialize + ?Sized>(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        plan: &mut Plan,
        value: &T,
    ) -> Result<(), S::Error> {
        let mut order = Order::default();
        if self.dispose(site, label, plan, &Typed(value), &mut order)?
            && let Out::Direct(outlet) = &mut self.out
        {
            let child = Child::new(
                value,
                self.level.inner_site(site, order.place.as_ref(), type_name::<T>),
            );
            let shown = order.name.as_ref().map_or(label, NewName::label);
            outlet.put(shown, &child).inspect_err(|_| self.level.unwind(site, label))?;
        }
        self.after(site, label, order)
    }

    /// Does all for a part that does not need its type. Returns whether the part
    /// is still to be written, as `order` says.
    fn dispose(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        plan: &mut Plan,
        source: &dyn Source,
        order: &mut Order,
    ) -> Result<bool, S::Error> {
        let place = self.level.place(site);
        let fate =
            plan.conclude(place, place.steps + 1).map_err(|error| self.fail(site, label, error))?;
        if fate == Fate::Dropped && O::SHRINKS {
            return self.skip(label).map(|()| false);
        }
        self.level.tally.kept += 1;
        if let Out::Counting(_) = self.out {
            return Ok(false);
        }
        order.name =
            self.level.rename(site, label, plan).map_err(|error| self.fail(site, label, error))?;
        if fate == Fate::Kept && !self.level.is_transparent() {
            order.place = plan.inner_place(self.level.place(site), 1);
        }
        let is_plain = fate == Fate::Kept
            && plan.replacement.is_none()
            && !plan.is_computed
            && !plan.hits.effects.has(Effects::TRANSFORM);
        if is_plain && matches!(self.out, Out::Direct(_)) {
            return Ok(true);
        }
        self.substitute(site, label, plan, source, order).map(|()| false)
    }

    /// Writes what stands in for a part, or holds the part.
    fn substitute(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        plan: &Plan,
        source: &dyn Source,
        order: &Order,
    ) -> Result<(), S::Error> {
        let shown = order.name.as_ref().map_or(label, NewName::label);
        let replacement = plan.replacement.as_ref().map(Typed);
        let source = replacement.as_ref().map_or(source, |value| value);
        let inner = self.level.inner_site(site, order.place.as_ref(), source.type_name());
        let stand_in = StandIn { plan, source, site: inner };
        if let Out::Direct(outlet) = &mut self.out {
            return outlet.put(shown, &stand_in).inspect_err(|_| self.level.unwind(site, label));
        }
        let held = stand_in.make(inner.place.scope.human_readable);
        self.level.hold(shown, held.map_err(|error| self.fail(site, label, error))?);
        Ok(())
    }

    fn after(&mut self, site: &Site<'_>, label: Label<'_>, order: Order) -> Result<(), S::Error> {
        if let Some(NewName::Flat(Buffer::FlatField(text))) = order.name {
            site.place.run.spare_text.set(text);
        }
        self.write_computed(site, Some(label.name().unwrap_or_default()))
    }

    /// Writes the computed fields that follow the member `anchor`, or with `None` all that are left.
    fn write_computed(&mut self, site: &Site<'_>, anchor: Option<&str>) -> Result<(), S::Error> {
        while let Some(mut field) = self.level.next_computed(anchor) {
            let label = Label::Field(field.name);
            Plan::track(self.level.place(site), label);
            let mut order = Order::default();
            self.dispose(site, label, &mut field.plan, &Typed(&field.value), &mut order)?;
            self.after(site, label, order)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn close(self, site: &Site<'_>) -> Result<Pass<S>, S::Error> {
        match self.out {
            Out::Direct(outlet) if self.level.extra.is_none() && self.level.keeps_promise() => {
                outlet.end().map(Pass::Done)
            }
            Out::Counting(out) => Ok(Pass::Again(out, self.level)),
            out => Self { out, level: self.level }.close_with_care(site),
        }
    }

    #[inline(never)]
    fn close_with_care(mut self, site: &Site<'_>) -> Result<Pass<S>, S::Error> {
        self.write_computed(site, None)?;
        let Self { out, mut level } = self;
        let raise =
            |level: &Level, error| site.raise(level.segments(None).fold(error, Error::within));
        match (out, &mut level.extra) {
            (Out::Deferred(out), Some(extra)) if extra.ending != Ending::Repeat => {
                let made = extra.make(site).map_err(|error| raise(&level, error))?;
                level.retire(site);
                made.write(site, out).map(Pass::Done)
            }
            (Out::Deferred(out) | Out::Counting(out), _) => Ok(Pass::Again(out, level)),
            (Out::Direct(outlet), _) => {
                if !level.keeps_promise() {
                    return Err(raise(&level, Level::changed()));
                }
                level.retire(site);
                outlet.end().map(Pass::Done)
            }
        }
    }
}

enum Next {
    Done,
    Look(Want),
    Write,
}

/// A part that is being looked at.
struct Pending<'a, S: Serializer, O> {
    body: &'a mut Body<S, O>,
    site: &'a Site<'a>,
    label: Label<'a>,
    /// `None` if only `exclude_none` asks.
    plan: Option<&'a mut Plan>,
    /// Set once the part has been written from within the look.
    outcome: Option<Result<(), S::Error>>,
}

impl<S: Serializer, O: Outlet<S>> Watcher for Pending<'_, S, O> {
    #[inline]
    fn tag(&mut self, newtype: &'static str) -> bool {
        self.plan.as_mut().is_none_or(|plan| plan.tag(self.body.level.place(self.site), newtype))
    }

    fn wants_rows(&mut self, source: TypeName, may_have_rows: bool) -> bool {
        self.body.level.wants_rows(self.site, source, may_have_rows)
    }

    fn take_rows<V: Serialize>(&mut self, head: Head, value: &V) {
        let Self { body, site, label, .. } = self;
        let mut untouched = Plan::stay(site.place);
        let plan = self.plan.as_deref_mut().unwrap_or(&mut untouched);
        let settled = body.settle(site, *label, plan, Ok(head));
        self.outcome = Some(settled.and_then(|()| body.carry_out(site, *label, plan, value)));
    }
}
