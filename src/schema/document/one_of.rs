//! Turns `oneOf` into `anyOf`, unless no value can fit two of its branches.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value as Json;

use super::Object;
use super::keywords::add_any_of;
use super::kinds::Kinds;

/// How many subschemas are looked at for one branch.
const MAX_LOOKS: usize = 64;
/// A longer `enum` is not compared.
const MAX_CONSTANTS: usize = 256;
/// How many steps of comparing one document may take. After that, each `oneOf` becomes `anyOf`.
pub(super) const MAX_WORK: usize = 4_000_000;

/// `views` has the schema for each number in a `$ref`.
pub(super) fn loosen(schema: &mut Object, views: &[Json], work_left: &mut usize) {
    let Some(Json::Array(branches)) = schema.get("oneOf") else { return };
    let mut outlines: Vec<Outline<'_>> = Vec::new();
    let are_apart = branches.iter().all(|branch| {
        let outline = Outline::of(branch, views, &mut { MAX_LOOKS }, work_left);
        *work_left = work_left.saturating_sub(outlines.len() * outline.size());
        let is_apart = *work_left > 0 && outlines.iter().all(|it| outline.is_apart_from(it));
        outlines.push(outline);
        is_apart
    });
    if !are_apart && let Some(branches) = schema.remove("oneOf") {
        add_any_of(schema, branches);
    }
}

/// Some things that hold for each value of a schema.
struct Outline<'a> {
    kinds: Kinds,
    /// It is one of these.
    constants: Option<&'a [Json]>,
    required: BTreeSet<&'a str>,
    /// The members that are one of some constants.
    tags: BTreeMap<&'a str, &'a [Json]>,
    /// It has no members but these.
    only: Option<&'a Object>,
}

impl<'a> Outline<'a> {
    fn of(
        schema: &'a Json,
        views: &'a [Json],
        looks_left: &mut usize,
        work_left: &mut usize,
    ) -> Self {
        let mut outline = Self {
            kinds: Kinds::ALL,
            constants: None,
            required: BTreeSet::new(),
            tags: BTreeMap::new(),
            only: None,
        };
        let mut due = vec![schema];
        while let Some(schema) = due.pop().filter(|_| *looks_left > 0 && *work_left > 0) {
            *looks_left -= 1;
            let list = |keyword| schema[keyword].as_array().into_iter().flatten();
            due.extend(schema["$ref"].as_u64().and_then(|it| views.get(it as usize)));
            due.extend(list("allOf").take(MAX_LOOKS));
            for keyword in ["anyOf", "oneOf"].into_iter().filter(|it| schema[it].is_array()) {
                let mut kinds = Kinds::NONE;
                for branch in list(keyword) {
                    *work_left = work_left.saturating_sub(1);
                    kinds = kinds | Self::of(branch, views, looks_left, work_left).kinds;
                }
                outline.kinds = outline.kinds & kinds;
            }
            outline.add(schema);
            let properties = schema["properties"].as_object().map_or(0, Object::len);
            *work_left = work_left.saturating_sub(1 + properties + list("required").count());
        }
        outline
    }

    fn add(&mut self, schema: &'a Json) {
        let types =
            schema["type"].as_array().map_or(std::slice::from_ref(&schema["type"]), |it| it);
        let null = Kinds::NULL.when(schema["nullable"] == true);
        self.kinds =
            self.kinds & types.iter().fold(null, |all, it| all | Kinds::named(it.as_str()));
        self.constants = self.constants.or(constants(schema));
        self.required
            .extend(schema["required"].as_array().into_iter().flatten().filter_map(Json::as_str));
        let Some(properties) = schema["properties"].as_object() else { return };
        self.tags.extend(
            properties.iter().filter_map(|(name, it)| Some((name.as_str(), constants(it)?))),
        );
        if schema["additionalProperties"] == false && schema.get("patternProperties").is_none() {
            self.only = Some(properties);
        }
    }

    /// About how much work it is to compare this with another.
    fn size(&self) -> usize {
        let lists = self.tags.values().copied().chain(self.constants);
        1 + self.required.len() + lists.map(|it| it.len()).sum::<usize>()
    }

    fn is_apart_from(&self, other: &Self) -> bool {
        let differ = |one: Option<&[Json]>, other: Option<&[Json]>| {
            one.zip(other).is_some_and(|(one, other)| one.iter().all(|it| !other.contains(it)))
        };
        let by_tag =
            |name: &&str| differ(self.tags.get(name).copied(), other.tags.get(name).copied());
        let refuses = |one: &Self, other: &Self| {
            one.only.is_some_and(|only| other.required.iter().any(|it| !only.contains_key(*it)))
        };
        let shared = self.kinds & other.kinds;
        shared.is_empty()
            || differ(self.constants, other.constants)
            || shared == Kinds::OBJECT
                && (self.required.iter().any(by_tag)
                    || refuses(self, other)
                    || refuses(other, self))
    }
}

/// The strings that a schema allows, if it lists them.
fn constants(schema: &Json) -> Option<&[Json]> {
    let listed = schema["enum"].as_array().map(Vec::as_slice);
    let all = schema.get("const").map(std::slice::from_ref).or(listed)?;
    (all.len() <= MAX_CONSTANTS && all.iter().all(Json::is_string)).then_some(all)
}
