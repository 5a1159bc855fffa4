//! Writes the keywords about an object's members.

use std::collections::HashSet;

use indexmap::IndexSet;
use serde_json::{Value as Json, json};

use super::keywords::{add_any_of, any_of};
use super::place::Place;
use super::source::Source;
use super::{Object, Walk};
use crate::base::error::Result;
use crate::base::path::Segment;
use crate::rules::Certainty::{self, Always, Maybe, Never};
use crate::rules::{Effect, Verdict};
use crate::schema::json::may_be_map;
use crate::selector::Effects;
use crate::value::Value;

/// A member with a fixed name, as the source has it.
struct Member<'a, 'n> {
    name: &'n str,
    /// `None` if only `required` names it.
    source: Option<Source<'a>>,
    is_required: bool,
    /// Whether it is a struct's field, and not a variant or a key.
    is_field: Certainty,
    is_computed: bool,
}

/// The members as they go out.
#[derive(Default)]
struct Written {
    properties: Object,
    required: IndexSet<String>,
    /// The spellings of each required member that has several.
    required_as_any: Vec<Vec<String>>,
}

impl<'a> Walk<'a> {
    pub(super) fn members(
        &mut self,
        source: Source<'a>,
        place: &Place<'a>,
        schema: &mut Object,
    ) -> Result<()> {
        let mut place = place.clone();
        if source.has("properties") && place.names.is_empty() {
            self.enter_nameless(source, &mut place)?;
        }
        self.fixed_members(source, &place, schema)?;
        self.other_members(source, &place, schema)?;
        if source.has("minProperties") && may_lose_members(&place) {
            schema.remove("minProperties");
        }
        if !place.rules().settings.computed.is_empty() && source.has("properties") {
            schema.remove("maxProperties");
        }
        Ok(())
    }

    /// Writes `properties` and `required`.
    fn fixed_members(
        &mut self,
        source: Source<'a>,
        place: &Place<'a>,
        schema: &mut Object,
    ) -> Result<()> {
        let properties = source.get("properties").and_then(Value::as_dict);
        let required: HashSet<_> = source.required().collect();
        self.count_bytes(source.required().map(|it| it.len() + size_of::<Json>()).sum())?;
        let may_be_variant = place.is_alternative && properties.is_some_and(|it| it.len() == 1);
        let may_be_keys =
            source.schema.as_dict().zip(properties).is_some_and(|(a, b)| may_be_map(a, b));
        let is_field = if may_be_variant || may_be_keys { Maybe } else { Always };

        let mut written = Written::default();
        // `required` keeps its order.
        for name in source.required().collect::<IndexSet<_>>() {
            let source = source.property(name);
            let is_field = if source.is_some() { is_field } else { Maybe };
            self.member(
                &Member { name, source, is_required: true, is_field, is_computed: false },
                place,
                &mut written,
            )?;
        }
        for (name, inner) in properties.into_iter().flatten() {
            let (name, source) = (&*name.key_text(), Some(source.inner(inner)));
            if !required.contains(name) {
                let member =
                    Member { name, source, is_required: false, is_field, is_computed: false };
                self.member(&member, place, &mut written)?;
            }
        }
        if properties.is_some() {
            self.computed_members(source, place, is_field, &mut written)?;
            schema.insert("properties".into(), written.properties.into());
        }
        if !written.required.is_empty() {
            schema.insert("required".into(), written.required.into_iter().collect());
        }
        for spellings in written.required_as_any {
            add_any_of(schema, spellings.iter().map(|it| json!({ "required": [it] })).collect());
        }
        Ok(())
    }

    fn computed_members(
        &mut self,
        source: Source<'a>,
        place: &Place<'a>,
        is_field: Certainty,
        written: &mut Written,
    ) -> Result<()> {
        let limits_others =
            source.has("additionalProperties") || source.has("unevaluatedProperties");
        for field in &place.rules().settings.computed {
            // A struct with no name may be the owner. That matters only if it would refuse the field.
            if place.names.contains(&field.owner) || place.names.is_empty() && limits_others {
                let member = Member {
                    name: field.name,
                    source: Some(Source::anything()),
                    is_required: is_field == Always && place.is_surely(&field.owner),
                    is_field: Always,
                    is_computed: true,
                };
                self.changes += 1;
                self.member(&member, place, written)?;
            }
        }
        Ok(())
    }

