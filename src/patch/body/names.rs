//! What can be told about a member that no value shows: its name in the source, and what the
//! selectors make of its path.

use std::cell::OnceCell;
use std::collections::HashMap;

use compact_str::CompactString;

use crate::base::path::Segment;
use crate::patch::view::client_view::ClientView;
use crate::rules::{Case, Effect, Rules};
use crate::selector::syntax::{Anchor, Parser, Pattern};
use crate::selector::{Effects, Hits, Position};

/// Guesses the source's name for a name that goes out. Each guess is checked on the result.
pub(in crate::patch) struct Guesser<'a> {
    rules: &'a Rules,
    old: &'a ClientView<'a>,
    known: OnceCell<HashMap<&'a str, CompactString>>,
}

impl<'a> Guesser<'a> {
    pub(in crate::patch) fn new(rules: &'a Rules, old: &'a ClientView<'a>) -> Self {
        Self { rules, old, known: OnceCell::new() }
    }

    pub(in crate::patch) fn source_of(&self, name: &str) -> CompactString {
        if !self.rules.renames {
            return name.into();
        }
        // Rust's own fields are in snake case.
        let uncased =
            |case: Case| Some(Case::Snake.apply(name)).filter(|snake| case.apply(snake) == name);
        let known = self.known.get_or_init(|| self.collect()).get(name).cloned();
        known.or_else(|| uncased(self.rules.settings.rename_all?)).unwrap_or_else(|| name.into())
    }

    /// The last step of each `rename`, and the fields anywhere in the old value.
    fn collect(&self) -> HashMap<&'a str, CompactString> {
        let mut known = HashMap::new();
        for selection in &self.rules.selections {
            if let Effect::Rename(name) = selection.effect
                && let Ok(Some(selector)) = Parser::new(&selection.text).next_selector()
                && let Some(Pattern::Name(source)) = selector.steps.last()
            {
                known.insert(name, CompactString::from(&**source));
            }
        }
        self.old.each(&mut |shape| {
            for (name, field) in shape.members.iter().filter(|(_, it)| !it.is_entry) {
                known.entry(*name).or_insert_with(|| field.source.into());
            }
        });
        known
    }
}

/// What the selectors make of a path.
#[derive(Clone)]
pub(in crate::patch) struct Reach {
    position: Position,
    hits: Hits,
    is_included: bool,
}

impl Reach {
    pub(in crate::patch) fn root(rules: &Rules) -> Self {
        Self {
            position: rules.matcher().start(),
            hits: Hits::default(),
            is_included: !rules.has_include,
        }
    }

    pub(in crate::patch) fn enter_type(&mut self, rules: &Rules, name: &str) {
        if rules.selects_types() && !name.is_empty() {
            self.position = rules.matcher().enter_type(&self.position, name);
        }
    }

    pub(in crate::patch) fn step(&self, rules: &Rules, step: &Segment) -> Self {
        let (matcher, mut hits) = (rules.matcher(), Hits::default());
        let position = match step {
            Segment::Item(position) => matcher.item(&self.position, Some(*position), &mut hits),
            _ => matcher.member(&self.position, step.name(), &mut hits),
        };
        Self { is_included: self.is_included || hits.effects.has(Effects::INCLUDE), position, hits }
    }

    pub(in crate::patch) fn is_hidden(&self, rules: &Rules) -> bool {
        let may_be_included =
            self.position.below.has(Effects::INCLUDE) || rules.matcher().includes_anywhere();
        self.hits.effects.has(Effects::EXCLUDE) || !self.is_included && !may_be_included
    }

    /// Whether anything inside this value may be hidden.
    pub(in crate::patch) fn may_hide_inside(&self, rules: &Rules) -> bool {
        (self.position.below | rules.matcher().type_effects()).has(Effects::EXCLUDE)
            || !self.is_included
            || rules.drops_by_value()
    }

    /// Whether an include with no wildcard names this field, and no exclude does.
    pub(in crate::patch) fn is_named_by_include(&self, rules: &Rules) -> bool {
        let is_literal = |text: &str| {
            Parser::new(text).next_selector().ok().flatten().is_some_and(|selector| {
                matches!(selector.anchor, Anchor::Root | Anchor::Type(_))
                    && selector
                        .steps
                        .iter()
                        .all(|it| matches!(it, Pattern::Name(_) | Pattern::Index(_)))
            })
        };
        !self.is_hidden(rules)
            && rules.hit(&self.hits, Effects::INCLUDE).any(|it| is_literal(&it.text))
    }

    /// The name under which the field `source` would go out here.
    pub(in crate::patch) fn shown_name(&self, rules: &Rules, source: &str) -> CompactString {
        rules.shown_name(&self.hits, source, true)
    }
}
