//! Lists the members of a patch, and changes many of them in one pass.
//!
//! A member is known by its address in the patch. To keep a path for each would take quadratic
//! memory where one long key has many children.

use std::collections::HashSet;

use compact_str::CompactString;
use indexmap::IndexMap;

use super::parts::Parts;
use crate::base::path::Segment;
use crate::tools::paths::part_mut;
use crate::value::{Dict, Value};

/// A member of a patch, and what a tree has in its place.
#[derive(Clone)]
pub(crate) struct Member<'a> {
    pub(crate) name: CompactString,
    pub(crate) change: &'a Value,
    /// The dict that the member belongs in, if the tree has one there.
    pub(crate) parent: Option<&'a Dict>,
    pub(crate) found: Option<&'a Value>,
    /// A list is replaced whole, so a null inside one removes nothing.
    pub(crate) is_in_list: bool,
}

impl Member<'_> {
    pub(crate) fn is_removal(&self) -> bool {
        self.change.is_null() && !self.is_in_list
    }

    /// The name of the struct that the member belongs in.
    pub(crate) fn owner(&self) -> Option<&'static str> {
        self.parent?.struct_name()
    }

    /// Searches `patch` for this member.
    pub(crate) fn path_in(&self, patch: &Value) -> Vec<Segment> {
        fn search(value: &Value, wanted: &Value) -> Option<Vec<Segment>> {
            if std::ptr::eq(value, wanted) {
                return Some(Vec::new());
            }
            parts(value).find_map(|(step, part)| Some([vec![step], search(part, wanted)?].concat()))
        }
        search(patch, self.change).unwrap_or_default()
    }
}

/// Tells a part of a tree from all others, for as long as the tree is borrowed.
pub(crate) fn address(value: &Value) -> usize {
    std::ptr::from_ref(value).addr()
}

fn parts(value: &Value) -> impl Iterator<Item = (Segment, &Value)> {
    let members = value.members().into_iter().flatten();
    let items = value.as_slice().into_iter().flatten().enumerate();
    let members = members.map(|(name, member)| (Segment::Member(name), member));
    members.chain(items.map(|(position, item)| (Segment::Item(position), item)))
}

/// The members of `patch`, at every depth, that are `wanted` when set beside `tree`.
pub(crate) fn members<'a>(
    patch: &'a Value,
    tree: &'a Value,
    wanted: &dyn Fn(&Member<'_>) -> bool,
) -> Vec<Member<'a>> {
    let mut walk = Walk { wanted, found: Vec::new() };
    walk.visit(patch, Some(tree), false);
    walk.found
}

struct Walk<'a, 'w> {
    wanted: &'w dyn Fn(&Member<'_>) -> bool,
    found: Vec<Member<'a>>,
}

impl<'a> Walk<'a, '_> {
    fn visit(&mut self, patch: &'a Value, tree: Option<&'a Value>, is_in_list: bool) {
        for (position, change) in patch.as_slice().unwrap_or_default().iter().enumerate() {
            self.visit(change, tree.and_then(|it| it.as_slice()?.get(position)), true);
        }
        let Some(changes) = patch.members() else { return };
        let parent = tree.and_then(Value::as_dict);
        let present = Parts::of(tree);
        for (name, change) in changes {
            let found = present.member(&name);
            let member = Member { name, change, parent, found, is_in_list };
            if (self.wanted)(&member) {
                self.found.push(member);
            }
            self.visit(change, found, is_in_list);
        }
    }
}

/// Groups the members that are the same field of the same struct, so that one trial serves them all.
pub(crate) fn by_field(members: Vec<Member<'_>>) -> impl Iterator<Item = Vec<Member<'_>>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for member in members {
        groups.entry((member.owner(), member.name.clone())).or_default().push(member);
    }
    groups.into_values()
}

pub(super) fn addresses(members: &[Member<'_>]) -> HashSet<usize> {
    members.iter().map(|it| address(it.change)).collect()
}

/// Sets `tree` to null in the place of each of these members of `patch`.
pub(super) fn set_nulls(tree: &mut Value, patch: &Value, chosen: &HashSet<usize>) {
    for (step, change) in parts(patch) {
        if chosen.contains(&address(change)) {
            match (tree.as_dict_mut(), step.name()) {
                (Some(dict), Some(name)) => drop(dict.insert(name, Value::None)),
                _ => drop(part_mut(tree, &step).map(Value::take)),
            }
        } else if !change.is_null()
            && let Some(part) = part_mut(tree, &step)
        {
            set_nulls(part, change, chosen);
        }
    }
}

/// A copy of `patch` that lacks the chosen members, and each dict that has nothing else.
pub(super) fn without(patch: &Value, chosen: &HashSet<usize>) -> Value {
    if let Some(items) = patch.as_slice() {
        return items.iter().map(|item| without(item, chosen)).collect();
    }
    let Some(members) = patch.members() else { return patch.clone() };
    let kept = members.into_iter().filter(|(_, change)| !chosen.contains(&address(change)));
    let kept = kept.filter_map(|(name, change)| {
        let rest = without(change, chosen);
        let is_emptied = rest.as_dict().is_some_and(Dict::is_empty) && !change.is_empty();
        (!is_emptied).then(|| (Value::from(&*name), rest))
    });
    let mut kept: Dict = kept.collect();
    // The name marks a keyed list.
    patch
        .as_dict()
        .and_then(Dict::struct_name)
        .into_iter()
        .for_each(|name| kept.set_struct_name(name));
    kept.into()
}