    /// Writes one member with a fixed name. Each field of a struct comes through here.
    fn member(
        &mut self,
        member: &Member<'a, '_>,
        owner: &Place<'a>,
        written: &mut Written,
    ) -> Result<()> {
        self.count_visits(1)?;
        self.count_bytes(member.name.len())?;
        let (mut place, mut hiding, verdict) = owner.step(&Segment::member(member.name));
        let source = member.source.unwrap_or(Source::anything());
        // The fields of a struct variant answer to the names of the variant and of its enum.
        if owner.is_alternative && member.is_field == Maybe && source.has("properties") {
            place.enter_variant_of(owner);
            hiding = hiding.and(place.enter(member.name, Always));
        }
        let is_write_only = place.cursor().access().is_write_only;
        let is_read_only =
            !place.may_be_written() || member.is_computed && place.rules().has(Effects::INPUT);
        if is_write_only && is_read_only {
            self.changes += 1;
            return Ok(());
        }
        let part = self.part(source, place, hiding, true)?;
        let Some(mut schema) = part.schema else { return Ok(()) };
        if std::ptr::eq(source.schema, Source::anything().schema) && schema == true {
            schema = json!({});
        }

        // A mark holds for all that is inside, so only the outermost member gets it.
        let is_first_write_only = is_write_only && !owner.cursor().access().is_write_only;
        if is_first_write_only || is_read_only && (owner.may_be_written() || owner.is_closed_root) {
            self.changes += 1;
            if !schema.is_object() {
                schema = json!({ "allOf": [schema] });
            }
            schema[if is_read_only { "readOnly" } else { "writeOnly" }] = true.into();
        }

        let names = spellings(member, &verdict, owner);
        let may_go =
            part.dropped != Never || is_first_write_only || owner.may_equal_default(member.name);
        self.changes += usize::from(may_go || names != [member.name]);
        for name in names.iter().filter(|_| member.source.is_some()) {
            // Two members may share a name, as long as no value has both.
            let earlier = written.properties.remove(name);
            let choices = earlier.into_iter().chain([schema.clone()]).collect();
            written.properties.insert(name.clone(), any_of(choices));
        }
        // Each spelling has a copy of the schema, so copies of copies must count.
        if names.len() > 1 {
            self.count_bytes(names.len() * super::source::size_of_json(&schema))?;
        }
        match names.len() {
            _ if may_go || !member.is_required => {}
            1 => written.required.extend(names),
            _ => written.required_as_any.push(names),
        }
        Ok(())
    }

    /// Writes the keywords about members with any name, as a map has.
    fn other_members(
        &mut self,
        source: Source<'a>,
        owner: &Place<'a>,
        schema: &mut Object,
    ) -> Result<()> {
        let keywords = ["additionalProperties", "unevaluatedProperties"];
        if !keywords.iter().chain(&["patternProperties", "propertyNames"]).any(|it| source.has(it))
        {
            return Ok(());
        }
        let (place, hiding, verdict) = owner.step(&Segment::AnyKey);
        let values = |walk: &mut Self, inner: &'a Value| match inner.as_bool() {
            Some(false) => Ok(false.into()),
            _ => walk
                .part(source.inner(inner), place.clone(), hiding, true)
                .map(|it| it.schema.unwrap_or(false.into())),
        };
        for keyword in keywords {
            if let Some(inner) = source.get(keyword) {
                schema.insert(keyword.into(), values(self, inner)?);
            }
        }
        let mut by_pattern = Object::new();
        for (pattern, inner) in
            source.get("patternProperties").and_then(Value::as_dict).into_iter().flatten()
        {
            by_pattern.insert(pattern.key_text().into(), values(self, inner)?);
        }
        // A key with a new name may fit another pattern, or none.
        let renames_fields =
            owner.rules().settings.rename_all.is_some() && source.has("properties");
        if verdict.may.effects.has(Effects::RENAME) || renames_fields {
            self.changes += 1;
            for keyword in keywords {
                if let Some(others) = schema.get_mut(keyword).filter(|_| !by_pattern.is_empty()) {
                    let own = Some(others.take()).filter(|it| *it != false);
                    *others = any_of(by_pattern.values().cloned().chain(own).collect());
                }
            }
            return Ok(());
        }
        if source.has("patternProperties") {
            schema.insert("patternProperties".into(), by_pattern.into());
        }
        if let Some(keys) = source.get("propertyNames") {
            let keys = self.keys(source.inner(keys), owner)?;
            schema.insert("propertyNames".into(), keys);
        }
        Ok(())
    }

    /// The schema of a map's keys. If it lists one that is dropped, it becomes a list of the others.
    fn keys(&mut self, source: Source<'a>, owner: &Place<'a>) -> Result<Json> {
        let listing = source.reference().map_or(source, |it| it.source);
        let branches = ["anyOf", "oneOf"].into_iter().flat_map(|it| listing.branches(it));
        let constants = branches.chain([listing]).flat_map(Source::constants);
        let all: Vec<_> = constants.filter_map(Value::as_str).collect();
        self.count_visits(all.len())?;
        let is_shown = |key: &&str| owner.step(&Segment::member(key)).1.dropped != Always;
        let shown: Vec<_> = all.iter().copied().filter(is_shown).collect();
        match shown.len() {
            count if count == all.len() => self.as_it_is(source, source.schema, false),
            0 => Ok(false.into()),
            _ => Ok(json!({ "type": "string", "enum": shown })),
        }
    }
}

/// Each name under which a member may go out.
fn spellings(member: &Member<'_, '_>, verdict: &Verdict<'_>, owner: &Place<'_>) -> Vec<String> {
    let as_field = [member.is_field == Always, member.is_field != Never];
    let mut names = IndexSet::from(as_field.map(|it| String::from(verdict.name(member.name, it))));
    if verdict.may_have_other_name() {
        for selection in owner.rules().hit(&verdict.may, Effects::RENAME) {
            if let Effect::Rename(name) = selection.effect {
                names.insert(name.into());
            }
        }
    }
    names.into_iter().collect()
}

/// Whether some rule may drop a member of the object at `place`.
fn may_lose_members(place: &Place<'_>) -> bool {
    let (rules, settings) = (place.rules(), &place.rules().settings);
    place.step(&Segment::AnyKey).1.dropped != Never
        || !place.is_surely_included()
        || rules.matcher().value_effects().has(Effects::EXCLUDE)
        || !rules.matcher().conditions.is_empty()
        || !settings.defaults.is_empty()
        || settings.exclude_none
        || settings.exclude_empty
        || settings.prune_empty
}
