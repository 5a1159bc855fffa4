//! A slow and plain editor of `serde_json::Value`, for the engine to agree with.

use std::collections::HashMap;

use asdict::{Policy, PolicyBuilder, Where};
use fastrand::Rng;
use serde_json::{Value as Json, json};

use super::any::{Any, Fields, Items, NAMES};
use super::conditions::Condition;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Name(String),
    Item(usize),
}

impl Step {
    pub(crate) fn part_of<'a>(&self, value: &'a Json) -> Option<&'a Json> {
        match self {
            Self::Name(name) => value.get(name),
            Self::Item(position) => value.get(position),
        }
    }
}

#[derive(Clone, Debug)]
enum Pattern {
    Name(&'static str),
    Prefix(&'static str),
    Suffix(&'static str),
    Item(usize),
    Any,
    Deep,
    Condition(Condition),
}

#[derive(Clone, Debug)]
enum Selector {
    Path(Vec<Pattern>),
    /// `Thing::...`
    Typed(Vec<Pattern>),
    /// `#secret`
    Tag,
    /// `<Thing>`, perhaps with a condition
    Things(Option<Condition>),
    /// `<str>`, perhaps with a condition
    Strings(Option<Condition>),
    /// `path(first, second)`
    Group(Vec<Pattern>, [Vec<Pattern>; 2]),
}

/// What is known about a place.
#[derive(Clone, Default)]
struct Facts {
    /// The place's source.
    json: Json,
    is_thing: bool,
    is_tagged: bool,
    is_string: bool,
    is_none: bool,
    is_empty: bool,
    has_fixed_len: bool,
    is_variant: bool,
}

type Known = HashMap<Vec<Step>, Facts>;

#[derive(Clone, Debug)]
pub(crate) struct Edits {
    include: Option<Vec<Selector>>,
    exclude: Vec<Selector>,
    redact: Vec<Selector>,
    transform: Vec<Selector>,
    exclude_none: bool,
    exclude_empty: bool,
    sort_keys: bool,
    prune_empty: bool,
    /// A factory that changes nothing, and so only makes the engine hold every struct.
    factory: bool,
}

impl Selector {
    fn generate(rng: &mut Rng, has_conditions: bool) -> Self {
        let condition =
            |rng: &mut Rng| (has_conditions && rng.bool()).then(|| Condition::generate(rng));
        let pattern = |rng: &mut Rng| match rng.u8(..if has_conditions { 17 } else { 12 }) {
            12.. => Pattern::Condition(Condition::generate(rng)),
            0 => Pattern::Prefix("a"),
            1 => Pattern::Suffix("b"),
            2 => Pattern::Item(rng.usize(..3)),
            3 => Pattern::Any,
            4 => Pattern::Name("1"),
            5..=7 => Pattern::Deep,
            _ => Pattern::Name(NAMES[rng.usize(..NAMES.len())]),
        };
        let some = |rng: &mut Rng, most| (0..rng.usize(1..=most)).map(|_| pattern(rng)).collect();
        let steps = some(rng, 3);
        match rng.u8(..14) {
            10 => Self::Things(condition(rng)),
            11 => Self::Strings(condition(rng)),
            12 => Self::Group(some(rng, 1), [some(rng, 2), some(rng, 2)]),
            0 => Self::Tag,
            1 => Self::Typed(steps),
            _ => Self::Path(steps),
        }
    }

    fn text(&self) -> String {
        let step = |pattern: &Pattern| match pattern {
            Pattern::Name(name) if name.contains(['.', '*']) => format!("[{name:?}]"),
            Pattern::Name(name) => format!(".{name}"),
            Pattern::Prefix(start) => format!(".{start}*"),
            Pattern::Suffix(end) => format!(".*{end}"),
            Pattern::Item(position) => format!("[{position}]"),
            Pattern::Any => "[*]".into(),
            Pattern::Deep => ".**".into(),
            Pattern::Condition(condition) => condition.text(),
        };
        let path = |steps: &[Pattern]| {
            steps.iter().map(step).collect::<String>().trim_start_matches('.').to_owned()
        };
        match self {
            Self::Path(steps) => path(steps),
            Self::Typed(steps) => format!("Thing::{}", path(steps)),
            Self::Tag => "#secret".into(),
            Self::Things(condition) => {
                format!("<Thing>{}", condition.as_ref().map(Condition::text).unwrap_or_default())
            }
            Self::Strings(condition) => {
                format!("<str>{}", condition.as_ref().map(Condition::text).unwrap_or_default())
            }
            Self::Group(start, [first, second]) => {
                format!("{}({}, {})", path(start), path(first), path(second))
            }
        }
    }

    fn matches(&self, path: &[Step], known: &Known) -> bool {
        let (place, facts) = (Place { path, known, further: false }, &known[path]);
        let holds = |condition: &Option<Condition>| {
            condition.as_ref().is_none_or(|it| it.holds(&facts.json))
        };
        match self {
            Self::Path(steps) => place.fits(steps, 0),
            Self::Typed(steps) => {
                (0..=path.len()).any(|at| known[&path[..at]].is_thing && place.fits(steps, at))
            }
            Self::Tag => facts.is_tagged,
            Self::Things(condition) => facts.is_thing && holds(condition),
            Self::Strings(condition) => facts.is_string && holds(condition),
            Self::Group(start, ends) => {
                ends.iter().any(|end| place.fits(&[&start[..], end].concat(), 0))
            }
        }
    }

    fn leads_through(&self, path: &[Step], known: &Known) -> bool {
        let place = Place { path, known, further: true };
        match self {
            Self::Path(steps) => place.fits(steps, 0),
            Self::Group(start, ends) => {
                ends.iter().any(|end| place.fits(&[&start[..], end].concat(), 0))
            }
            _ => true,
        }
    }
}

struct Place<'a> {
    path: &'a [Step],
    known: &'a Known,
    /// Whether to ask if the patterns could match a longer path.
    further: bool,
}

impl Place<'_> {
    /// Whether `patterns` match the path from its step `at` on.
    fn fits(&self, patterns: &[Pattern], at: usize) -> bool {
        let Some((pattern, later)) = patterns.split_first() else {
            return at == self.path.len() && !self.further;
        };
        let is_last_deep = later.iter().all(|it| matches!(it, Pattern::Deep));
        match (pattern, self.path.get(at)) {
            (Pattern::Condition(condition), step) => match &self.known[&self.path[..at]].json {
                Json::Array(_) if !condition.is_for_list() => {
                    step.is_some() && self.fits(patterns, at + 1)
                }
                value => condition.holds(value) && self.fits(later, at),
            },
            (Pattern::Deep, step) if !is_last_deep => {
                self.fits(later, at) || step.is_some() && self.fits(patterns, at + 1)
            }
            (_, None) => self.further,
            (Pattern::Deep, _) => self.fits(&[], at + 1),
            (Pattern::Any, _) => self.fits(later, at + 1),
            (Pattern::Item(wanted), Some(step)) => {
                *step == Step::Item(*wanted) && self.fits(later, at + 1)
            }
            (_, Some(Step::Item(_))) => self.fits(patterns, at + 1),
            (Pattern::Name(wanted), Some(Step::Name(name))) => {
                name == wanted && self.fits(later, at + 1)
            }
            (Pattern::Prefix(start), Some(Step::Name(name))) => {
                name.starts_with(start) && self.fits(later, at + 1)
            }
            (Pattern::Suffix(end), Some(Step::Name(name))) => {
                name.ends_with(end) && self.fits(later, at + 1)
            }
        }
    }
}

impl Edits {
    pub(crate) fn generate(rng: &mut Rng) -> Self {
        let has_conditions = rng.bool();
        let some = |rng: &mut Rng, most, has_conditions| {
            (0..rng.usize(..=most)).map(|_| Selector::generate(rng, has_conditions)).collect()
        };
        Self {
            include: (rng.u8(..3) == 0).then(|| some(rng, 4, false)),
            exclude: some(rng, 2, has_conditions),
            redact: some(rng, 2, has_conditions),
            transform: some(rng, 1, has_conditions),
            exclude_none: rng.u8(..3) == 0,
            exclude_empty: rng.u8(..4) == 0,
            sort_keys: rng.u8(..6) == 0,
            prune_empty: rng.u8(..4) == 0,
            factory: rng.u8(..6) == 0,
        }
    }

