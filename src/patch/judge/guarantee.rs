//! The guarantee of `patch`: nothing changes that the policy hides, and nothing is shown or lost
//! by the way.
//!
//! It judges the effect, and not the body. However the body was spelled, and whatever the type
//! made of it, the new value is returned only if all of these hold:
//!
//! 1. Each hidden part of the old value is still there, still hidden, and the same. So under
//!    `exclude("profile.verified")`, the body `{"profile": null}` is refused.
//! 2. For each other hidden part of the new value, the type was given nothing, so it has its default.
//!    So a new profile cannot be `["a poet", true]`, from which serde would read `verified`.
//! 3. What was masked still is, unless the body has replaced it whole. So under `redact("<Private>")`,
//!    `{"type": "Public"}` is refused if the variant `Public` would show the old `key`.
//! 4. Nothing is gone that the body did not remove, by a null or by a value that the type has kept.
//!    So `{"zip": 1}` is refused if serde would make `None` of the whole flattened address for it.
//!
//! What no tree shows, such as a skipped field, is covered by the test for `Lossy` in `plan.rs`.

use std::collections::{HashMap, HashSet};

use crate::base::error::{Error, Result};
use crate::base::path::{Path, Segment};
use crate::engine::Outcome;
use crate::patch::refusal;
use crate::patch::view::lookup::Lookup;
use crate::patch::view::survey::{Survey, Surveyed};
use crate::rules::Rules;
use crate::tools::update::{Member, Update, Use};
use crate::value::Value;

/// A part, and what a tree has in its place.
type Placed<'a> = (Surveyed<'a>, Option<&'a Value>);

/// Rules 1 to 3. `vetted` names the members that the client may set, though `new` does not write
/// them. The error has its path in the source's names.
pub(in crate::patch) fn check_secrets(
    rules: &Rules,
    [old, new]: [&Survey; 2],
    update: &Update<'_>,
    vetted: &HashSet<Segment>,
) -> Result<()> {
    let refuse =
        |part: Surveyed<'_>, error: Error| Err(error.at(Path::from_root(part.path().into_iter())));
    let (before, after) = ((old.root(), Some(&old.tree)), (new.root(), Some(&new.tree)));
    let given = (new.root(), Some(update.given));
    if let Some(part) =
        changed(before, Some(after)).or_else(|| supplied(given, Some(old.root()), vetted))
    {
        return refuse(part, refusal::has_hidden(rules));
    }
    match unmasked(before, Some(after), Some(update.patch), false, update) {
        Some(part) => refuse(part, refusal::unmasks()),
        None => Ok(()),
    }
}

/// Rule 4, which `replace` keeps too. `ignored` are the members that the body has set to no effect.
pub(in crate::patch) fn check_losses(update: &Update<'_>, ignored: &[Member<'_>]) -> Result<()> {
    update.check_nothing_is_lost(ignored)
}

/// Rule 1. A list with a hidden part must stay as it is, since its items have no identity.
fn changed<'a>((old, before): Placed<'a>, new: Option<Placed<'_>>) -> Option<Surveyed<'a>> {
    if !old.has_hidden() {
        return None;
    }
    let Some((new, after)) = new.filter(|(new, _)| new.has_hidden()) else { return Some(old) };
    let (members, members_after) = (parts_of(before), parts_of(after));
    let is_in_tree = |it: Surveyed<'_>| {
        members.get(&it.traced().segment).is_some()
            || matches!(it.traced().outcome, Outcome::Skipped(_))
    };
    // So must a format's own container whose tree has other members than its paths.
    if !old.has_members() || !old.parts().filter(|it| it.has_hidden()).all(is_in_tree) {
        let is_same =
            before.zip(after).map_or(before.xor(after).is_none(), |(a, b)| a.is_same_json(b));
        return (!is_same || old.is_hidden() != new.is_hidden()).then_some(old);
    }
    let parts_after = new.parts_by_source();
    old.parts().filter(|it| it.has_hidden()).find_map(|part| {
        let name = &part.traced().segment;
        let new = parts_after.get(&name).map(|&it| (it, members_after.get(name).copied()));
        changed((part, members.get(name).copied()), new)
    })
}

