//! Merges a patch, and gives each null its meaning.
//!
//! RFC 7396 removes a member that is null, but a struct's field cannot be removed. So a null means
//! `None` where the field takes it, and otherwise the field's default.

use super::members::{Member, address, addresses, by_field, members, set_nulls};
use super::round_trips::RoundTrips;
use crate::base::error::{Cause, Error, ErrorKind, Result};
use crate::value::{Dict, Value};

/// The most fields of one patch that are tried one by one, although no sign calls for it.
const MAX_UNSEEN: usize = 64;

/// The tree that the type is to read: `old` with `patch` merged in.
pub(crate) fn merged(old: &Value, patch: &Value, trips: &RoundTrips<'_>) -> Result<Value> {
    let mut tree = old.clone();
    tree.merge(patch.clone());
    if !has_null(patch) {
        return Ok(tree);
    }
    let may_be_field = |it: &Member<'_>| it.parent.is_none_or(|it| it.struct_name().is_some());
    let removed = members(patch, old, &|it| it.is_removal() && may_be_field(it));
    if removed.is_empty() {
        return Ok(tree);
    }
    let result = clear_required(&mut tree, patch, removed, trips)?;
    // A field that has come back with its default gets `None` too. So does one that may hide its
    // default behind `skip_serializing_if`.
    let back =
        members(patch, &result, &|it| it.is_removal() && it.found.is_some_and(|it| !it.is_null()));
    let unseen = members(patch, &result, &|it| {
        it.is_removal() && it.found.is_none() && it.parent.is_some_and(has_only_fields)
    });
    let with_nulls = |tree: &Value, fields: &[Member<'_>]| {
        let mut trial = trips.take_attempt().then(|| tree.clone())?;
        set_nulls(&mut trial, patch, &addresses(fields));
        trips.read(&trial).ok().map(|result| (trial, result))
    };
    // The struct may turn out to have a flattened map, in which a null must not stay.
    let entries_in = |result: &Value| {
        let is_entry = |it: &Member<'_>| {
            it.is_removal() && it.found.is_some() && !it.parent.is_some_and(has_only_fields)
        };
        addresses(&members(patch, result, &is_entry))
    };
    // Most take it, so one trial may serve them all.
    let mut groups = vec![unseen];
    for trial in 0..MAX_UNSEEN {
        let Some(mut fields) = groups.pop().filter(|it| !it.is_empty()) else { break };
        match with_nulls(&tree, &fields) {
            Some((cleared, result)) => {
                let (entries, count) = (entries_in(&result), fields.len());
                fields.retain(|it| !entries.contains(&address(it.change)));
                if fields.len() == count {
                    tree = cleared;
                } else if !fields.is_empty() {
                    groups.push(fields);
                }
            }
            None if trial == 0 && fields.len() > 1 => {
                groups.extend(by_field(fields).take(MAX_UNSEEN.min(trips.attempts_left() / 2)))
            }
            None => {}
        }
    }
    for fields in by_field(back) {
        if let Some((cleared, _)) = with_nulls(&tree, &fields) {
            tree = cleared;
        }
    }
    Ok(tree)
}

fn has_null(patch: &Value) -> bool {
    patch.members().into_iter().flatten().any(|(_, change)| change.is_null() || has_null(change))
}

fn has_only_fields(dict: &Dict) -> bool {
    dict.struct_name().is_some() && dict.static_fields().is_some()
}

/// Gives `None` to each removed field that the type reports as missing, and returns what the type
/// makes of the tree then.
fn clear_required(
    tree: &mut Value,
    patch: &Value,
    mut removed: Vec<Member<'_>>,
    trips: &RoundTrips<'_>,
) -> Result<Value> {
    let mut read = trips.read(tree);
    while let Err(error) = read {
        let Cause::MissingField(missing) = error.cause() else { return Err(error) };
        let fields: Vec<_> = removed.extract_if(.., |it| it.name == missing).collect();
        if fields.is_empty() {
            return Err(error);
        }
        set_nulls(tree, patch, &addresses(&fields));
        read = trips.read(tree);
        let refuses_none = |next: &Error| {
            let last = next.path().innermost_first().next().and_then(|it| it.name());
            (next.path() == error.path() || last == Some(missing))
                && next.kind() != ErrorKind::MissingKey
        };
        if read.as_ref().is_err_and(refuses_none) {
            return Err(error);
        }
    }
    read
}
