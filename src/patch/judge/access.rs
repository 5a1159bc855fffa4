//! Rule 5 of the guarantee: nothing changes that the client may not write.
//!
//! A part is writable only if it is so in both the old value and the new. The items of a keyed list are
//! paired by the keys that they have in those two values.

use std::collections::HashSet;

use crate::base::error::Error;
use crate::base::path::Segment;
use crate::patch::mistakes::MAX_MISTAKES;
use crate::patch::refusal;
use crate::patch::view::keyed::Keyed;
use crate::patch::view::survey::{Placed, Surveyed};
use crate::rules::Rules;
use crate::tools::update::Parts;
use crate::value::Value;

pub(super) struct Access<'a> {
    pub(super) rules: &'a Rules,
    /// The members that the client may set, though the new value does not write them.
    pub(super) vetted: &'a HashSet<Segment>,
    pub(super) breaches: Vec<Error>,
}

impl Access<'_> {
    /// `change` is what the body has in this place, unless it only sends back what was shown.
    pub(super) fn check(
        &mut self,
        old: Option<Placed<'_>>,
        new: Option<Placed<'_>>,
        change: Option<&Value>,
    ) {
        let parts = || old.iter().chain(&new).map(|(part, _)| *part);
        let [before, after] =
            [old, new].map(|it| it.and_then(|(_, value)| value).filter(|it| !it.is_null()));
        // Rules 1 and 2 judge what is hidden.
        let Some(part) = parts().find(|it| it.flags().has_unwritable) else { return };
        if parts().any(|it| it.is_hidden() || it.traced().is_computed)
            || self.breaches.len() == MAX_MISTAKES
        {
            return;
        }
        // A change of variant must not be the first step to a change of value.
        if old.zip(new).is_some_and(|((old, _), (new, _))| {
            old.flags().is_always_locked && new.flags().is_writable()
        }) {
            return self.refuse(part, refusal::read_only());
        }
        let is_merged = change.is_none_or(|it| it.members().is_some());
        match (old.filter(|_| before.is_some()), new.filter(|_| after.is_some())) {
            (Some(old), Some(new)) if old.0.has_members() && new.0.has_members() && is_merged => {
                self.check_members(old, new, change)
            }
            (Some(_), Some(_))
                if change.is_none()
                    && before.zip(after).is_some_and(|(a, b)| a.is_same_json(b)) => {}
            (Some((old, _)), _) if old.flags().has_unwritable => {
                self.refuse(old, refusal::read_only())
            }
            // What the body leaves out of a new record is a default or a fill.
            (None, _) if change.is_none() => {}
            _ if change.is_none() || parts().any(|it| it.flags().is_locked) => {
                self.refuse(part, refusal::read_only())
            }
            (_, Some(new)) => self.check_new(new, change.unwrap_or(&Value::None)),
            _ if parts().all(|it| it.flags().is_writable())
                || change.is_some_and(Value::is_null) => {}
            _ => self.refuse(part, refusal::read_only()),
        }
    }

    fn refuse(&mut self, part: Surveyed<'_>, error: Error) {
        self.breaches.push(part.place(error));
    }

    /// A struct, a map or a keyed list that the body has been merged into.
    fn check_members(
        &mut self,
        (old, before): Placed<'_>,
        (new, after): Placed<'_>,
        change: Option<&Value>,
    ) {
        let (members, members_after, changes) =
            (Parts::of(before), Parts::of(after), Parts::of(change));
        let (parts, parts_after) = (old.parts_by_source(), new.parts_by_source());
        let is_keyed = old.flags().keyed == Keyed::Yes;
        if is_keyed && !(old.flags().is_writable() && new.flags().is_writable()) {
            let keys = |list: Surveyed<'_>| {
                Vec::from_iter(list.parts().map(|it| it.traced().segment.clone()))
            };
            if keys(old) != keys(new) {
                return self.refuse(old, refusal::fixed_items());
            }
        }
        let added = new.parts().filter(|it| parts.get(&&it.traced().segment).is_none());
        for part in old.parts().chain(added) {
            let name = &part.traced().segment;
            let old = parts.get(&name).map(|&it| (it, members.get(name)));
            let new = parts_after.get(&name).map(|&it| (it, members_after.get(name)));
            match new {
                // An item takes its read-only parts along, unless a condition has locked one.
                None if is_keyed
                    && part.flags().is_writable()
                    && !part.flags().has_conditional_lock => {}
                _ => self.check(old, new, changes.get(name)),
            }
        }
    }

    /// A value that the body has given where there was none, or in place of one that was all writable.
    fn check_new(&mut self, (new, after): Placed<'_>, change: &Value) {
        let (members, changes, parts) =
            (Parts::of(after), Parts::of(Some(change)), new.parts_by_source());
        // A struct may be made on the way to what is writable. A leaf, a list or an entry must be covered.
        let is_struct =
            new.traced().kind.is_some_and(|it| it.has_members() || it.variant().is_some());
        let is_on_the_way = is_struct && new.traced().is_fixed;
        // A type may also take a read-only part from an alias, from a list or from text.
        let has_same_form = if new.has_members() {
            change.members().is_some()
        } else {
            change.as_slice().is_some()
        };
        let is_known = |name: &Segment| parts.get(&name).is_some() || self.vetted.contains(name);
        if !(new.flags().is_covered || is_on_the_way) || !has_same_form {
            return self.refuse(new, refusal::read_only());
        }
        if !change
            .members()
            .into_iter()
            .flatten()
            .all(|(name, value)| value.is_null() || is_known(&Segment::Member(name)))
        {
            return self.refuse(new, refusal::has_hidden(self.rules));
        }
        for part in new.parts() {
            let name = &part.traced().segment;
            self.check(None, Some((part, members.get(name))), changes.get(name));
        }
    }
}
