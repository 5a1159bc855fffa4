//! What is learned between a container's two passes: its length and its computed fields.

use std::cell::{Cell, OnceCell};

use serde::ser::Error as _;
use serde::{Serialize, Serializer};

use super::buffer::Buffer;
use super::label::Label;
use super::level::{Extra, Level, Tally};
use super::place::Scope;
use super::plan::{Fate, Plan};
use super::site::{Site, Source, Typed};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::Quoted;
use crate::policy::{Computed, This};
use crate::value::Value;

pub(super) struct Survey {
    pub(super) tally: Tally,
    pub(super) computed: Cell<Vec<Prepared>>,
}

/// A computed field that has been decided about, and evaluated if it goes out.
pub(super) struct Prepared {
    pub(super) name: &'static str,
    pub(super) after: Option<String>,
    pub(super) plan: Plan,
    pub(super) value: Value,
}

impl Survey {
    /// Completes what the first pass over `source` found.
    #[inline]
    pub(super) fn of(site: &Site<'_>, source: &dyn Source) -> Result<Self> {
        let (tally, extra) = (site.place.run.first_tally.get(), site.place.run.first_extra.take());
        match extra {
            None => Ok(Self { tally, computed: Cell::default() }),
            Some(extra) => Self::with_computed(tally, extra, site, source),
        }
    }

    fn with_computed(
        mut tally: Tally,
        extra: Box<Extra>,
        site: &Site<'_>,
        source: &dyn Source,
    ) -> Result<Self> {
        let first =
            Level { extra: Some(extra), ..Level::new(site.in_container()?, u64::MAX, true) };
        let place = first.place(site);
        let owner =
            first.extra.as_ref().and_then(|extra| extra.owner).filter(|_| place.scope.judges);
        let mut computed = Vec::new();
        for field in owner.into_iter().flat_map(|owner| place.rules().computed(owner)) {
            let label = Label::Field(field.name);
            let prepared = prepare(&first, site, field, source)
                .map_err(|error| first.segments(Some(label)).fold(error, Error::within))?;
            tally.kept += usize::from(prepared.plan.fate() != Fate::Dropped);
            computed.push(prepared);
        }
        first.retire(site);
        Ok(Self { tally, computed: computed.into() })
    }
}

fn prepare(
    level: &Level,
    site: &Site<'_>,
    field: &Computed,
    source: &dyn Source,
) -> Result<Prepared> {
    let place = level.place(site);
    let get = |name: &str| pick(site, source, name);
    let lazy = Lazy { compute: &|| (field.compute)(&This(&get)), result: OnceCell::new() };

    let mut plan = Plan::default();
    let planned = level.plan(site, Label::Field(field.name), &Typed(&lazy), &mut plan);
    if planned.is_ok() {
        if let Some(want) = plan.want(place, Typed(&lazy).type_name(), true) {
            // A failure of the hook itself is taken from `lazy` below.
            let _ = plan.settle(place, Typed(&lazy).look(want, &mut |_| true));
        }
        if plan.fate() == Fate::Kept && plan.replacement.is_none() {
            lazy.get();
        }
    }
    let value = lazy.result.into_inner().transpose()?.unwrap_or_default();
    planned?;
    plan.is_computed = true;
    Ok(Prepared { name: field.name, after: field.after.clone(), plan, value })
}

/// A computed value, which is computed when it is first needed.
struct Lazy<'a> {
    compute: &'a dyn Fn() -> Result<Value>,
    result: OnceCell<Result<Value>>,
}

impl Lazy<'_> {
    fn get(&self) -> &Result<Value> {
        self.result.get_or_init(self.compute)
    }
}

impl Serialize for Lazy<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.get().as_ref().map_err(S::Error::custom)?.serialize(out)
    }
}

/// Evaluates the field `name` of `source`, and no other.
fn pick(site: &Site<'_>, source: &dyn Source, name: &str) -> Result<Value> {
    let place = site.place.inert(Scope { picks: true, ..site.place.verbatim().scope });
    name.clone_into(&mut place.run.picked.borrow_mut());
    let picked = site.at(&place).hold(source).map_err(|error| {
        Error::new(error.kind(), format_args!("cannot read the source field: {error}"))
    })?;
    match picked {
        Buffer::Container(mut fields) => fields.values.pop(),
        _ => None,
    }
    .ok_or_else(|| {
        let message =
            format_args!("the struct has no field {}; use its serialized name", Quoted(name));
        Error::new(ErrorKind::MissingKey, message)
    })?
    .into_value()
}
