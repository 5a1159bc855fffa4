//! Finds what a type has dropped with no error.
//!
//! serde makes `None` of a flattened `Option` whose struct cannot be read, and an untagged enum goes
//! on to its next variant. So one bad value can erase a whole record, and only the result shows it.

use std::collections::HashSet;

use compact_str::CompactString;

use super::blame::{Search, leaves};
use super::members::{Member, address, by_field, members};
use super::parts::Parts;
use super::round_trips::{RoundTrips, Use};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::path::Path;
use crate::value::Value;

/// One such member refuses a patch. A few more are kept, among which to find the one at fault.
const MAX_IGNORED: usize = 4;

/// A patch that the type has taken.
pub(crate) struct Update<'a> {
    pub(crate) old: &'a Value,
    pub(crate) patch: &'a Value,
    /// `old` with `patch` merged in.
    pub(crate) given: &'a Value,
    /// What the type has made of `given`.
    pub(crate) result: &'a Value,
    pub(crate) trips: &'a RoundTrips<'a>,
}

/// The members of the old value that are gone, and those of the patch that may have caused it.
#[derive(Default)]
struct Losses<'a> {
    gone: Vec<&'a Value>,
    suspects: HashSet<usize>,
}

impl<'a> Update<'a> {
    /// The first members that the patch has set to no effect: a bad value would do the same.
    pub(crate) fn ignored(&self) -> Vec<Member<'a>> {
        let mut unwritten = members(self.patch, self.result, &|it| {
            !it.change.is_null() && it.parent.is_some() && it.found.is_none_or(Value::is_null)
        });
        if unwritten.is_empty() {
            return unwritten;
        }
        // `skip_serializing_if` explains a blank value, unless the old one was of another kind.
        let misfits = members(self.patch, self.old, &|it| {
            let kind =
                |it: &Value| (it.as_str().is_some(), it.as_bool().is_some(), it.as_f64().is_some());
            is_blank(it.change)
                && it.found.is_some_and(|old| !old.is_null() && kind(old) != kind(it.change))
        });
        let misfits: HashSet<_> = misfits.iter().map(|it| address(it.change)).collect();
        unwritten.retain(|it| !is_blank(it.change) || misfits.contains(&address(it.change)));
        let mut ignored = Vec::new();
        for member in by_field(unwritten).flat_map(|group| self.ignored_among(group)) {
            ignored.push(member);
            if ignored.len() == MAX_IGNORED {
                break;
            }
        }
        ignored
    }

    /// The first of these members, which are all the same field, that has had no effect.
    fn ignored_among(&self, group: Vec<Member<'a>>) -> Option<Member<'a>> {
        for member in group {
            match self.trips.use_of(self.given, self.result, &member.path_in(self.patch)) {
                Use::Ignored | Use::Unknown => return Some(member),
                Use::Strict | Use::AliasOf(_) => return None,
                Use::Lenient => {}
            }
        }
        None
    }

    /// Fails if a member of the old value is gone, and the cause is a null for another member or a
    /// value that the type has not kept. A value that it has kept, such as an enum's tag, may remove others.
    pub(crate) fn check_nothing_is_lost(&self, ignored: &[Member<'_>]) -> Result<()> {
        let ignored: HashSet<_> = ignored.iter().map(|it| address(it.change)).collect();
        let mut losses = Losses::default();
        losses.add(self.old, self.patch, self.result, &ignored);
        if losses.suspects.is_empty() {
            return Ok(());
        }
        let mut suspects = leaves(self.patch);
        suspects.retain(|it| losses.suspects.contains(&address(it.change)));
        let count_back = |result: &Value| {
            let gone: HashSet<_> = losses.gone.iter().copied().map(address).collect();
            let is_back = |it: &Member<'_>| {
                gone.contains(&address(it.change)) && it.found.is_some_and(|it| !it.is_null())
            };
            members(self.old, result, &is_back).len()
        };
        let search = Search { old: self.old, patch: self.patch, trips: self.trips };
        let back = match search.try_without(&suspects) {
            Some(read) => read.map_or(0, |result| count_back(&result)),
            None => losses.gone.len(),
        };
        if back == 0 {
            return Ok(());
        }
        let is_fault = |read: &Result<Value>| read.as_ref().is_ok_and(|it| count_back(it) < back);
        let count = search.fewest(&suspects, &is_fault).unwrap_or(1);
        let Some(member) = suspects.get(count.saturating_sub(1)) else { return Ok(()) };
        let error = match member.change.is_null() {
            true => Error::new(ErrorKind::MissingKey, "this member cannot be removed"),
            false => Error::new(ErrorKind::TypeMismatch, "the type does not take this value"),
        };
        Err(error.at(Path::from_root(member.path_in(self.patch).into_iter())))
    }
}

impl<'a> Losses<'a> {
    /// Looks into each dict that `patch` has merged into one of `old`.
    fn add(&mut self, old: &'a Value, patch: &Value, result: &Value, ignored: &HashSet<usize>) {
        let Some(changes) = patch.members() else { return };
        let (before, changed, after) =
            (Parts::of(Some(old)), Parts::of(Some(patch)), Parts::of(Some(result)));
        let kept = |name: &str| after.member(name).filter(|it| !it.is_null());
        let mut unkept = Vec::new();
        for (name, change) in changes {
            match (before.member(&name), kept(&name)) {
                (Some(member), Some(new)) => self.add(member, change, new, ignored),
                (_, None) => unkept.push(change),
                _ => {}
            }
        }
        if unkept.is_empty() || result.members().is_none() {
            return;
        }
        let is_gone = |(name, member): &(CompactString, &Value)| {
            !member.is_null()
                && kept(name).is_none()
                && changed.member(name).is_none_or(|it| ignored.contains(&address(it)))
        };
        let count = self.gone.len();
        self.gone
            .extend(old.members().into_iter().flatten().filter(is_gone).map(|(_, member)| member));
        for change in unkept.into_iter().filter(|_| self.gone.len() > count) {
            self.suspects.insert(address(change));
            self.suspects.extend(leaves(change).iter().map(|it| address(it.change)));
        }
    }
}

/// Whether this is what `skip_serializing_if` usually leaves out: empty, zero or false.
fn is_blank(value: &Value) -> bool {
    !value.is_truthy()
}
