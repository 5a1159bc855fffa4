//! A policy's settings with their selectors compiled.

use std::fmt;
use std::sync::{Arc, LazyLock, OnceLock};

use compact_str::CompactString;

use super::comparison::Candidates;
use super::mask::{Mask, REDACTED};
use super::purpose::Purpose;
use super::settings::{Computed, Effect, Hook, Settings};
use super::table::Table;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Depth;
use crate::selector::condition::{Condition, MAX_CONDITIONS, Operand};
use crate::selector::syntax::{Anchor, Parser, Pattern, Selector};
use crate::selector::{Effects, Hits, Matcher};
use crate::value::{Dict, Value};

const MAX_SELECTOR_BYTES: usize = 64 * 1024;
const MAX_SELECTORS: usize = 1024;

/// One selector, as typed and as parsed, and its effect.
#[derive(Clone)]
pub(crate) struct Selection {
    pub(crate) text: Box<str>,
    pub(crate) anchor: Anchor,
    pub(crate) steps: Vec<Pattern>,
    pub(crate) effect: Effect,
}

impl Selection {
    pub(crate) fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.steps.iter().filter_map(|step| match step {
            Pattern::Condition(condition) => Some(condition),
            _ => None,
        })
    }

    pub(crate) fn has_condition(&self) -> bool {
        self.conditions().next().is_some()
    }

    /// Whether it names one place, with no wildcard, from the root or from a type.
    pub(crate) fn is_literal(&self) -> bool {
        matches!(self.anchor, Anchor::Root | Anchor::Type(_))
            && self.steps.iter().all(|it| matches!(it, Pattern::Name(_) | Pattern::Index(_)))
    }

    /// Its last step, if that is a name with no `*`.
    pub(crate) fn last_name(&self) -> Option<&str> {
        if let Pattern::Name(name) = self.steps.last()? { Some(name) } else { None }
    }

    /// Says what is wrong with this selector for its effect, and adds its conditions to the policy's.
    fn check(&self, conditions: &mut Vec<Condition>) -> Result<(), String> {
        if let Some(remedy) = self.effect.remedy_for_condition().filter(|_| self.has_condition()) {
            return Err(format!("{} takes no condition; {remedy}", self.effect.name()));
        }
        if matches!(self.effect, Effect::Fill(_)) && self.last_name().is_none() {
            return Err("fill needs the member's name, as in lines.price".into());
        }
        for condition in self.conditions() {
            if !conditions.contains(condition) {
                conditions.push(condition.clone());
            }
        }
        if conditions.len() > MAX_CONDITIONS {
            return Err(format!(
                "more than {MAX_CONDITIONS} different conditions in one policy; compare with a list in a variable instead"
            ));
        }
        Ok(())
    }

    fn has_mask_like(&self, text: &str) -> bool {
        matches!(&self.effect, Effect::Mask(mask) if mask.has_form_of(text))
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.effect.name(), self.text)
    }
}

pub(crate) struct Rules {
    pub(crate) settings: Settings,
    /// In the order of the calls. The matcher knows each by its position here.
    pub(crate) selections: Vec<Selection>,
    pub(crate) table: Table,
    pub(crate) depth: Depth,
    /// The selectors `<str>`.
    pub(crate) on_strings: Hits,
    /// Whether only what is included goes out.
    pub(crate) has_include: bool,
    /// Whether some member may go out under another name.
    pub(crate) renames: bool,
    /// Whether there is a factory for dicts or for records.
    pub(crate) has_factories: bool,
    /// Whether some hook is for one type only.
    pub(crate) has_typed_hooks: bool,
    /// Whether some rule holds for one type only, and so needs types' names.
    pub(crate) names_types: bool,
    /// Whether some rule asks for a value's Rust type, by name or not.
    pub(crate) needs_types: bool,
    /// The operand of each clause of each condition, unless it is a variable.
    pub(crate) literals: Vec<Vec<Candidates>>,
    /// The variables that the conditions name.
    pub(crate) variables: Vec<CompactString>,
    /// Whether only what `writable` covers may come in.
    pub(crate) has_writable: bool,
    /// Those of all the selectors.
    effects: Effects,
    /// These rules for each other `Purpose`.
    pub(super) variants: [OnceLock<Box<Rules>>; Purpose::COUNT],
}

