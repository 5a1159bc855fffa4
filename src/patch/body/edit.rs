//! The body as a tree of edits. Each has both its names, and what the old value has in its place.

use std::collections::HashMap;

use compact_str::CompactString;

use super::echo::open_members;
use crate::base::error::Error;
use crate::base::path::Segment;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::keyed::keyed_dict;
use crate::tools::paths::part_mut;
use crate::value::{Dict, Value};

/// A member or an item of the body, or the body itself.
pub(in crate::patch) struct Edit<'a> {
    /// As the client has spelled it. An item that a keyed list has left out has `AnyItem`.
    pub(in crate::patch) name: Segment,
    /// For an item of a keyed list, this is its key.
    pub(in crate::patch) source: Segment,
    pub(in crate::patch) value: &'a Value,
    /// The members, less those that are only sent back. Of a list with no key, only the items with
    /// members are kept here, so that a million numbers take no memory.
    pub(in crate::patch) parts: Vec<Edit<'a>>,
    /// What the old value has here. In a list with no key, that is what its old items had.
    pub(in crate::patch) old: Option<&'a ClientView<'a>>,
    /// Whether a list with no key lies further out.
    pub(in crate::patch) is_in_list: bool,
    /// Whether this is a map's key that the type spells as `source`, as a UUID in capitals is.
    pub(in crate::patch) is_respelled: bool,
    pub(in crate::patch) is_keyed_list: bool,
    pub(in crate::patch) is_keyed_item: bool,
    rare: Option<Box<Rare>>,
}

/// What few edits have.
#[derive(Default)]
pub(in crate::patch) struct Rare {
    /// Why the old value and the selectors alone rule this edit out.
    pub(in crate::patch) refusal: Option<Error>,
    /// The members that `fill` gives this record.
    pub(in crate::patch) fills: Vec<(CompactString, Value)>,
    /// The key of a new item, where the body has it only as the item's name.
    pub(in crate::patch) key: Option<(CompactString, Value)>,
    /// The keys of all the items, if a keyed list has come as a list.
    pub(in crate::patch) order: Vec<CompactString>,
}

impl<'a> Edit<'a> {
    pub(in crate::patch) fn new(name: Segment, value: &'a Value) -> Self {
        Self {
            source: name.clone(),
            name,
            value,
            parts: Vec::new(),
            old: None,
            is_in_list: false,
            is_respelled: false,
            is_keyed_list: false,
            is_keyed_item: false,
            rare: None,
        }
    }

    /// The edit for the item at `position` of this list, with no parts yet.
    pub(in crate::patch) fn item(&self, position: usize, value: &'a Value) -> Self {
        let mut item = Self::new(Segment::Item(position), value);
        (item.old, item.is_in_list) = (self.old.and_then(|it| it.item(position)), true);
        item
    }

    pub(in crate::patch) fn rare(&self) -> Option<&Rare> {
        self.rare.as_deref()
    }

    pub(in crate::patch) fn rare_mut(&mut self) -> &mut Rare {
        self.rare.get_or_insert_default()
    }

    pub(in crate::patch) fn refusal(&self) -> Option<&Error> {
        self.rare()?.refusal.as_ref()
    }

    /// The value that `fill` gives the member `name` of this record.
    pub(in crate::patch) fn fill(&self, name: &str) -> Option<&Value> {
        self.rare()?.fills.iter().find(|(it, _)| it == name).map(|(_, value)| value)
    }

    /// The name or position under which a view has this part.
    pub(in crate::patch) fn shown(&self) -> &Segment {
        if self.is_respelled || self.is_keyed_item { &self.source } else { &self.name }
    }

    /// Whether this is merged into the old members. Any other edit replaces the old value.
    pub(in crate::patch) fn is_merged(&self) -> bool {
        !self.is_in_list
            && self.old.is_some_and(|old| old.forms.has_members())
            && (self.is_keyed_list || is_dict(self.value))
    }

