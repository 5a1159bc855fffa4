//! Works out which Rust type a subschema describes, for the rules that name one.

use std::collections::HashSet;

use super::Walk;
use super::keywords::{Role, role};
use super::place::{Hiding, Place};
use super::source::{Source, definitions};
use crate::base::error::Result;
use crate::rules::{Certainty, Rules};
use crate::selector::syntax::Anchor;
use crate::value::Value;

impl<'a> Walk<'a> {
    /// Gives the value the type name of its `$ref`. If it is merged from several types, serde may
    /// give the whole of it the name of any.
    pub(super) fn enter_types(
        &mut self,
        source: Source<'a>,
        place: &mut Place<'a>,
    ) -> Result<Hiding> {
        if !place.rules().names_types {
            return Ok(Hiding::NONE);
        }
        let mut hiding = Hiding::NONE;
        if place.names.is_empty()
            && ["properties", "allOf", "oneOf"].iter().any(|it| source.has(it))
        {
            hiding = self.enter_lookalikes(source, place)?;
        }
        if !source.is_merged() {
            let name = source.reference().and_then(|it| it.name);
            return Ok(hiding.and(place.enter_definition(name.as_deref())));
        }
        place.enter_merged();
        let (mut due, mut seen) = (vec![source], HashSet::new());
        while let Some(source) = due.pop() {
            self.count_visits(1 + place.names.len())?;
            due.extend(["allOf", "anyOf", "oneOf"].into_iter().flat_map(|it| source.branches(it)));
            if let Some(target) = source.reference()
                && seen.insert(std::ptr::from_ref(target.source.schema))
            {
                hiding = hiding.and(place.enter_definition(target.name.as_deref()));
                due.push(target.source);
            }
        }
        Ok(hiding)
    }

    /// A schema that repeats a definition may be of that type. utoipa writes a tuple's items so.
    pub(super) fn enter_lookalikes(
        &mut self,
        source: Source<'a>,
        place: &mut Place<'a>,
    ) -> Result<Hiding> {
        self.count_visits(self.selected_types.len() / 16)?;
        let alike = self.selected_types.iter().filter(|(_, it)| is_alike(it, source.schema));
        Ok(alike.fold(Hiding::NONE, |all, (name, _)| all.and(place.enter(name, Certainty::Maybe))))
    }
}

/// Whether two schemas are the same, but for their descriptions and samples.
fn is_alike(one: &Value, other: &Value) -> bool {
    let is_within = |one: &Value, other: &Value| {
        one.as_dict().into_iter().flatten().all(|(keyword, data)| {
            let keyword = keyword.key_text();
            matches!(role(&keyword), Role::Note | Role::Sample)
                || other.get(&*keyword) == Some(data)
        })
    };
    is_within(one, other) && is_within(other, one)
}

/// The definitions that a selector or a computed field names.
pub(super) fn selected<'a>(rules: &Rules, document: &'a Value) -> Vec<(String, &'a Value)> {
    let by_selector = rules.selections.iter().filter_map(|it| match &it.anchor {
        Anchor::Type(name) | Anchor::Value(name) => Some(name.as_str()),
        _ => None,
    });
    let names: HashSet<_> = by_selector.chain(rules.hook_types()).collect();
    definitions(document)
        .filter(|(_, name, _)| names.iter().any(|it| rules.matcher().is_same_name(it, name)))
        .map(|(_, name, schema)| (name, schema))
        .collect()
}
