//! Finds the lists of a view whose items `key_by` tells apart.

use std::collections::HashMap;

use compact_str::CompactString;

use super::update::address;
use crate::base::error::Result;
use crate::base::path::Segment;
use crate::engine::{Offer, Outcome, Trace, Traced};
use crate::output::explain::trace;
use crate::rules::Bound;
use crate::selector::Effects;
use crate::value::Value;

/// The name under which each keyed list's items show their key, by the list's address in its view.
/// An empty list has no name.
pub(super) type KeyNames = HashMap<usize, Option<CompactString>>;

/// Adds the keyed lists of `view`, which the policy has made of `source`. `rules` must match `key_by`.
pub(super) fn find(
    rules: Bound<'_>,
    source: Offer<'_>,
    view: &Value,
    found: &mut KeyNames,
) -> Result<()> {
    let parts = trace(rules, source, Trace::default())?.parts;
    // Each part's place in the view, and how many of its items have gone out so far.
    let mut places = vec![(Some(view), 0); parts.len()];
    // For each keyed list, by its position: the name of its key, or `None` if an item does not show it.
    let mut names = HashMap::new();
    for (at, part) in parts.iter().enumerate() {
        if at > 0 {
            let (outer, count) = &mut places[part.parent];
            let step = match part.new_name.as_deref().or(part.segment.name()) {
                Some(name) => Segment::member(name),
                None => Segment::Item(*count),
            };
            // A tuple has null in place of an item that is dropped.
            *count += usize::from(part.outcome == Outcome::Kept || part.is_fixed);
            places[at].0 = outer.filter(|_| is_shown(part)).and_then(|it| it.part(&step));
        }
        let list = parts[part.parent].parent;
        if at > 0
            && rules.key_field(parts[list].hits()).is_some_and(|it| part.segment.name() == Some(it))
        {
            let name = part.new_name.as_deref().or(part.segment.name()).filter(|_| is_shown(part));
            let known = names.entry(list).or_insert(name);
            *known = known.filter(|it| Some(*it) == name);
        }
    }
    for (at, _) in parts.iter().enumerate().filter(|(_, it)| it.hits().effects.has(Effects::KEY)) {
        match (places[at].0, names.get(&at)) {
            (Some(list), Some(&Some(name))) => found.insert(address(list), Some(name.into())),
            (Some(list), None) if list.is_empty() => found.insert(address(list), None),
            _ => None,
        };
    }
    Ok(())
}

fn is_shown(part: &Traced) -> bool {
    part.outcome == Outcome::Kept
        && part.replaced_by.is_none()
        && !part.hits().effects.has(Effects::HIDING)
}
