//! Writes the schema of one value: its mask, its bounds and its branches.

use serde_json::{Value as Json, json};

use super::keywords::{Role, any_of, holds_map, of_type, role};
use super::kinds::Kinds;
use super::place::{Hiding, Place};
use super::source::{Source, is_container};
use super::{Object, Part, Walk, unsupported};
use crate::base::error::{Error, Result};
use crate::base::path::Segment;
use crate::base::text::Quoted;
use crate::rules::Certainty::{Always, Maybe, Never};
use crate::schema::json::malformed;
use crate::value::Value;

impl<'a> Walk<'a> {
    /// The schema of a member, an item or the root. `hiding` is what its path does to it.
    pub(super) fn part(
        &mut self,
        source: Source<'a>,
        place: Place<'a>,
        hiding: Hiding,
        is_member: bool,
    ) -> Result<Part> {
        let dropped = self.dropped(source, &place, hiding, is_member)?;
        self.changes += usize::from(dropped != Never);
        let schema = if dropped == Always { None } else { self.hidden(source, place, hiding)? };
        Ok(Part { dropped: if schema.is_none() { Always } else { dropped }, schema })
    }

    /// The schema of what goes out for the values of `source`, if anything does.
    pub(super) fn value(&mut self, source: Source<'a>, place: Place<'a>) -> Result<Option<Json>> {
        self.hidden(source, place, Hiding::NONE)
    }

    /// The same, for a value that selectors have matched already.
    fn hidden(
        &mut self,
        source: Source<'a>,
        place: Place<'a>,
        by_path: Hiding,
    ) -> Result<Option<Json>> {
        self.nested(|walk| {
            let facts = walk.facts(source, place.clone())?;
            let mut place = place;
            let mut hiding = by_path.and(walk.enter_types(source, &mut place)?);
            let kinds = Kinds::of(source);
            let mut is_left = hiding.swapped() != Always;
            let mut leaves_null = false;
            if source.branchings() == 0 && kinds.has(Kinds::STRING) {
                let on_string = place.on_leaf(source, Kinds::STRING);
                if on_string.swapped() == Always && kinds - Kinds::NULL == Kinds::STRING {
                    leaves_null = is_left && kinds.has(Kinds::NULL);
                    is_left = false;
                }
                hiding = hiding.and(Hiding { dropped: Never, ..on_string });
            }
            if source.branchings() == 0 {
                hiding = hiding.and(Hiding { dropped: Never, ..place.by_conditions_on(kinds) });
            }
            if facts.kept.is_empty() && !facts.kinds.is_empty() && by_path.masked == Never {
                walk.changes += 1;
                return Ok(None);
            }
            let is_hidden = hiding != Hiding::NONE
                || !(facts.dropped | facts.swapped).is_empty()
                || place.cursor().access().is_write_only;
            walk.changes += usize::from(is_hidden);
            let kept = is_left.then(|| walk.kept(source, &place, is_hidden)).transpose()?;
            if hiding.swapped() == Never {
                return Ok(kept);
            }
            let has_null = leaves_null || hiding.keeps_null && facts.kinds.has(Kinds::NULL);
            let stand_in = match hiding.replaced != Never && by_path.masked != Always {
                true => json!({}),
                false if has_null => json!({ "type": ["string", "null"] }),
                false => of_type("string"),
            };
            walk.with_notes(any_of(kept.into_iter().chain([stand_in]).collect()), source).map(Some)
        })
    }

    /// Adds the source's description and its like to a schema that stands in for it.
    fn with_notes(&mut self, mut schema: Json, source: Source<'a>) -> Result<Json> {
        for (keyword, data) in source.schema.as_dict().into_iter().flatten() {
            let keyword = keyword.key_text();
            if let (Role::Note, Json::Object(schema)) = (role(&keyword), &mut schema) {
                schema.insert(keyword.into(), self.copy(data)?);
            }
        }
        Ok(schema)
    }

    /// The schema of a value that goes out as itself. If it `is_hidden` at times, its samples go.
    fn kept(&mut self, source: Source<'a>, place: &Place<'a>, is_hidden: bool) -> Result<Json> {
        let Some(keywords) = source.schema.as_dict() else {
            let not_one = || malformed("a subschema", "an object or a bool", source.schema);
            return source.schema.as_bool().map(Json::from).ok_or_else(not_one);
        };
        let branches = self.facts_of_branches(source, place)?;
        let has_parts = (Kinds::of(source) & branches.kinds).has(Kinds::CONTAINERS);
        let has_rules_inside = has_parts && place.has_rules_inside();
        // A branch may write a mask, which the bounds beside it do not hold for.
        let is_swapped = !branches.swapped.is_empty();
        let mut schema = Object::new();
        for (keyword, data) in keywords {
            let keyword = keyword.key_text();
            self.count_bytes(keyword.len() + size_of::<Json>())?;
            let copy = match role(&keyword) {
                Role::Read | Role::Layout => continue,
                Role::Bound if is_swapped => continue,
                Role::Sample if is_hidden => continue,
                Role::Sample if has_rules_inside && shows_parts(&keyword, data) => continue,
                Role::Other if (is_hidden || has_rules_inside) && may_hold_text(data) => continue,
                Role::Unread if has_rules_inside || is_swapped || keyword.ends_with("Ref") => {
                    return Err(unread(&keyword));
                }
                Role::Unread => self.as_it_is(source, data, holds_map(&keyword))?,
                _ => self.copy(data)?,
            };
            schema.insert(keyword.into(), copy);
        }
        if has_rules_inside && source.constants().any(is_container) {
            return Err(unread(if source.has("enum") { "enum" } else { "const" }));
        }
        self.reference(source, place, &mut schema)?;
        self.branches(source, place, &mut schema)?;
        self.members(source, place, &mut schema)?;
        self.items(source, place, &mut schema)?;
        self.discriminator(source, place, &mut schema)?;
        Ok(schema.into())
    }

