//! The guarantee of `patch`: nothing changes that the policy hides.
//!
//! It judges the effect, and not the body. However the body was spelled, and whatever the type
//! made of it, the new value is returned only if both of these hold:
//!
//! 1. Each hidden part of the old value is still there, still hidden, and the same.
//! 2. For each other hidden part of the new value, the type was given nothing. So it has its default.
//!
//! What no tree shows, such as a skipped field, is covered by the test for `Lossy` in `mod.rs`.

use std::collections::HashSet;

use crate::base::path::Segment;
use crate::engine::Outcome;
use crate::patch::view::lookup::Lookup;
use crate::patch::view::survey::{Survey, Surveyed};
use crate::value::Value;

/// A part, and what a tree has in its place.
type Placed<'a> = (Surveyed<'a>, Option<&'a Value>);

/// The first part that breaks the guarantee. The type has made `new` from the tree `given`.
/// `vetted` names the members of `given` that the client may set, though `new` does not write them.
pub(in crate::patch) fn breach<'a>(
    old: &'a Survey,
    new: &'a Survey,
    given: &'a Value,
    vetted: &HashSet<Segment>,
) -> Option<Surveyed<'a>> {
    changed((old.root(), Some(&old.tree)), Some((new.root(), Some(&new.tree))))
        .or_else(|| supplied((new.root(), Some(given)), Some(old.root()), vetted))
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

fn parts_of(value: Option<&Value>) -> Lookup<Segment, &Value> {
    let members = value.and_then(Value::members).into_iter().flatten();
    let items = value.and_then(Value::as_slice).into_iter().flatten().enumerate();
    let members = members.map(|(name, member)| (Segment::Member(name), member));
    members.chain(items.map(|(position, item)| (Segment::Item(position), item))).collect()
}
