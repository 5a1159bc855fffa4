//! What the selectors say about a path for which there is no value to ask.

use compact_str::CompactString;

use crate::base::path::Segment;
use crate::rules::{Access, Certainty, Cursor, Fate, Purpose, Rules};
use crate::selector::syntax::{Anchor, Pattern};
use crate::selector::{Effects, Hits};

#[derive(Clone)]
pub(in crate::patch) struct PathRules<'r> {
    rules: &'r Rules,
    cursor: Cursor,
    /// The selectors that match the last step, and those that may, under a condition or in a type
    /// that is not known.
    pub(in crate::patch) hits: Hits,
    pub(in crate::patch) possible_hits: Hits,
    pub(in crate::patch) is_hidden: bool,
    may_be_hidden: bool,
    /// Whether a mask or a transform matches here or further out.
    pub(in crate::patch) is_masked: bool,
}

impl<'r> PathRules<'r> {
    pub(in crate::patch) fn root(rules: &'r Rules) -> Self {
        let rules = rules.adapted(Purpose::Survey);
        Self {
            rules,
            cursor: Cursor::root(rules, Effects::default()),
            hits: Hits::default(),
            possible_hits: Hits::default(),
            is_hidden: false,
            may_be_hidden: false,
            is_masked: false,
        }
    }

    pub(in crate::patch) fn step(&self, source: &Segment) -> Self {
        let (cursor, verdict) = self.cursor.step_past_conditions(self.rules, source);
        let fate = verdict.surely();
        let is_only_hidden =
            cursor.access().is_write_only && !cursor.may_lead_to_writable(self.rules);
        Self {
            rules: self.rules,
            cursor,
            is_hidden: fate == Fate::Dropped || is_only_hidden,
            may_be_hidden: verdict.maybe(Fate::Dropped),
            is_masked: self.is_masked || matches!(fate, Fate::Masked | Fate::Replaced),
            hits: verdict.must,
            possible_hits: verdict.may,
        }
    }

    /// Starts the selectors `name::…`, if the value here has a type with a name.
    pub(in crate::patch) fn of_type(mut self, name: Option<&str>) -> Self {
        if let Some(name) = name.filter(|it| !it.is_empty() && self.rules.selects_types()) {
            self.cursor.enter_type(self.rules, name, Certainty::Always, &[]);
        }
        self
    }

    /// The value here is new, so it may have any type that a selector starts at.
    pub(in crate::patch) fn of_any_type(mut self) -> Self {
        for selection in &self.rules.selections {
            if let Anchor::Type(name) = &selection.anchor {
                self.cursor.enter_type(self.rules, name, Certainty::Maybe, &[name]);
            }
        }
        self
    }

    /// Whether only a value can tell if this member is hidden: a tag, a type, a filter or a condition
    /// may drop it, or it is only on the way to an include, where a leaf is dropped and a struct is not.
    pub(in crate::patch) fn needs_value(&self) -> bool {
        self.rules.drops_by_value() || !self.cursor.is_included() || self.may_be_hidden
    }

    /// Whether anything inside this value may be hidden.
    pub(in crate::patch) fn may_hide_inside(&self) -> bool {
        let ahead = self.cursor.ahead().below | self.rules.matcher().type_effects();
        ahead.has(Effects::EXCLUDE) || self.needs_value()
    }

    /// Whether anything inside this value may be read-only.
    pub(in crate::patch) fn may_lock_inside(&self) -> bool {
        (self.cursor.ahead().below | self.rules.matcher().effects_anywhere())
            .has(Effects::READ_ONLY)
    }

    pub(in crate::patch) fn access(&self) -> Access {
        self.cursor.access()
    }

    /// Whether a client may be able to change this value, or a part of it.
    pub(in crate::patch) fn may_be_written(&self) -> bool {
        self.cursor.may_lead_to_writable(self.rules)
    }

    /// Whether a selector with no wildcard gives this field one of these effects, and no exclude matches it.
    pub(in crate::patch) fn is_named_by(&self, effects: Effects) -> bool {
        !self.is_hidden && self.rules.hit(&self.hits, effects).any(|it| it.is_literal())
    }

    /// The name under which `source`, the last step, goes out. `rename_all` changes only a field's.
    pub(in crate::patch) fn shown_name(&self, source: &str, is_field: bool) -> CompactString {
        self.rules.shown_name(&self.hits, source, is_field)
    }
}

/// The names that stand in the selectors with one of these effects, with no `*` in them.
pub(in crate::patch) fn literal_names(
    rules: &Rules,
    effects: Effects,
) -> impl Iterator<Item = &str> {
    let selections = rules.selections.iter().filter(move |it| it.effect.flag().has(effects));
    selections.flat_map(|it| &it.steps).filter_map(|step| match step {
        Pattern::Name(name) => Some(name.as_str()),
        _ => None,
    })
}