impl Rules {
    /// The rules that change nothing.
    pub(crate) fn none() -> &'static Arc<Self> {
        static NONE: LazyLock<Arc<Rules>> = LazyLock::new(|| {
            let rules = Rules::new(Settings::default(), Vec::new(), Matcher::default());
            rules.table.expect_many_calls();
            rules.into()
        });
        &NONE
    }

    pub(crate) fn compile(settings: Settings) -> Result<Self> {
        let texts = || {
            settings.selections.iter().flat_map(|(effect, texts)| {
                texts.texts.iter().map(move |text| (effect, text, texts.allows_conditions))
            })
        };
        let bytes: usize = texts().map(|(_, text, _)| text.len()).sum();
        if bytes > MAX_SELECTOR_BYTES {
            let message = format!(
                "the selectors run past position {MAX_SELECTOR_BYTES}, the limit of 64 KiB for one \
                 policy; cover more fields with `*` or `**`"
            );
            return Err(Error::new(ErrorKind::Selector, message));
        }

        let mut matcher = Matcher::new(settings.ignore_case);
        let (mut selections, mut conditions, mut expanded) = (Vec::new(), Vec::new(), 0);
        for (effect, text, allows_conditions) in texts() {
            let mut parser = Parser::new(text).allowing_conditions(allows_conditions);
            while let Some(selector) = parser.next_selector()? {
                expanded += selector.text.len();
                if selections.len() == MAX_SELECTORS {
                    return Err(parser.refuse(format_args!(
                        "more than {MAX_SELECTORS} selectors in one policy; cover more fields with `*` or `**`"
                    )));
                }
                if expanded > MAX_SELECTOR_BYTES {
                    return Err(parser.refuse(
                        "with their groups written out, the selectors pass the limit of 64 KiB for one policy; cover more fields with `*` or `**`",
                    ));
                }
                let Selector { text, anchor, steps } = selector;
                let selection =
                    Selection { text: text.into(), anchor, steps, effect: effect.clone() };
                selection.check(&mut conditions).map_err(|problem| parser.refuse(problem))?;
                if !effect.flag().has(Effects::INPUT) || effect.flag().has(Effects::EXCLUDE) {
                    matcher.add(
                        &selection.anchor,
                        &selection.steps,
                        selections.len(),
                        effect.flag(),
                    );
                }
                selections.push(selection);
            }
        }
        Ok(Self::new(settings, selections, matcher))
    }

    pub(super) fn new(settings: Settings, selections: Vec<Selection>, matcher: Matcher) -> Self {
        let new_names = selections.iter().zip(0..).filter_map(|(it, at)| match it.effect {
            Effect::Rename(name) => Some((at, name)),
            _ => None,
        });
        let mut on_strings = Hits::default();
        matcher.match_value("str", &mut on_strings);
        if matcher.tests_strings() {
            on_strings.effects |= Effects::TEST;
        }
        let literals = matcher
            .conditions
            .iter()
            .map(|it| it.clauses.iter().map(Candidates::of_literal).collect())
            .collect();
        let clauses = selections.iter().flat_map(Selection::conditions).flat_map(|it| &it.clauses);
        let mut variables: Vec<_> = clauses
            .filter_map(|clause| match &clause.operand {
                Operand::Variable(name) => Some(name.clone()),
                _ => None,
            })
            .collect();
        variables.sort();
        variables.dedup();
        let has_typed_hooks = !settings.typed_factories.is_empty() || !settings.computed.is_empty();
        let by_type = matcher.type_effects() | matcher.value_effects();
        let names_types = has_typed_hooks || !by_type.is_empty() || !settings.defaults.is_empty();
        Self {
            renames: settings.rename_all.is_some() || new_names.clone().next().is_some(),
            has_factories: settings.dict_factory.is_some()
                || settings.record_factory.is_some()
                || !settings.typed_factories.is_empty(),
            has_typed_hooks,
            names_types,
            needs_types: names_types || settings.sort_keys || !settings.user_rules.is_empty(),
            table: Table::new(matcher, new_names.collect(), settings.rename_all),
            depth: settings.max_depth.map_or(Depth::DEFAULT, Depth::new),
            has_include: settings.selections.iter().any(|it| matches!(it.0, Effect::Include)),
            has_writable: settings.selections.iter().any(|it| matches!(it.0, Effect::Writable)),
            effects: selections.iter().fold(Effects::default(), |all, it| all | it.effect.flag()),
            variants: Default::default(),
            literals,
            variables,
            on_strings,
            settings,
            selections,
        }
    }

    /// Whether some selector has one of these effects.
    #[inline]
    pub(crate) fn has(&self, effects: Effects) -> bool {
        self.effects.has(effects)
    }

    /// Whether `write_only` is all that drops the value which `hits` match, so that it can still be written.
    pub(crate) fn is_only_write_only(&self, hits: &Hits) -> bool {
        let mut excludes = self.hit(hits, Effects::EXCLUDE);
        self.has_writable
            && hits.effects.has(Effects::WRITE_ONLY)
            && excludes.all(|it| matches!(it.effect, Effect::WriteOnly))
    }

    /// The field by which `hits` key a list.
    pub(crate) fn key_field(&self, hits: &Hits) -> Option<&str> {
        let last =
            hits.effects.has(Effects::KEY).then(|| self.hit(hits, Effects::KEY).last())??;
        if let Effect::KeyBy(field) = &last.effect { Some(field) } else { None }
    }

    /// The value with which `hits` fill a member.
    pub(crate) fn fill(&self, hits: &Hits) -> Option<&Value> {
        let last =
            hits.effects.has(Effects::FILL).then(|| self.hit(hits, Effects::FILL).last())??;
        if let Effect::Fill(value) = &last.effect { Some(value) } else { None }
    }

    /// The name under which the member `name` goes out, if `hits` match it.
    pub(crate) fn shown_name(&self, hits: &Hits, name: &str, is_field: bool) -> CompactString {
        let cased = || Some(self.settings.rename_all.filter(|_| is_field)?.apply(name));
        self.table.new_name(hits).map(Into::into).or_else(cased).unwrap_or_else(|| name.into())
    }

    /// The one mask among `hits`. With `redact`, or with two masks that differ, there is none.
    #[inline]
    pub(crate) fn mask(&self, hits: &Hits) -> Option<&Mask> {
        let mut found = None;
        for &position in &hits.selections {
            match &self.selections[usize::from(position)].effect {
                Effect::Mask(mask) if found.is_none_or(|other| other == mask) => found = Some(mask),
                Effect::Mask(_) | Effect::Redact => return None,
                _ => {}
            }
        }
        found
    }

    /// What goes out for `value`, which `hits` mask. `None` stands for itself.
    pub(crate) fn masked(&self, hits: &Hits, value: &Value) -> Option<CompactString> {
        let value = value.unwrapped();
        let json = match value {
            _ if value.is_null() && self.mask(hits).is_some() => return None,
            Value::Bool(_) | Value::Int(_) | Value::Float(_) => serde_json::to_string(value).ok(),
            _ => None,
        };
        Some(
            json.as_deref()
                .or(value.as_str())
                .map_or(REDACTED.into(), |text| self.masked_text(hits, text)),
        )
    }

    pub(crate) fn masked_text(&self, hits: &Hits, text: &str) -> CompactString {
        self.mask(hits)
            .map_or_else(|| REDACTED.into(), |it| it.apply(text, &self.settings.pseudonym_key))
    }

    /// The calls that decide what `hits` write, for a report.
    pub(crate) fn name_of_mask(&self, hits: &Hits) -> String {
        let all = || self.hit(hits, Effects::REDACT);
        match (self.mask(hits), all().find(|it| matches!(it.effect, Effect::Redact))) {
            (Some(mask), _) if mask.needs_key() && self.settings.pseudonym_key.is_empty() => {
                self.name_of_first(hits, Effects::REDACT) + ", with no pseudonym_key"
            }
            (Some(_), _) => self.name_of_first(hits, Effects::REDACT),
            (_, Some(redact)) => redact.to_string(),
            _ => all().map(ToString::to_string).collect::<Vec<_>>().join(" and "),
        }
    }

    /// Whether `text` has the form of a mask that one of `hits` writes.
    pub(crate) fn is_mask(&self, hits: &Hits, text: &str) -> bool {
        self.masking_like(hits, text).next().is_some()
    }

    /// The same, for those of `hits` that have a condition.
    pub(crate) fn is_conditional_mask(&self, hits: &Hits, text: &str) -> bool {
        self.masking_like(hits, text).any(|it| it.conditions().next().is_some())
    }

    /// The selectors among `hits` that write a mask with the form of `text`.
    fn masking_like(&self, hits: &Hits, text: &str) -> impl Iterator<Item = &Selection> {
        self.hit(hits, Effects::REDACT).filter(move |it| text == REDACTED || it.has_mask_like(text))
    }

    /// Whether `text` has the form of any mask that these rules write.
    pub(crate) fn is_any_mask(&self, text: &str) -> bool {
        text == REDACTED || self.selections.iter().any(|it| it.has_mask_like(text))
    }

    #[inline]
    pub(crate) fn matcher(&self) -> &Matcher {
        &self.table.matcher
    }

    /// The selectors among `hits` that have one of `effects`, in the order of the calls.
    pub(crate) fn hit(&self, hits: &Hits, effects: Effects) -> impl Iterator<Item = &Selection> {
        let mut positions = hits.selections.clone();
        positions.sort_unstable();
        positions.dedup();
        let selections =
            positions.into_iter().map(|position| &self.selections[usize::from(position)]);
        selections.filter(move |selection| selection.effect.flag().has(effects))
    }

    /// The call that gave the first such selector, for a report.
    pub(crate) fn name_of_first(&self, hits: &Hits, effects: Effects) -> String {
        self.hit(hits, effects).next().map(ToString::to_string).unwrap_or_default()
    }

    /// Whether some selector starts at a type or is one.
    #[inline]
    pub(crate) fn selects_types(&self) -> bool {
        !(self.matcher().type_effects() | self.matcher().value_effects()).is_empty()
    }

    #[inline]
    pub(crate) fn selects_tags(&self) -> bool {
        !self.matcher().tag_effects().is_empty()
    }

    /// The factory for a struct that answers to `names`.
    pub(crate) fn dict_factory(&self, names: &[&str]) -> Option<&Hook<Dict>> {
        let typed = names.iter().find_map(|name| {
            self.settings.typed_factories.iter().rev().find(|(wanted, _)| wanted == name)
        });
        typed.map(|(_, factory)| factory).or(self.settings.dict_factory.as_ref())
    }

    /// The computed fields of a struct that answers to `names`.
    pub(crate) fn computed(&self, names: &[&str]) -> impl Iterator<Item = &Computed> {
        self.settings.computed.iter().filter(move |field| names.contains(&&*field.owner))
    }

    /// The type name of each hook that is for one type only.
    pub(crate) fn hook_types(&self) -> impl Iterator<Item = &str> {
        let factories = self.settings.typed_factories.iter().map(|(name, _)| name.as_str());
        factories.chain(self.settings.computed.iter().map(|field| field.owner.as_str()))
    }

    /// The default values of a field.
    pub(crate) fn defaults(&self, owner: &str, field: &str) -> impl Iterator<Item = &Value> {
        let of_owner = self.settings.defaults.iter().filter(move |dict| dict.name() == Some(owner));
        of_owner.filter_map(move |dict| dict.get(field))
    }

    /// Runs the transforms among `hits`, in the order of the calls.
    pub(crate) fn transform(&self, hits: &Hits, value: Value) -> Result<Value> {
        // One call's selectors may match a place twice, but it is transformed once.
        let mut last: Option<&Hook<Value>> = None;
        self.hit(hits, Effects::TRANSFORM).try_fold(value, |value, it| match &it.effect {
            Effect::Transform(hook)
                if !last.replace(hook).is_some_and(|it| Hook::ptr_eq(it, hook)) =>
            {
                hook(value)
            }
            _ => Ok(value),
        })
    }
}
