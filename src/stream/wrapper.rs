//! Decides about a newtype: a user's, a format's, or a tag.

use super::buffer::Buffer;
use super::finish::{Made, StandIn};
use super::open::at_type;
use super::place::{Place, Scope};
use super::plan::{Fate, Plan};
use super::site::{Site, Source};
use crate::error::Result;
use crate::policy::Effects;
use crate::protocol;
use crate::value::Record;

pub(super) enum Wrapped {
    /// Write the newtype, with its item at this place if that is another.
    Write(Option<Place>),
    Replace(Made),
}

/// `inner` is the site of the `item`, as it is if no rule applies.
pub(super) fn decide(
    site: &Site<'_>,
    name: &'static str,
    inner: &Site<'_>,
    item: &dyn Source,
) -> Result<Wrapped> {
    let place = site.place;
    if protocol::is_tag(name) {
        return tag(name, inner, item);
    }
    if protocol::is_private(name) {
        return Ok(Wrapped::Write((!protocol::wraps_user_data(name)).then(|| place.sealed())));
    }
    let typed = at_type(site, place, [name]);
    match place.rules().settings.record_factory.as_ref().filter(|_| place.scope.judges) {
        None => Ok(Wrapped::Write(typed)),
        Some(factory) => {
            let item =
                inner.at(&typed.as_ref().unwrap_or(place).hooking()).hold(item)?.into_value()?;
            Ok(Wrapped::Replace(Made::Hooked(factory(Record::wrapper(name, Some(item)))?)))
        }
    }
}

/// A member's plan has seen most tags. This catches the rest: those at the
/// root, and those that repr meets inside a field it did not look at.
fn tag(name: &'static str, inner: &Site<'_>, item: &dyn Source) -> Result<Wrapped> {
    let place = inner.place;
    let mut plan = Plan::stay(place);
    plan.tag(place, name);
    if plan.fate() == Fate::Kept && !place.scope.root {
        return Ok(Wrapped::Write(None));
    }
    Ok(match plan.conclude(place, place.steps)? {
        Fate::Dropped if plan.hits.effects.has(Effects::EXCLUDE) => {
            Wrapped::Replace(Made::Finished(Buffer::None))
        }
        // The field's name has gone out, so it is too late to leave it out.
        Fate::Dropped | Fate::Masked => Wrapped::Replace(Made::mask()),
        Fate::Kept if plan.hits.effects.has(Effects::TRANSFORM) => {
            let included = plan.inner_place(place, 0);
            let included = included.as_ref().unwrap_or(place);
            let place = included.with_scope(Scope { root: false, ..included.scope });
            let stand_in = StandIn { plan: &plan, source: item, site: inner.at(&place) };
            Wrapped::Replace(Made::Finished(stand_in.make(true)?))
        }
        Fate::Kept => Wrapped::Write(plan.inner_place(place, 0)),
    })
}