/// Rule 2.
fn supplied<'a>(
    (new, given): Placed<'a>,
    old: Option<Surveyed<'_>>,
    vetted: &HashSet<Segment>,
) -> Option<Surveyed<'a>> {
    let is_under_rule_1 = |old: Surveyed<'_>| old.has_hidden() && !old.has_members();
    if given.is_none() || !new.has_hidden() || old.is_some_and(is_under_rule_1) {
        return None;
    }
    if new.is_hidden() {
        return Some(new);
    }
    let (parts, parts_before) =
        (new.parts_by_source(), old.map(Surveyed::parts_by_source).unwrap_or_default());
    let members = parts_of(given);
    // A type may take a hidden part from an alias, from a list or from text. So if one is new, each
    // part that was given must be accounted for.
    let is_known =
        |name| parts.get(&name).or(parts_before.get(&name)).is_some() || vetted.contains(name);
    let has_new_hidden = parts.iter().any(|(name, it)| {
        it.has_hidden() && !parts_before.get(name).is_some_and(|old| old.has_hidden())
    });
    let is_container =
        given.is_some_and(|it| it.is_null() || it.members().is_some() || it.as_slice().is_some());
    if has_new_hidden
        && !(is_container && (!new.has_members() || members.iter().all(|(name, _)| is_known(name))))
    {
        return Some(new);
    }
    new.parts().filter(|it| it.has_hidden()).find_map(|part| {
        let name = &part.traced().segment;
        let before = parts_before.get(&name).copied().filter(|_| new.has_members());
        supplied((part, members.get(name).copied()), before, vetted)
    })
}

/// Rule 3. `change` is what the body has in this place, and `is_masked` whether a mask lies further out.
fn unmasked<'a>(
    (old, before): Placed<'a>,
    new: Option<Placed<'_>>,
    change: Option<&Value>,
    is_masked: bool,
    update: &Update<'_>,
) -> Option<Surveyed<'a>> {
    let is_masked = is_masked || old.is_masked();
    let is_replaced = change.is_some_and(|it| it.members().is_none() || !old.has_members());
    let has_secret = (is_masked || old.has_masked()) && before.is_some_and(|it| !it.is_null());
    if is_replaced || !has_secret || old.is_hidden() {
        return None;
    }
    let Some((new, after)) = new.filter(|(_, after)| after.is_some_and(|it| !it.is_null())) else {
        // It is gone from here. Another variant may have read it by an alias.
        let path = old.path();
        let was_given = path.iter().try_fold(update.given, Value::part).is_some();
        let is_read =
            was_given && update.trips.use_of(update.given, update.result, &path) != Use::Ignored;
        return is_read.then_some(old);
    };
    if new.is_masked() || new.is_hidden() {
        return None;
    }
    if !old.has_members() {
        return (is_masked || !has_all_masks(old, new)).then_some(old);
    }
    let (members, members_after, changes) = (parts_of(before), parts_of(after), parts_of(change));
    let parts_after = new.parts_by_source();
    old.parts().find_map(|part| {
        let name = &part.traced().segment;
        let new = parts_after.get(&name).map(|&it| (it, members_after.get(name).copied()));
        unmasked(
            (part, members.get(name).copied()),
            new,
            changes.get(name).copied(),
            is_masked,
            update,
        )
    })
}

/// Whether the list `new` guards as many parts of each name as `old` masks. They are counted, and
/// not paired, since a `HashSet` has another order each time.
fn has_all_masks(old: Surveyed<'_>, new: Surveyed<'_>) -> bool {
    let mut lacking = HashMap::<_, isize>::new();
    for part in old.inner().filter(|it| it.is_masked()) {
        *lacking.entry(&part.traced().segment).or_default() += 1;
    }
    for part in new.inner().filter(|it| it.is_masked() || it.is_hidden()) {
        *lacking.entry(&part.traced().segment).or_default() -= 1;
    }
    lacking.values().all(|&count| count <= 0)
}

fn parts_of(value: Option<&Value>) -> Lookup<Segment, &Value> {
    let members = value.and_then(Value::members).into_iter().flatten();
    let items = value.and_then(Value::as_slice).into_iter().flatten().enumerate();
    let members = members.map(|(name, member)| (Segment::Member(name), member));
    members.chain(items.map(|(position, item)| (Segment::Item(position), item))).collect()
}
