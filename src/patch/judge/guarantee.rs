//! The guarantee of `patch` and `create`: a client changes what it may write, and nothing else
//! changes, shows or is lost.
//!
//! It judges the effect, and not the body. However the body was spelled, and whatever the type
//! made of it, the new value is returned only if all of these hold:
//!
//! 1. Each hidden part of the old value is still there, still hidden, and the same. So under
//!    `exclude("profile.verified")`, the body `{"profile": null}` is refused. Only an item of a keyed
//!    list takes its hidden parts along when it is removed.
//! 2. For each other hidden part of the new value, the type was given its fill or nothing.
//!    So a new profile cannot be `["a poet", true]`, from which serde would read `verified`.
//! 3. What was masked still is, unless the body has replaced it whole. So under `redact("<Private>")`,
//!    `{"type": "Public"}` is refused if the variant `Public` would show the old `key`.
//! 4. Nothing is gone that the body did not remove, by a null or by a value that the type has kept.
//!    So `{"zip": 1}` is refused if serde would make `None` of the whole flattened address for it.
//! 5. Nothing that is shown has changed unless it is writable, before and after. So under
//!    `read_only("payment.fee")`, a change to a variant with no `fee` is refused. `access.rs` has this rule.
//!
//! What no tree shows, such as a skipped field, is covered by the test for `Lossy` in `plan.rs`.

use std::collections::{HashMap, HashSet};

use super::access::Access;
use crate::base::error::{Error, Result};
use crate::base::path::Segment;
use crate::engine::Outcome;
use crate::patch::body::path_rules::literal_names;
use crate::patch::refusal;
use crate::patch::view::keyed::Keyed;
use crate::patch::view::survey::{Placed, Survey, Surveyed};
use crate::rules::Rules;
use crate::selector::Effects;
use crate::tools::update::{Member, Parts, Update, Use};
use crate::value::Value;

pub(super) struct Change<'a> {
    pub(super) rules: &'a Rules,
    /// Of the old value and of the new.
    pub(super) surveys: [&'a Survey; 2],
    pub(super) update: &'a Update<'a>,
    /// The members that the client may set, though the new value does not write them.
    pub(super) vetted: &'a HashSet<Segment>,
}

/// Rule 4, which `replace` keeps too. `ignored` are the members that the body has set to no effect.
pub(super) fn check_losses(update: &Update<'_>, ignored: &[Member<'_>]) -> Result<()> {
    update.check_nothing_is_lost(ignored)
}

impl<'a> Change<'a> {
    /// What breaks the other rules. Each error has its path in the source's names.
    pub(super) fn breaches(&self) -> Vec<Error> {
        let [old, new] = self.surveys.map(|it| (it.root(), Some(&it.tree)));
        let mut access = Access { rules: self.rules, vetted: self.vetted, breaches: Vec::new() };
        access.check(Some(old), Some(new), Some(self.update.patch));
        let hidden = changed(old, Some(new))
            .or_else(|| self.supplied((new.0, Some(self.update.given)), Some(old)));
        let unmasked = self.unmasked(old, Some(new), Some(self.update.patch), false);
        let hidden = hidden.map(|it| it.place(refusal::has_hidden(self.rules)));
        access
            .breaches
            .into_iter()
            .chain(hidden)
            .chain(unmasked.map(|it| it.place(refusal::unmasks())))
            .collect()
    }