    pub(crate) fn builder(&self) -> PolicyBuilder {
        let texts = |selectors: &[Selector]| {
            Where(selectors.iter().map(Selector::text).collect::<Vec<_>>())
        };
        let mut builder = Policy::builder()
            .transform(texts(&self.transform), |value| Ok(vec![value].into()))
            .redact(texts(&self.redact))
            .exclude(texts(&self.exclude));
        if let Some(include) = &self.include {
            builder = builder.include(texts(include));
        }
        type Switch = fn(PolicyBuilder) -> PolicyBuilder;
        let options: [(bool, Switch); 5] = [
            (self.prune_empty, PolicyBuilder::prune_empty),
            (self.exclude_none, PolicyBuilder::exclude_none),
            (self.exclude_empty, PolicyBuilder::exclude_empty),
            (self.sort_keys, PolicyBuilder::sort_keys),
            (self.factory, |builder| builder.dict_factory(|fields| Ok(fields.into()))),
        ];
        options
            .into_iter()
            .filter(|(on, _)| *on)
            .fold(builder, |builder, (_, option)| option(builder))
    }

    /// What the policy should make of `value`, whose root has no tag.
    pub(crate) fn apply(&self, value: &Any) -> Json {
        let mut known = Known::new();
        learn(value, &[], &mut known);
        let source = serde_json::to_value(value).unwrap();
        for (path, facts) in &mut known {
            facts.json = path
                .iter()
                .try_fold(&source, |it, step| step.part_of(it))
                .cloned()
                .unwrap_or_default();
        }
        let hit =
            |selectors: &[Selector]| selectors.iter().any(|selector| selector.matches(&[], &known));
        let is_included = self.include.as_deref().is_none_or(hit);
        match self.edit(source, &[], is_included, &known) {
            _ if hit(&self.exclude) => Json::Null,
            _ if hit(&self.redact) => json!("[REDACTED]"),
            edited if hit(&self.transform) => json!([edited]),
            edited => edited,
        }
    }