    /// The items, if this is a list with no key.
    pub(in crate::patch) fn items(&self) -> Option<&'a [Value]> {
        self.value.as_slice().filter(|_| !self.is_keyed_list)
    }

    /// Calls `visit` with each member, or with every item, for as long as that returns true.
    pub(in crate::patch) fn each_part(&self, visit: &mut dyn FnMut(&Self) -> bool) -> bool {
        let Some(items) = self.items() else { return self.parts.iter().all(visit) };
        let mut kept = self.parts.iter().peekable();
        items.iter().enumerate().all(|(position, item)| {
            match kept.next_if(|it| it.name == Segment::Item(position)) {
                Some(part) => visit(part),
                None => visit(&self.item(position, item)),
            }
        })
    }

    /// The merge patch in the source's names, without the members that are refused.
    pub(in crate::patch) fn to_patch(&self, has_fills: bool) -> Value {
        if let Some(items) = self.items() {
            let mut kept = self.parts.iter().peekable();
            let item = |(position, item): (usize, &Value)| {
                let part = kept.next_if(|it| it.name == Segment::Item(position));
                part.map_or_else(|| item.clone(), |it| it.to_patch(has_fills))
            };
            return items.iter().enumerate().map(item).collect();
        }
        if !self.is_keyed_list && !is_dict(self.value) {
            return self.value.clone();
        }
        let taken = self.parts.iter().filter(|it| it.refusal().is_none());
        let members = taken.map(|it| {
            (CompactString::from(it.source.name().unwrap_or_default()), it.to_patch(has_fills))
        });
        if self.is_keyed_list {
            return keyed_dict(members);
        }
        let added = self
            .rare()
            .into_iter()
            .flat_map(|it| it.key.iter().chain(it.fills.iter().filter(|_| has_fills)));
        let members = members.map(|(name, value)| (Value::from(&*name), value));
        let mut dict: Dict = members.collect();
        for (name, value) in added {
            dict.insert(name.as_str(), value.clone());
        }
        dict.into()
    }

    /// Puts the items of each keyed list in `tree` in the body's order. One that the body does not
    /// have, as it is hidden, keeps its position.
    pub(in crate::patch) fn put_in_order(&self, tree: &mut Value) {
        for part in self
            .parts
            .iter()
            .filter(|it| it.is_keyed_list || !it.parts.is_empty() && it.items().is_none())
        {
            part_mut(tree, &part.source).into_iter().for_each(|it| part.put_in_order(it));
        }
        let (Some(rare), Some(items)) =
            (self.rare().filter(|it| !it.order.is_empty()), tree.as_dict_mut())
        else {
            return;
        };
        let ranks: HashMap<_, usize> = rare.order.iter().zip(0..).collect();
        let items = std::mem::take(items).into_iter().map(|(key, item)| (key.key_text(), item));
        let (mut listed, others): (Vec<_>, Vec<_>) =
            items.enumerate().partition(|(_, (key, _))| ranks.contains_key(key));
        let mut places: Vec<_> = listed.iter().map(|(position, _)| *position).collect();
        listed.sort_by_key(|(_, (key, _))| ranks[key]);
        let mut all: Vec<_> =
            places.drain(..).zip(listed.into_iter().map(|(_, it)| it)).chain(others).collect();
        all.sort_by_key(|(position, _)| *position);
        *tree.unwrapped_mut() = keyed_dict(all.into_iter().map(|(_, it)| it));
    }

    /// Whether the body names a member that the old value lacks, so that its source is a guess.
    pub(in crate::patch) fn has_guess(&self) -> bool {
        self.parts
            .iter()
            .any(|it| it.old.is_none() && it.shown().name().is_some() || it.has_guess())
    }
}

pub(in crate::patch) fn is_dict(value: &Value) -> bool {
    value.as_open_dict().is_some() || value.as_dict().is_none() && open_members(value).is_some()
}
