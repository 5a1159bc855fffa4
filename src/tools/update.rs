//! Applies a merge patch to a typed value: the core of `replace` and `patch`.
//!
//! The value becomes a tree, the patch is merged into it, and the type reads the result. RFC 7396
//! removes a member that is null, but a struct's field cannot be removed. So a null means `None`
//! where the field takes it, and otherwise the field's default.

use std::collections::HashMap;

use compact_str::CompactString;
use indexmap::IndexMap;

use super::paths::set;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::path::{Path, Segment};
use crate::value::{Bytes, Dict, Value};

/// The most fields of one patch that are tried although no sign calls for it.
pub(crate) const MAX_TRIALS: usize = 64;

/// Reads a tree as the type, and converts the result again.
pub(crate) type RoundTrip<'a> = &'a dyn Fn(&Value) -> Result<Value>;

/// A member of a patch, and what a tree has in its place.
pub(crate) struct Member<'a> {
    pub(crate) path: Vec<Segment>,
    pub(crate) name: CompactString,
    pub(crate) change: &'a Value,
    /// The dict that the member belongs in, if the tree has one there.
    pub(crate) parent: Option<&'a Dict>,
    pub(crate) found: Option<&'a Value>,
    /// A list is replaced whole, so a null inside one removes nothing.
    is_in_list: bool,
}

impl Member<'_> {
    pub(crate) fn is_removal(&self) -> bool {
        self.change.is_null() && !self.is_in_list
    }

    /// The name of the struct that the member belongs in.
    pub(crate) fn owner(&self) -> Option<&'static str> {
        self.parent?.struct_name()
    }

    pub(crate) fn to_path(&self) -> Path {
        Path::from_root(self.path.iter().cloned())
    }
}

pub(crate) fn check_is_dict(patch: &Value) -> Result<()> {
    if patch.as_dict().is_some() || patch.members().is_some() {
        return Ok(());
    }
    let found = patch.unwrapped().describe();
    Err(Error::new(
        ErrorKind::NotADict,
        format_args!("a patch must be a dict, and this is {found}"),
    ))
}

/// The tree that the type is to read: `old` with `patch` merged in.
pub(crate) fn merged(old: &Value, patch: &Value, round_trip: RoundTrip<'_>) -> Result<Value> {
    let mut tree = old.clone();
    tree.merge(patch.clone());
    if !has_null(patch) {
        return Ok(tree);
    }
    let mut removed = members(patch, old, &|it| {
        it.is_removal() && it.parent.is_none_or(|it| it.struct_name().is_some())
    });
    if removed.is_empty() {
        return Ok(tree);
    }
    // A field that must be there gets `None`.
    let mut read = round_trip(&tree);
    while let Err(error) = read {
        let missing = error.field_that_is("missing");
        let fields: Vec<_> = removed.extract_if(.., |it| Some(&*it.name) == missing).collect();
        tree = with_each(tree, &fields, &Value::None)?;
        if fields.is_empty() {
            return Err(error);
        }
        read = round_trip(&tree);
        let refuses_none = |next: &Error| {
            let is_there =
                next.path() == error.path() || fields.iter().any(|it| it.to_path() == *next.path());
            is_there && next.kind() != ErrorKind::MissingKey
        };
        if read.as_ref().is_err_and(refuses_none) {
            return Err(error);
        }
    }
    // So does one that has come back with its default, or may hide it behind `skip_serializing_if`.
    let result = read?;
    let (back, mut unseen) = (
        members(patch, &result, &|it| it.is_removal() && it.found.is_some_and(|it| !it.is_null())),
        members(patch, &result, &|it| {
            it.is_removal()
                && it.found.is_none()
                && it.parent.is_some_and(|it| it.static_fields().is_some())
        }),
    );
    let with_none = |tree: &Value, fields: &[Member<'_>]| {
        with_each(tree.clone(), fields, &Value::None).ok().filter(|trial| round_trip(trial).is_ok())
    };
    // Most take it, so one trial may serve them all.
    if unseen.len() > 1
        && let Some(trial) = with_none(&tree, &unseen)
    {
        (tree, unseen) = (trial, Vec::new());
    }
    let fields = by_field(back).chain(by_field(unseen).take(MAX_TRIALS));
    Ok(fields.fold(tree, |tree, fields| with_none(&tree, &fields).unwrap_or(tree)))
}

fn has_null(patch: &Value) -> bool {
    patch.members().into_iter().flatten().any(|(_, change)| change.is_null() || has_null(change))
}

/// Whether the type ignores the member at this place of `tree`. If it does, the member can hold
/// a value that no type takes. An alias of a field that is there gives serde's `duplicate field`.
pub(crate) fn is_ignored(
    tree: &Value,
    path: &[Segment],
    round_trip: RoundTrip<'_>,
) -> Result<bool> {
    let bytes = Value::from(Bytes::from(&[0xff][..]));
    let unreadable = Dict::from([(Value::from(vec![bytes.clone()]), bytes)]).into();
    let mut trial = tree.clone();
    if set(&mut trial, path, Value::clone(&unreadable)).is_err() {
        return Ok(false);
    }
    match round_trip(&trial) {
        Ok(result) => {
            Ok(path.iter().try_fold(&result, Value::part).is_none_or(|it| *it != unreadable))
        }
        Err(error) if error.field_that_is("duplicate").is_some() => Err(error),
        Err(_) => Ok(false),
    }
}

fn with_each(mut tree: Value, members: &[Member<'_>], value: &Value) -> Result<Value> {
    members.iter().try_for_each(|it| set(&mut tree, &it.path, value.clone()).map(drop))?;
    Ok(tree)
}

/// Groups the members that are the same field of the same struct, so that one trial serves them all.
pub(crate) fn by_field(members: Vec<Member<'_>>) -> impl Iterator<Item = Vec<Member<'_>>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for member in members {
        groups.entry((member.owner(), member.name.clone())).or_default().push(member);
    }
    groups.into_values()
}

/// The members of `patch`, at every depth, that are `wanted` when set beside `tree`.
pub(crate) fn members<'a>(
    patch: &'a Value,
    tree: &'a Value,
    wanted: &dyn Fn(&Member<'_>) -> bool,
) -> Vec<Member<'a>> {
    let mut walk = Walk { path: Vec::new(), wanted, found: Vec::new() };
    walk.visit(patch, Some(tree), false);
    walk.found
}

struct Walk<'a, 'w> {
    path: Vec<Segment>,
    wanted: &'w dyn Fn(&Member<'_>) -> bool,
    found: Vec<Member<'a>>,
}

impl<'a> Walk<'a, '_> {
    fn visit(&mut self, patch: &'a Value, tree: Option<&'a Value>, is_in_list: bool) {
        for (position, change) in patch.as_slice().unwrap_or_default().iter().enumerate() {
            self.path.push(Segment::Item(position));
            self.visit(change, tree.and_then(|it| it.as_slice()?.get(position)), true);
            self.path.pop();
        }
        let Some(changes) = patch.members() else { return };
        let present: HashMap<_, _> = tree.and_then(Value::members).into_iter().flatten().collect();
        for (name, change) in changes {
            let (parent, found) = (tree.and_then(Value::as_dict), present.get(&name).copied());
            self.path.push(Segment::Member(name.clone()));
            let member = Member { path: Vec::new(), name, change, parent, found, is_in_list };
            if (self.wanted)(&member) {
                self.found.push(Member { path: self.path.clone(), ..member });
            }
            self.visit(change, found, is_in_list);
            self.path.pop();
        }
    }
}
