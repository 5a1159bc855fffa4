//! The body as a tree of edits. Each has both its names, and what the old value has in its place.

use super::echo::open_members;
use crate::base::error::{Error, Result};
use crate::base::path::Segment;
use crate::patch::view::client_view::ClientView;
use crate::value::{Dict, Value};

/// A member or an item of the body, or the body itself.
pub(in crate::patch) struct Edit<'a> {
    /// As the client has spelled it.
    pub(in crate::patch) name: Segment,
    pub(in crate::patch) source: Segment,
    pub(in crate::patch) value: &'a Value,
    /// The members, less those that are only sent back. Of a list, only the items with members
    /// are kept here, so that a million numbers take no memory.
    pub(in crate::patch) parts: Vec<Edit<'a>>,
    /// What the old value has here. In a list, that is what its old items had.
    pub(in crate::patch) old: Option<&'a ClientView<'a>>,
    pub(in crate::patch) is_in_list: bool,
    /// Whether this is a map's key that the type spells as `source`, as a UUID in capitals is.
    pub(in crate::patch) is_respelled: bool,
    /// Why the old value alone rules this edit out.
    pub(in crate::patch) refusal: Option<Error>,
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
            refusal: None,
        }
    }

    /// The edit for the item at `position` of this list, with no parts yet.
    pub(in crate::patch) fn item(&self, position: usize, value: &'a Value) -> Self {
        let old = self.old.and_then(|it| it.item(position));
        Self { old, is_in_list: true, ..Self::new(Segment::Item(position), value) }
    }

    /// The name or position under which the policy shows this part.
    pub(in crate::patch) fn shown(&self) -> &Segment {
        if self.is_respelled { &self.source } else { &self.name }
    }

    /// Whether this is a dict that is merged into the old members. Any other edit replaces the old value.
    pub(in crate::patch) fn is_merged(&self) -> bool {
        !self.is_in_list
            && self.old.is_some_and(|old| old.forms.has_members())
            && is_dict(self.value)
    }

    /// Calls `visit` with each member, or with every item.
    pub(in crate::patch) fn each_part(
        &self,
        visit: &mut dyn FnMut(&Self) -> Result<()>,
    ) -> Result<()> {
        let Some(items) = self.value.as_slice() else {
            return self.parts.iter().try_for_each(visit);
        };
        let mut kept = self.parts.iter().peekable();
        items.iter().enumerate().try_for_each(|(position, item)| {
            match kept.next_if(|it| it.name == Segment::Item(position)) {
                Some(part) => visit(part),
                None => visit(&self.item(position, item)),
            }
        })
    }

    /// The merge patch in the source's names.
    pub(in crate::patch) fn to_patch(&self) -> Value {
        if let Some(items) = self.value.as_slice() {
            let mut kept = self.parts.iter().peekable();
            let item = |(position, item): (usize, &Value)| {
                let part = kept.next_if(|it| it.name == Segment::Item(position));
                part.map_or_else(|| item.clone(), Self::to_patch)
            };
            return items.iter().enumerate().map(item).collect();
        }
        if !is_dict(self.value) {
            return self.value.clone();
        }
        let member = |it: &Self| (it.source.name().unwrap_or_default().to_owned(), it.to_patch());
        self.parts.iter().map(member).collect::<Dict>().into()
    }

    /// Whether the body names a member that the old value lacks, so that its source is a guess.
    pub(in crate::patch) fn has_guess(&self) -> bool {
        self.parts.iter().any(|it| it.old.is_none() && it.name.name().is_some() || it.has_guess())
    }

    pub(in crate::patch) fn has_refusal(&self) -> bool {
        self.refusal.is_some() || self.parts.iter().any(Self::has_refusal)
    }
}

pub(in crate::patch) fn is_dict(value: &Value) -> bool {
    value.as_open_dict().is_some() || value.as_dict().is_none() && open_members(value).is_some()
}
