//! Writes the keywords about an array's items.

use serde_json::Value as Json;

use super::place::Place;
use super::source::Source;
use super::value::unread;
use super::{Object, Part, Walk};
use crate::base::error::Result;
use crate::base::path::Segment;
use crate::rules::Certainty::Never;
use crate::value::Value;

impl<'a> Walk<'a> {
    pub(super) fn items(
        &mut self,
        source: Source<'a>,
        place: &Place<'a>,
        schema: &mut Object,
    ) -> Result<()> {
        let (before, mut may_lose) = (self.changes, false);
        // Before draft 2020-12, `items` listed a tuple's items.
        for keyword in ["prefixItems", "items"] {
            let Some(all) = source.get(keyword).and_then(Value::as_slice) else { continue };
            let mut written = Vec::new();
            for (position, inner) in all.iter().enumerate() {
                let part = self.item(source.inner(inner), place, &Segment::Item(position))?;
                may_lose |= part.dropped != Never;
                written.push(part.or_null());
            }
            schema.insert(keyword.into(), written.into());
        }
        // It may be an array such as `[u8; 3]`, where an item that is dropped leaves null.
        let may_be_fixed =
            source.has("minItems") && source.count("minItems") == source.count("maxItems");
        let mut has_rest = false;
        for keyword in ["items", "additionalItems", "unevaluatedItems"] {
            let Some(inner) = source.get(keyword).filter(|it| it.as_slice().is_none()) else {
                continue;
            };
            if inner.as_bool() == Some(false) {
                schema.insert(keyword.into(), false.into());
                continue;
            }
            let part = self.item(source.inner(inner), place, &Segment::AnyItem)?;
            (has_rest, may_lose) = (true, may_lose || part.dropped != Never);
            let items = if may_be_fixed {
                part.or_null()
            } else {
                part.schema.unwrap_or(Json::Bool(false))
            };
            schema.insert(keyword.into(), items);
        }
        if source.is_tuple() && has_rest && may_lose {
            // This is a list, whose later items would move up.
            return Err(unread("prefixItems"));
        }
        if !source.is_tuple() && source.has("minItems") {
            may_lose |= !has_rest
                && self.item(Source::anything(), place, &Segment::AnyItem)?.dropped != Never;
            if may_lose {
                schema.remove("minItems");
            }
        }
        if source.has("uniqueItems")
            && (self.changes > before || self.may_change_items(source, place)?)
        {
            schema.remove("uniqueItems");
        }
        Ok(())
    }

    fn item(&mut self, source: Source<'a>, list: &Place<'a>, segment: &Segment) -> Result<Part> {
        let (mut place, mut hiding, _) = list.step(segment);
        if let Segment::Item(_) = segment {
            hiding = hiding.and(self.enter_lookalikes(source, &mut place)?);
        }
        self.part(source, place, hiding, false)
    }

    /// Whether a rule may act inside the items, after which two of them may be equal.
    fn may_change_items(&mut self, source: Source<'a>, list: &Place<'a>) -> Result<bool> {
        let (place, hiding, _) = list.step(&Segment::AnyItem);
        let items = source.get("items").map_or(Source::anything(), |it| source.inner(it));
        let has_parts =
            self.facts(items, place.clone())?.kinds.has(super::kinds::Kinds::CONTAINERS);
        Ok(hiding.swapped() != Never || has_parts && place.has_rules_inside())
    }
}
