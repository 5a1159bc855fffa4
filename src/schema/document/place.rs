//! Where the rules stand at one subschema, and what they do to the value there.

use std::hash::{Hash, Hasher};

use super::kinds::Kinds;
use super::source::Source;
use crate::base::path::Segment;
use crate::rules::Certainty::{self, Always, Maybe, Never};
use crate::rules::{Cursor, Effect, Fate, Rules, Verdict};
use crate::schema::json::{is_only_null, other_names};
use crate::selector::Effects;
use crate::selector::condition::Subject;

/// One subschema is written the same way at equal places.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Place<'a> {
    rules: ByAddress<'a>,
    cursor: Cursor,
    /// Whether an include matches here or further out for every value, or the policy has none.
    is_surely_included: bool,
    /// The type names that the value may answer to. Empty if no rule asks for one.
    pub(super) names: Vec<String>,
    /// Whether the value surely answers to the last of them.
    has_last_name: bool,
    /// Whether a type that stands here may have lost its name, as it does under `flatten`.
    may_lose_names: bool,
    /// Whether this is one of several branches, and so may be a variant.
    pub(super) is_alternative: bool,
    /// Whether this is the root, and nothing in it is writable. No member around it can say so.
    pub(super) is_closed_root: bool,
}

#[derive(Clone, Copy)]
struct ByAddress<'a>(&'a Rules);

impl PartialEq for ByAddress<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for ByAddress<'_> {}

impl Hash for ByAddress<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl<'a> Place<'a> {
    pub(super) fn root(rules: &'a Rules) -> Self {
        let root = Self::new(rules, Cursor::root(rules, Effects::default()), !rules.has_include);
        Self { is_closed_root: !root.may_be_written(), ..root }
    }

    /// The place for a schema that is copied as it is.
    pub(super) fn without_rules() -> Self {
        Self::root(Rules::none())
    }

    fn new(rules: &'a Rules, cursor: Cursor, is_surely_included: bool) -> Self {
        Self {
            rules: ByAddress(rules),
            cursor,
            is_surely_included,
            names: Vec::new(),
            has_last_name: false,
            may_lose_names: false,
            is_alternative: false,
            is_closed_root: false,
        }
    }

