//! The way from the body to one of its parts.

use std::cell::OnceCell;

use super::edit::Edit;
use super::path_rules::PathRules;
use crate::base::error::Error;
use crate::base::path::{Path, Segment};
use crate::patch::view::client_view::ClientView;
use crate::rules::Rules;
use crate::selector::{Effects, Hits};
use crate::value::Value;

/// The first stop is the body itself.
#[derive(Clone)]
pub(in crate::patch) struct Trail<'a> {
    pub(in crate::patch) rules: &'a Rules,
    stops: Vec<Stop<'a>>,
}

#[derive(Clone)]
struct Stop<'a> {
    name: Segment,
    source: Segment,
    old: Option<&'a ClientView<'a>>,
    value: &'a Value,
    is_keyed_item: bool,
    type_name: Option<&'static str>,
    /// Whether no value has shown what type it has.
    is_unseen: bool,
    /// Most patches never ask for these.
    path_rules: OnceCell<PathRules<'a>>,
}

impl<'a> Trail<'a> {
    pub(in crate::patch) fn new(rules: &'a Rules, body: &Edit<'a>) -> Self {
        let mut trail = Self { rules, stops: Vec::new() };
        trail.push(body, None);
        trail
    }

    /// Follows `path` as far as the body has it, and also gives the last edit that is kept on the
    /// way. `step_of` tells which of an edit's two names the path has.
    pub(in crate::patch) fn along<'e>(
        rules: &'a Rules,
        body: &'e Edit<'a>,
        path: &Path,
        step_of: for<'s> fn(&'s Edit<'a>) -> &'s Segment,
    ) -> (Self, &'e Edit<'a>) {
        let (mut trail, mut edit, mut value) = (Self::new(rules, body), body, body.value);
        for step in path.segments() {
            let is_kept = std::ptr::eq(edit.value, value);
            if let Some(part) = edit.parts.iter().find(|it| is_kept && step_of(it) == step) {
                (edit, value) = (part, part.value);
                trail.push(part, None);
            } else if let (Segment::Item(position), Some(item)) =
                (step, value.part(step).filter(|_| !edit.is_keyed_list))
            {
                value = item;
                trail.push(&edit.item(*position, item), None);
            } else {
                break;
            }
        }
        (trail, edit)
    }

    /// `new` is what the edit has become, which tells the type of a value that is new.
    pub(in crate::patch) fn push(&mut self, edit: &Edit<'a>, new: Option<&ClientView<'_>>) {
        self.stops.push(Stop {
            name: edit.name.clone(),
            source: edit.source.clone(),
            old: edit.old,
            value: edit.value,
            is_keyed_item: edit.is_keyed_item,
            is_unseen: !new.is_some_and(|it| it.is_filled)
                && !edit.old.is_some_and(|it| it.is_filled),
            type_name: new.and_then(|it| it.type_name).or(edit.old.and_then(|it| it.type_name)),
            path_rules: OnceCell::new(),
        });
    }

    pub(in crate::patch) fn pop(&mut self) {
        self.stops.pop();
    }

    /// Calls `work` with one more stop.
    pub(in crate::patch) fn with<R>(
        &mut self,
        edit: &Edit<'a>,
        new: Option<&ClientView<'_>>,
        work: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.push(edit, new);
        let result = work(self);
        self.pop();
        result
    }

    /// The number of steps.
    pub(in crate::patch) fn len(&self) -> usize {
        self.stops.len() - 1
    }

    /// What the body has at the last stop.
    pub(in crate::patch) fn value(&self) -> &'a Value {
        self.stops[self.len()].value
    }

    /// The path in the source's names, with no positions and no keys of maps or lists.
    pub(in crate::patch) fn pattern(&self) -> Vec<Segment> {
        let step = |pair: &[Stop<'_>]| match pair[1].source.name() {
            Some(_) if !pair[1].is_keyed_item && !pair[0].old.is_some_and(|it| it.forms.map) => {
                pair[1].source.clone()
            }
            _ => Segment::AnyItem,
        };
        self.stops.windows(2).map(step).collect()
    }

    /// What the selectors say about the last stop.
    pub(in crate::patch) fn path_rules(&self) -> &PathRules<'a> {
        self.path_rules_at(self.stops.len() - 1)
    }

    fn path_rules_at(&self, at: usize) -> &PathRules<'a> {
        let stop = &self.stops[at];
        stop.path_rules.get_or_init(|| {
            let outer = at.checked_sub(1).map(|outer| self.path_rules_at(outer));
            let here = outer.map_or_else(
                || PathRules::root(self.rules),
                |it| it.step(if stop.is_keyed_item { &Segment::AnyItem } else { &stop.source }),
            );
            if stop.is_unseen { here.of_any_type() } else { here.of_type(stop.type_name) }
        })
    }

    /// What the old value has at the last stop.
    pub(in crate::patch) fn old(&self) -> Option<&'a ClientView<'a>> {
        self.stops.last()?.old
    }

    /// The path in the source's names.
    pub(in crate::patch) fn sources(&self) -> Vec<Segment> {
        self.stops[1..].iter().map(|it| it.source.clone()).collect()
    }

    /// Gives `error` this path, in the client's names.
    pub(in crate::patch) fn place(&self, error: Error) -> Error {
        error.at(Path::from_root(
            self.stops[1..].iter().map(|it| it.name.clone()).filter(|it| *it != Segment::AnyItem),
        ))
    }

    /// Whether the client is shown a mask or a transform's result for this value, or one around it.
    pub(in crate::patch) fn is_masked(&self) -> bool {
        self.old_masks().next().is_some() || self.path_rules().is_masked
    }

    /// The selectors that have masked or transformed the old value, here or further out.
    pub(in crate::patch) fn old_masks(&self) -> impl Iterator<Item = &Hits> {
        self.stops.iter().filter_map(|it| -> Option<&Hits> { it.old?.shown_as })
    }

    /// Whether `text` has the form of a mask that a condition could put at the last stop. A client that
    /// renames a row sends its mask along, to a place where the condition no longer holds.
    pub(in crate::patch) fn is_conditional_mask(&self, text: &str) -> bool {
        self.rules.is_any_mask(text)
            && self.rules.is_conditional_mask(&self.path_rules().possible_hits, text)
    }

    /// Whether the client has spelled the last stop as a field of that source would go out.
    pub(in crate::patch) fn has_shown_name(&self) -> bool {
        let stop = &self.stops[self.stops.len() - 1];
        let shown = stop.source.name().map(|source| self.path_rules().shown_name(source, true));
        shown.as_deref() == stop.name.name()
    }

    /// Whether `include` or `writable` lets a client set this field, even if serde never writes it.
    pub(in crate::patch) fn may_be_never_written(&self) -> bool {
        let grant = if self.rules.has_writable { Effects::WRITABLE } else { Effects::INCLUDE };
        self.path_rules().is_named_by(grant) && self.has_shown_name()
    }
}
