//! Runs the policy on one field.
//!
//! Each field gets a run of its own, since a `value` can be reached only while its `Debug` runs. For
//! `http.status = 200` the policy sees `{"http": {"status": 200}}`. A condition may test other fields,
//! so those are put beside it, under a tag that keeps them out of the result.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use compact_str::CompactString;
use serde::de::IgnoredAny;
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::base::error::{ErrorKind, Result};
use crate::base::path::Segment;
use crate::buffer::{Batches, JsonText};
use crate::engine::{Offer, Out, Run, Target};
use crate::policy::Policy;
use crate::value::Value;

crate::tag!(fn only_for_tests = "asdict_log_sibling");

/// A field as it goes out.
#[derive(Clone, PartialEq)]
pub(super) struct Shown {
    pub(super) name: CompactString,
    pub(super) json: String,
}

impl Shown {
    /// The error's message might quote data, so only its kind is told.
    pub(super) fn failure(name: &str, kind: ErrorKind) -> Self {
        Self { name: name.into(), json: format!("\"[ERROR: {kind:?}]\"") }
    }
}

pub(super) struct Shaper {
    policy: Policy,
    /// The policy, with a rule that drops the siblings. It has no bindings of its own.
    without_siblings: Result<Policy, ErrorKind>,
    /// The first name in the path of each clause.
    tested_names: Vec<String>,
}

impl Shaper {
    pub(super) fn new(policy: Policy) -> Self {
        let conditions = policy.rules().selections.iter().flat_map(|it| it.conditions());
        let first_steps = conditions.flat_map(|it| &it.clauses).filter_map(|it| it.path.first());
        let tested_names = first_steps.filter_map(|step| match step {
            Segment::Member(name) => Some(name.to_string()),
            Segment::Item(position) => Some(position.to_string()),
            // A clause has no wildcard.
            Segment::AnyKey | Segment::AnyItem => None,
        });
        let without_siblings = policy.to_builder().exclude("#asdict_log_sibling").build();
        Self {
            tested_names: tested_names.collect(),
            without_siblings: without_siblings.map_err(|it| it.kind()),
            policy,
        }
    }

    pub(super) fn tests_any_field(&self) -> bool {
        !self.tested_names.is_empty()
    }

    /// Whether a condition might test the field of this name. In doubt it might.
    pub(super) fn may_test(&self, name: &str) -> bool {
        self.tested_names.iter().any(|tested| {
            !(tested.is_ascii() && name.is_ascii())
                || name.split('.').any(|step| step.eq_ignore_ascii_case(tested))
        })
    }

    fn to_json(&self, root: Offer<'_>, siblings: &[Sibling]) -> Result<String, ErrorKind> {
        let mut rules = self.policy.bound().map_err(|it| it.kind())?;
        if !siblings.is_empty() {
            rules = rules.for_rules(self.without_siblings.as_ref().map_err(|it| *it)?.rules());
        }
        let mut out = Out::Json(Batches::new(JsonText::new(false, None), None));
        root.read_root(&Run::new(rules, Target::Repr), &mut out).map_err(|it| it.kind())?;
        Ok(if let Out::Json(text) = out { text.json.text } else { String::new() })
    }
}

/// A field that a condition may test.
pub(super) struct Sibling {
    pub(super) name: CompactString,
    /// A test of a value that could not be copied fails.
    pub(super) value: Option<Value>,
    pub(super) was_tested: Cell<bool>,
}

impl Serialize for Sibling {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.was_tested.set(true);
        let value = self.value.as_ref();
        value.ok_or_else(|| serde::ser::Error::custom("a tested field has failed"))?.serialize(out)
    }
}

/// All that it takes to shape one field, but for its value.
pub(super) struct Job {
    pub(super) shaper: Arc<Shaper>,
    pub(super) name: CompactString,
    pub(super) siblings: Rc<[Sibling]>,
}

impl Job {
    /// The field as it goes out, or `None` if the policy drops it.
    pub(super) fn shape<T: Serialize + ?Sized>(&self, value: &T) -> Option<Shown> {
        self.shape_root(Offer::of(&&Steps {
            name: &self.name,
            start: 0,
            value,
            siblings: &self.siblings,
        }))
    }

    fn shape_root(&self, root: Offer<'_>) -> Option<Shown> {
        match self.shaper.to_json(root, &self.siblings) {
            Ok(json) => unwrap_steps(&self.name, json),
            Err(kind) => Some(Shown::failure(&self.name, kind)),
        }
    }
}

/// One map for each step of a dotted name, from the byte `start` on, with the value in the last.
struct Steps<'a, T: ?Sized> {
    name: &'a str,
    start: usize,
    value: &'a T,
    siblings: &'a [Sibling],
}

impl<T: Serialize + ?Sized> Steps<'_, T> {
    /// This map's key, and the next map if there is one.
    fn split(&self) -> (&str, Option<Self>) {
        match self.name[self.start..].split_once('.') {
            Some((step, _)) => (step, Some(Self { start: self.start + step.len() + 1, ..*self })),
            None => (&self.name[self.start..], None),
        }
    }
}

impl<T: Serialize + ?Sized> Serialize for Steps<'_, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Self { name, start, .. } = *self;
        let is_beside = |it: &&Sibling| it.name != name && it.name.starts_with(&name[..start]);
        let siblings = self.siblings.iter().filter(is_beside);
        let mut map = out.serialize_map(Some(1 + siblings.clone().count()))?;
        for sibling in siblings {
            let steps = Steps { name: &sibling.name, start, value: sibling, siblings: &[] };
            match steps.split() {
                (step, Some(rest)) => map.serialize_entry(step, &OnlyForTests(&rest))?,
                (step, None) => map.serialize_entry(step, &OnlyForTests(sibling))?,
            }
        }
        match self.split() {
            (step, Some(rest)) => map.serialize_entry(step, &rest)?,
            (step, None) => map.serialize_entry(step, self.value)?,
        }
        map.end()
    }
}

struct OnlyForTests<'a, T>(&'a T);

impl<T: Serialize> Serialize for OnlyForTests<'_, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        only_for_tests(self.0, out)
    }
}

/// Takes the maps of [`Steps`] off the policy's output, and joins their keys, which may be renamed.
///
/// Where a rule has replaced one of those maps, as `redact("http")` does, its result is the value.
fn unwrap_steps(name: &str, mut json: String) -> Option<Shown> {
    let (mut shown_name, mut inside) = (CompactString::default(), 0..json.len());
    for (count, step) in name.split('.').enumerate() {
        let text = &json[inside.clone()];
        if matches!(text, "{}" | "null") {
            return None;
        }
        shown_name.push_str(if count > 0 { "." } else { "" });
        match only_member(text) {
            Some((key, value_start)) => {
                shown_name.push_str(&key);
                inside = inside.start + value_start..inside.end - 1;
            }
            None => shown_name.push_str(step),
        }
    }
    json.truncate(inside.end);
    json.drain(..inside.start);
    Some(Shown { name: shown_name, json })
}

/// If this compact JSON is an object with one member, its key and where its value starts.
fn only_member(json: &str) -> Option<(String, usize)> {
    let member = json.strip_prefix('{')?.strip_suffix('}')?;
    let mut keys = serde_json::Deserializer::from_str(member).into_iter::<String>();
    let key = keys.next()?.ok()?;
    let value = member[keys.byte_offset()..].strip_prefix(':')?;
    serde_json::from_str::<IgnoredAny>(value).ok()?;
    Some((key, json.len() - 1 - value.len()))
}
