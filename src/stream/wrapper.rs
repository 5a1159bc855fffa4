//! Decides about a newtype: a user's, a format's, or a tag.

use super::buffer::Buffer;
use super::finish::{Made, StandIn};
use super::open::at_type;
use super::place::{Place, Scope};
use super::plan::{Fate, Plan};
use super::site::{Site, Source};
use crate::base::error::Result;
use crate::conventions::protocol;
use crate::policy::{Effects, Hook};
use crate::value::Record;

/// Gives what replaces the newtype, or else sets `moved` if its item has another place.
///
/// `inner` is the site of the `item`, as it is if no rule applies.
pub(super) fn decide(
    site: &Site<'_>,
    name: &'static str,
    inner: &Site<'_>,
    item: &dyn Source,
    moved: &mut Option<Place>,
) -> Result<Option<Made>> {
    if protocol::is_tag(name) {
        return tag(name, inner, item, moved);
    }
    let place = site.place;
    let factory = place.rules().settings.record_factory.as_ref();
    let factory = factory.filter(|_| place.scope.judges && !protocol::is_private(name));
    *moved = item_place(site, name, factory.is_some());
    match (factory, moved) {
        (Some(factory), Some(place)) => reshape(factory, name, inner.at(place).hold(item)),
        _ => Ok(None),
    }
}

fn item_place(site: &Site<'_>, name: &'static str, is_hooked: bool) -> Option<Place> {
    if protocol::is_private(name) {
        return (!protocol::wraps_user_data(name)).then(|| site.place.sealed());
    }
    let typed = at_type(site, site.place, [name]);
    if is_hooked { Some(typed.as_ref().unwrap_or(site.place).hooking()) } else { typed }
}

fn reshape(
    factory: &Hook<Record>,
    name: &'static str,
    item: Result<Buffer>,
) -> Result<Option<Made>> {
    Ok(Some(Made::Hooked(factory(Record::wrapper(name, Some(item?.into_value()?)))?)))
}

/// A member's plan has seen most tags. This catches the rest: those at the
/// root, and those that repr meets inside a field it did not look at.
fn tag(
    name: &'static str,
    inner: &Site<'_>,
    item: &dyn Source,
    moved: &mut Option<Place>,
) -> Result<Option<Made>> {
    let place = inner.place;
    let mut plan = Plan::stay(place);
    plan.tag(place, name);
    if plan.fate() == Fate::Kept && !place.scope.root {
        return Ok(None);
    }
    Ok(match plan.conclude(place, place.steps)? {
        Fate::Dropped if plan.hits.effects.has(Effects::EXCLUDE) => {
            Some(Made::Finished(Buffer::None))
        }
        // The field's name has gone out, so it is too late to leave it out.
        Fate::Dropped | Fate::Masked => Some(Made::mask()),
        Fate::Kept if plan.hits.effects.has(Effects::TRANSFORM) => {
            let included = plan.inner_place(place, 0);
            let included = included.as_ref().unwrap_or(place);
            let place = included.with_scope(Scope { root: false, ..included.scope });
            let stand_in = StandIn { plan: &plan, source: item, site: inner.at(&place) };
            Some(Made::Finished(stand_in.make(true)?))
        }
        Fate::Kept => {
            *moved = plan.inner_place(place, 0);
            None
        }
    })
}