    /// Rule 2.
    fn supplied(&self, (new, given): Placed<'a>, old: Option<Placed<'_>>) -> Option<Surveyed<'a>> {
        let (given, hits) = (given.filter(|_| new.has_hidden())?, new.traced().hits());
        let is_under_rule_1 =
            old.is_some_and(|(old, _)| old.is_hidden() || old.has_hidden() && !old.has_members());
        if is_under_rule_1 || self.rules.fill(hits).is_some_and(|fill| fill.is_same_json(given)) {
            return None;
        }
        if new.is_hidden() {
            // A condition may hide what was shown, as long as that stays the same.
            let is_same =
                old.and_then(|(_, before)| before).is_some_and(|it| it.is_same_json(given));
            let is_by_condition =
                self.rules.hit(hits, Effects::EXCLUDE).any(|it| it.has_condition());
            return (!is_same || !is_by_condition).then_some(new);
        }
        let (parts, parts_before) =
            (new.parts_by_source(), old.map(|(it, _)| it.parts_by_source()).unwrap_or_default());
        let (members, members_before) =
            (Parts::of(Some(given)), Parts::of(old.and_then(|(_, it)| it)));
        // A type may take a hidden part from an alias, from a list or from text. So if one is new, each
        // part that was given must be accounted for.
        let is_known = |name: &Segment| {
            parts.get(&name).or(parts_before.get(&name)).is_some()
                || self.vetted.contains(name)
                || literal_names(self.rules, Effects::FILL).any(|it| Some(it) == name.name())
        };
        let has_new_hidden = parts.iter().any(|(name, it)| {
            it.has_hidden() && !parts_before.get(name).is_some_and(|old| old.has_hidden())
        });
        let is_container =
            given.is_null() || given.members().is_some() || given.as_slice().is_some();
        if has_new_hidden
            && !(is_container
                && (!new.has_members()
                    || given
                        .members()
                        .into_iter()
                        .flatten()
                        .all(|(name, _)| is_known(&Segment::Member(name)))))
        {
            return Some(new);
        }
        new.parts().filter(|it| it.has_hidden()).find_map(|part| {
            let name = &part.traced().segment;
            let before = parts_before.get(&name).filter(|_| new.has_members());
            self.supplied(
                (part, members.get(name)),
                before.map(|&it| (it, members_before.get(name))),
            )
        })
    }

    /// Rule 3. `change` is what the body has in this place, and `is_masked` whether a mask lies further out.
    fn unmasked(
        &self,
        (old, before): Placed<'a>,
        new: Option<Placed<'_>>,
        change: Option<&Value>,
        is_masked: bool,
    ) -> Option<Surveyed<'a>> {
        let is_masked = is_masked || old.is_masked();
        let is_replaced = change.is_some_and(|it| it.members().is_none() || !old.has_members());
        let has_secret = (is_masked || old.has_masked()) && before.is_some_and(|it| !it.is_null());
        if is_replaced || !has_secret || old.is_hidden() {
            return None;
        }
        let Some((new, after)) = new.filter(|(_, after)| after.is_some_and(|it| !it.is_null()))
        else {
            // It is gone from here. Another variant may have read it by an alias.
            let (Update { given, result, trips, .. }, path) = (self.update, old.path());
            let left = path
                .iter()
                .try_fold(*given, Value::part)
                .filter(|it| it.is_truthy() || !old.has_members());
            return (left.is_some() && trips.use_of(given, result, &path) != Use::Ignored)
                .then_some(old);
        };
        if new.is_masked() || new.is_hidden() {
            return None;
        }
        if !old.has_members() {
            return (is_masked || !guards_as_much(old, new, Surveyed::is_masked)).then_some(old);
        }
        let (members, members_after, changes) =
            (Parts::of(before), Parts::of(after), Parts::of(change));
        let parts_after = new.parts_by_source();
        old.parts().filter(|it| is_masked || it.has_masked()).find_map(|part| {
            let name = &part.traced().segment;
            let new = parts_after.get(&name).map(|&it| (it, members_after.get(name)));
            self.unmasked((part, members.get(name)), new, changes.get(name), is_masked)
        })
    }
}

/// Rule 1. A list with no key must stay as it is if it has a hidden part, since its items have no identity.
fn changed<'a>((old, before): Placed<'a>, new: Option<Placed<'_>>) -> Option<Surveyed<'a>> {
    let (is_keyed, after) = (old.flags().keyed == Keyed::Yes, new.and_then(|(_, after)| after));
    if !old.has_hidden() {
        return None;
    }
    let (members, members_after) = (Parts::of(before), Parts::of(after));
    let is_in_tree = |it: Surveyed<'_>| {
        members.get(&it.traced().segment).is_some()
            || matches!(it.traced().outcome, Outcome::Skipped(_))
    };
    // So must a format's own container whose tree has other members than its paths.
    if old.is_hidden()
        || !old.has_members()
        || !old.parts().filter(|it| it.has_hidden()).all(is_in_tree)
    {
        let is_same =
            before.zip(after).map_or(before.xor(after).is_none(), |(a, b)| a.is_same_json(b));
        let is_still_hidden = |(new, _): Placed<'_>| {
            new.is_hidden() || !old.is_hidden() && guards_as_much(old, new, Surveyed::is_hidden)
        };
        return (!is_same || !new.is_some_and(is_still_hidden)).then_some(old);
    }
    if new.is_some_and(|(new, _)| new.is_hidden()) {
        return before.zip(after).is_none_or(|(a, b)| !a.is_same_json(b)).then_some(old);
    }
    let parts_after = new.map(|(it, _)| it.parts_by_source()).unwrap_or_default();
    old.parts().filter(|it| it.has_hidden()).find_map(|part| {
        let name = &part.traced().segment;
        let new = parts_after.get(&name).map(|&it| (it, members_after.get(name)));
        let is_removed_item = is_keyed && new.is_none() && !part.is_hidden();
        if is_removed_item { None } else { changed((part, members.get(name)), new) }
    })
}

/// Whether the list `new` has as many parts of each name that are hidden or `guarded` as `old` has
/// `guarded` ones. They are counted, and not paired, since a `HashSet` has another order each time.
fn guards_as_much<'a>(
    old: Surveyed<'a>,
    new: Surveyed<'a>,
    guarded: fn(Surveyed<'a>) -> bool,
) -> bool {
    let mut lacking = HashMap::<_, isize>::new();
    for part in old.inner().filter(|&it| guarded(it)) {
        *lacking.entry(&part.traced().segment).or_default() += 1;
    }
    for part in new.inner().filter(|&it| guarded(it) || it.is_hidden()) {
        *lacking.entry(&part.traced().segment).or_default() -= 1;
    }
    lacking.values().all(|&count| count <= 0)
}