    /// Copies a subschema that no rule acts on, or a map of them. Only each `$ref` changes.
    pub(super) fn as_it_is(
        &mut self,
        outer: Source<'a>,
        data: &'a Value,
        is_map: bool,
    ) -> Result<Json> {
        // `dependentRequired` has such lists.
        let is_list_of_names =
            data.as_slice().is_some_and(|it| it.iter().all(|it| it.as_str().is_some()));
        match data.as_dict() {
            Some(all) if is_map => all
                .iter()
                .map(|(key, it)| {
                    Ok((String::from(key.key_text()), self.as_it_is(outer, it, false)?))
                })
                .collect(),
            Some(_) => Ok(self.value(outer.inner(data), Place::without_rules())?.into()),
            None if data.as_bool().is_some() || is_list_of_names => self.copy(data),
            None => Err(malformed("a subschema", "an object or a bool", data)),
        }
    }

    fn reference(
        &mut self,
        source: Source<'a>,
        place: &Place<'a>,
        schema: &mut Object,
    ) -> Result<()> {
        let Some(data) = source.get("$ref") else { return Ok(()) };
        let text = data.as_str().ok_or_else(|| malformed("$ref", "a string", data))?;
        let is_anchor = text.starts_with('#') && !text.starts_with("#/");
        let target = match source.reference() {
            Some(target) => self.view(target, place.in_target()),
            None if !is_anchor && !place.has_rules_inside() => self.copy(data)?,
            None => {
                return Err(unsupported(format_args!(
                    "a rule may act behind the $ref {}, which is no pointer to a part of this \
                     document; put its target in `$defs` or `components`, and point to that",
                    Quoted(text)
                )));
            }
        };
        schema.insert("$ref".into(), target);
        Ok(())
    }

    fn branches(
        &mut self,
        source: Source<'a>,
        place: &Place<'a>,
        schema: &mut Object,
    ) -> Result<()> {
        for keyword in ["allOf", "anyOf", "oneOf"].into_iter().filter(|it| source.has(it)) {
            let place = place.in_branches(source, keyword);
            let mut kept = Vec::new();
            for branch in source.branches(keyword) {
                kept.extend(self.value(branch, place.clone())?);
            }
            if !kept.is_empty() {
                schema.insert(keyword.into(), kept.into());
            }
        }
        Ok(())
    }

    /// OpenAPI's name for the member that tells the branches apart. It goes if that may be hidden.
    fn discriminator(
        &mut self,
        source: Source<'a>,
        place: &Place<'a>,
        schema: &mut Object,
    ) -> Result<()> {
        let Some(data) = source.get("discriminator") else { return Ok(()) };
        let Some(tag) = data.get("propertyName").and_then(Value::as_str) else { return Ok(()) };
        let keyword = if source.has("oneOf") { "oneOf" } else { "anyOf" };
        let (mut targets, mut names) = (Vec::new(), Vec::new());
        let branches = source.branches(keyword).chain((!source.has(keyword)).then_some(source));
        let in_branches = place.in_branches(source, keyword);
        for branch in branches {
            let mut place = in_branches.clone();
            let whole = self.enter_types(branch, &mut place)?;
            let (inner, hiding, verdict) = place.step(&Segment::member(tag));
            let hiding = hiding.and(whole).and(inner.on_leaf(Source::anything(), Kinds::STRING));
            if hiding.dropped.max(hiding.swapped()) >= Maybe || verdict.may_have_other_name() {
                return Ok(());
            }
            names.push(verdict.name(tag, true));
            if let Some(target) = branch.reference() {
                let name = target.name.clone();
                targets.push((branch.get("$ref"), name, self.view(target, place.in_target())));
            }
        }
        names.dedup();
        let [name] = &names[..] else { return Ok(()) };
        let given = data.get("mapping").and_then(Value::as_dict);
        self.count_bytes(targets.len() * given.map_or(0, |it| it.len()))?;
        // A definition may get another name, so each branch is listed.
        let mut mapping = Object::new();
        for (pointer, own_name, view) in targets {
            let means_it = |it: &Value| Some(it) == pointer || it.as_str() == own_name.as_deref();
            let keys = given.into_iter().flatten().filter(|(_, it)| means_it(it));
            let mut keys: Vec<String> = keys.map(|(key, _)| key.key_text().into()).collect();
            keys.extend(own_name.filter(|_| keys.is_empty()));
            mapping.extend(keys.into_iter().map(|key| (key, view.clone())));
        }
        let mut discriminator = json!({ "propertyName": name.as_str() });
        if !mapping.is_empty() {
            discriminator["mapping"] = mapping.into();
        }
        schema.insert("discriminator".into(), discriminator);
        Ok(())
    }
}

/// Whether a sample has members or items, which a rule might hide.
fn shows_parts(keyword: &str, data: &Value) -> bool {
    let has_parts = |it: &Value| {
        it.as_dict().is_some_and(|it| !it.is_empty())
            || it.as_slice().is_some_and(|it| !it.is_empty())
    };
    match data.as_slice() {
        Some(samples) if keyword == "examples" => samples.iter().any(has_parts),
        _ => has_parts(data),
    }
}

/// Whether an extension could name a hidden member, or quote a hidden value.
fn may_hold_text(data: &Value) -> bool {
    data.as_bool().is_none()
}

pub(super) fn unread(keyword: &str) -> Error {
    unsupported(format_args!(
        "a rule may act on a value whose schema has `{keyword}`, which cannot be rewritten; take \
         that keyword out of the schema, or hide the value whole"
    ))
}