    fn edit(&self, json: Json, path: &[Step], included: bool, known: &Known) -> Json {
        let part = |step, json| self.part(json, &[path, &[step]].concat(), included, known);
        match json {
            Json::Array(items) => {
                let edited =
                    items.into_iter().enumerate().map(|(at, item)| part(Step::Item(at), item));
                edited
                    .filter_map(|item| item.or(known[path].has_fixed_len.then_some(Json::Null)))
                    .collect()
            }
            Json::Object(members) => members
                .into_iter()
                .filter_map(|(name, value)| Some((name.clone(), part(Step::Name(name), value)?)))
                .collect(),
            leaf => leaf,
        }
    }

    fn part(&self, json: Json, path: &[Step], included: bool, known: &Known) -> Option<Json> {
        let hit =
            |selectors: &[Selector]| selectors.iter().any(|selector| selector.matches(path, known));
        let includes = self.include.as_deref().unwrap_or_default();
        let included = included || hit(includes);
        let on_the_way = (json.is_array() || json.is_object())
            && includes.iter().any(|it| it.leads_through(path, known));
        let judged = matches!(path.last(), Some(Step::Name(_)))
            && !known[&path[..path.len() - 1]].is_variant;
        let unwanted =
            self.exclude_none && known[path].is_none || self.exclude_empty && known[path].is_empty;
        if hit(&self.exclude) || !(included || on_the_way) || judged && unwanted {
            return None;
        }
        if hit(&self.redact) {
            return Some(json!("[REDACTED]"));
        }
        let edited = self.edit(json, path, included, known);
        let is_hollow = edited == json!({}) || edited == json!([]) && !known[path].has_fixed_len;
        if self.prune_empty && is_hollow && matches!(path.last(), Some(Step::Name(_))) {
            return None;
        }
        Some(if hit(&self.transform) { json!([edited]) } else { edited })
    }

    /// Whether a tag or serde's name for a type can drop a place that is masked. The engine does not
    /// enter a masked field to find a tag deeper down, so the two may then differ.
    pub(crate) fn may_hide_a_tag(&self) -> bool {
        self.exclude.iter().any(|it| match it {
            Selector::Typed(steps) => {
                steps.iter().all(|it| matches!(it, Pattern::Condition(_) | Pattern::Deep))
            }
            _ => matches!(it, Selector::Tag | Selector::Things(_) | Selector::Strings(_)),
        }) && !self.redact.is_empty()
    }
}

fn learn(value: &Any, path: &[Step], known: &mut Known) {
    let mut facts = Facts::default();
    let (mut value, mut in_some) = (value, false);
    while let Any::Some(inner) | Any::Newtype(inner) | Any::Secret(inner) = value {
        in_some |= matches!(value, Any::Some(_));
        facts.is_tagged |= matches!(value, Any::Secret(_));
        value = inner;
    }
    let under = |path: &[Step], name: &str| [path, &[Step::Name(name.into())]].concat();
    let mut inside = path.to_vec();
    if let Any::Items(Items::TupleVariant(name), _) | Any::Fields(Fields::Variant(name), _) = value
    {
        facts.is_variant = true;
        inside = under(path, name);
        known.insert(inside.clone(), Facts { has_fixed_len: true, ..Facts::default() });
    }
    match value {
        Any::None | Any::Unit => facts.is_none = !in_some,
        Any::Str(text) | Any::Displayed(text) => {
            (facts.is_string, facts.is_empty) = (true, text.is_empty())
        }
        Any::Char(_) => facts.is_string = true,
        Any::NewtypeVariant(name, inner) => {
            facts.is_variant = true;
            learn(inner, &under(path, name), known);
        }
        Any::Items(kind, items) => {
            facts.has_fixed_len = !matches!(kind, Items::List(_));
            facts.is_empty = !facts.has_fixed_len && items.is_empty();
            for (at, item) in items.iter().enumerate() {
                learn(item, &[&inside[..], &[Step::Item(at)]].concat(), known);
            }
        }
        Any::Fields(kind, fields) => {
            facts.is_thing = matches!(kind, Fields::Struct);
            fields.iter().for_each(|(name, value)| learn(value, &under(&inside, name), known));
        }
        Any::Map(_, entries) => {
            facts.is_empty = entries.is_empty();
            for (key, value) in entries {
                let key = serde_json::to_value(key).unwrap();
                learn(
                    value,
                    &under(path, &key.as_str().map_or_else(|| key.to_string(), String::from)),
                    known,
                );
            }
        }
        _ => {}
    }
    known.insert(path.to_vec(), facts);
}