    pub(super) fn rules(&self) -> &'a Rules {
        self.rules.0
    }

    pub(super) fn cursor(&self) -> &Cursor {
        &self.cursor
    }

    /// The place of a member or an item, and what happens to that part.
    pub(super) fn step(&self, segment: &Segment) -> (Self, Hiding, Verdict<'a>) {
        let rules = self.rules();
        let (cursor, verdict) = self.cursor.step_past_conditions(rules, segment);
        let mut place = Self::new(rules, cursor, self.is_surely_included);
        let mut hiding = place.take(&verdict);
        if !place.is_surely_included && !place.cursor.surely_leads_to_include(rules) {
            hiding.dropped = hiding.dropped.max(Maybe);
        }
        (place, hiding, verdict)
    }

    /// The place of each branch of `keyword`, which is `allOf`, `anyOf` or `oneOf`.
    pub(super) fn in_branches(&self, source: Source<'_>, keyword: &str) -> Self {
        let is_filled = |it: &Source<'_>| !it.schema.as_dict().is_some_and(is_only_null);
        Self {
            may_lose_names: self.may_lose_names
                || source.branches(keyword).filter(is_filled).count() > 1,
            is_alternative: self.is_alternative || keyword != "allOf",
            ..self.clone()
        }
    }

    /// The place at the target of a `$ref`. A definition is no variant, though it may hold some.
    pub(super) fn in_target(&self) -> Self {
        Self { is_alternative: false, ..self.clone() }
    }

    /// The value is merged from several types, so a variant in it is not of the type named last.
    pub(super) fn enter_merged(&mut self) {
        (self.may_lose_names, self.has_last_name) = (true, false);
    }

    /// The value is one of the definition `name`.
    pub(super) fn enter_definition(&mut self, name: Option<&str>) -> Hiding {
        let Some(name) = name else { return Hiding::NONE };
        let guessed =
            other_names(name).fold(Hiding::NONE, |all, it| all.and(self.enter(it, Maybe)));
        guessed.and(self.enter(name, if self.may_lose_names { Maybe } else { Always }))
    }

    /// The value has the type `name`.
    pub(super) fn enter(&mut self, name: &str, has_type: Certainty) -> Hiding {
        if !self.rules().names_types {
            return Hiding::NONE;
        }
        let earlier: Vec<_> = self.names.iter().map(String::as_str).collect();
        let verdict = self.cursor.enter_type(self.rules.0, name, has_type, &earlier);
        if !earlier.contains(&name) {
            self.names.push(name.into());
            self.has_last_name = has_type == Always;
        }
        self.take(&verdict)
    }

    /// Starts the selectors `name::…`, where `<name>` does not match.
    pub(super) fn enter_fields_of(&mut self, name: &str, has_type: Certainty) {
        self.cursor.enter_type(self.rules.0, name, has_type, &[name]);
    }

    /// The value holds the fields of a struct variant of the enum at `owner`.
    pub(super) fn enter_variant_of(&mut self, owner: &Self) {
        for name in &owner.names {
            let is_sure = owner.has_last_name && owner.names.last() == Some(name);
            self.enter_fields_of(name, if is_sure { Always } else { Maybe });
        }
        self.names.clone_from(&owner.names);
    }

    /// Whether the value is surely a struct of this name.
    pub(super) fn is_surely(&self, name: &str) -> bool {
        self.has_last_name && !self.may_lose_names && self.names.last().is_some_and(|it| it == name)
    }

    /// What happens to a leaf of the type `kind` that `source` describes.
    pub(super) fn on_leaf(&self, source: Source<'_>, kind: Kinds) -> Hiding {
        // A constant may be a variant's name, which `<str>` does not match.
        let is_text = source.has("type") && source.constants().next().is_none();
        let is_string = match kind == Kinds::STRING {
            true if is_text && source.branchings() == 0 => Always,
            true => Maybe,
            false => Never,
        };
        let mut place = Self::new(self.rules(), self.cursor.clone(), self.is_surely_included);
        let verdict = place.cursor.enter_leaf(self.rules(), is_string);
        let mut hiding = place.take(&verdict).and(place.by_conditions(Subject::Other));
        if !place.is_surely_included {
            let dropped = if place.cursor.is_included() { Maybe } else { Always };
            hiding.dropped = hiding.dropped.max(dropped);
        }
        hiding
    }

    /// What conditions may do to the value here as a whole, if it is such a subject.
    pub(super) fn by_conditions(&self, subject: Subject) -> Hiding {
        match self.cursor.ahead().has_conditions {
            true => Hiding::of(
                self.rules(),
                &self.cursor.clone().pass_conditions(self.rules(), subject).0,
            ),
            false => Hiding::NONE,
        }
    }

    /// The same, for a value of any of these types.
    pub(super) fn by_conditions_on(&self, kinds: Kinds) -> Hiding {
        let subjects = [(Subject::List, Kinds::ARRAY), (Subject::Other, Kinds::ALL - Kinds::ARRAY)];
        let subjects = subjects.into_iter().filter(|(_, of_subject)| kinds.has(*of_subject));
        subjects.fold(Hiding::NONE, |all, (subject, _)| all.and(self.by_conditions(subject)))
    }

    /// Whether a client may be able to change the value here, or a part of it.
    pub(super) fn may_be_written(&self) -> bool {
        self.cursor.may_lead_to_writable(self.rules())
    }

    pub(super) fn is_surely_included(&self) -> bool {
        self.is_surely_included
    }

    /// Whether some rule may change what a container here holds.
    pub(super) fn has_rules_inside(&self) -> bool {
        !self.cursor.ahead().is_dead()
            || self.is_closed_root
            || !self.is_surely_included
            || acts_everywhere(self.rules())
    }

    fn take(&mut self, verdict: &Verdict<'_>) -> Hiding {
        self.is_surely_included |= verdict.must.effects.has(Effects::INCLUDE);
        Hiding::of(self.rules(), verdict)
    }
}

/// Whether the policy has a rule that needs no path to change a value.
pub(super) fn acts_everywhere(rules: &Rules) -> bool {
    let settings = &rules.settings;
    rules.names_types
        || (rules.has_include || rules.has_writable) && rules.selections.is_empty()
        || settings.rename_all.is_some()
        || settings.exclude_none
        || settings.exclude_empty
        || settings.prune_empty
}

/// What selectors do to a value as a whole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Hiding {
    pub(super) dropped: Certainty,
    pub(super) masked: Certainty,
    pub(super) replaced: Certainty,
    /// Whether one of the masks is a `Mask`, which leaves null as it is.
    pub(super) keeps_null: bool,
}

impl Hiding {
    pub(super) const NONE: Self =
        Self { dropped: Never, masked: Never, replaced: Never, keeps_null: false };

    fn of(rules: &Rules, verdict: &Verdict<'_>) -> Self {
        let certainty = |fate| match verdict.maybe(fate) {
            _ if verdict.surely() == fate => Always,
            true => Maybe,
            false => Never,
        };
        let mut masks = rules.hit(&verdict.may, Effects::REDACT);
        Self {
            dropped: certainty(Fate::Dropped),
            masked: certainty(Fate::Masked),
            replaced: certainty(Fate::Replaced),
            keeps_null: masks.any(|it| matches!(it.effect, Effect::Mask(_))),
        }
    }

    /// What both do together.
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            dropped: self.dropped.max(other.dropped),
            masked: self.masked.max(other.masked),
            replaced: self.replaced.max(other.replaced),
            keeps_null: self.keeps_null || other.keeps_null,
        }
    }

    /// Whether something else goes out in place of the value.
    pub(super) fn swapped(self) -> Certainty {
        self.masked.max(self.replaced)
    }
}
