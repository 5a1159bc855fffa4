//! Works out whether a value may be dropped or swapped, which its container's schema depends on.

use super::Walk;
use super::kinds::Kinds;
use super::place::{Hiding, Place};
use super::source::Source;
use crate::base::error::Result;
use crate::base::path::Segment;
use crate::rules::Certainty::{self, Always, Maybe, Never};
use crate::selector::Effects;

/// The formats of strings that are never empty.
const FILLED_FORMATS: [&str; 4] = ["uuid", "date", "date-time", "time"];

/// What may happen to the values of one schema. Each field lists the types for which it may.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    /// The source is of this type.
    pub(super) kinds: Kinds,
    /// No selector drops it.
    pub(super) kept: Kinds,
    /// A selector drops it, or no include matches it.
    pub(super) dropped: Kinds,
    /// It is masked or replaced.
    pub(super) swapped: Kinds,
    /// The source is empty.
    empty: Kinds,
    /// It is a container with nothing left in it.
    emptied: Kinds,
}

impl Facts {
    /// For values that nothing happens to.
    fn of(kinds: Kinds) -> Self {
        let emptied = kinds & Kinds::CONTAINERS;
        let empty = emptied | kinds & Kinds::STRING;
        Self { kinds, kept: kinds, empty, emptied, ..Self::default() }
    }

    /// For a value that fits either schema.
    fn or(self, other: Self) -> Self {
        Self {
            kinds: self.kinds | other.kinds,
            kept: self.kept | other.kept,
            dropped: self.dropped | other.dropped,
            swapped: self.swapped | other.swapped,
            empty: self.empty | other.empty,
            emptied: self.emptied | other.emptied,
        }
    }

    /// For a value that fits both schemas.
    fn and(self, other: Self) -> Self {
        let kinds = self.kinds & other.kinds;
        Self {
            kinds,
            kept: self.kept & other.kept,
            dropped: (self.dropped | other.dropped) & kinds,
            swapped: (self.swapped | other.swapped) & kinds,
            empty: self.empty & other.empty,
            emptied: self.emptied & other.emptied,
        }
    }

    /// The facts once `hiding` has acted on these types.
    fn after(mut self, hiding: Hiding, kinds: Kinds) -> Self {
        let kinds = kinds & self.kinds;
        // A value behind a mask is not read, so a selector that would drop it may never match.
        self.kept =
            (self.kept | kinds.when(hiding.masked != Never)) - kinds.when(hiding.dropped == Always);
        self.dropped = self.dropped | kinds.when(hiding.dropped != Never);
        self.swapped = self.swapped | kinds.when(hiding.swapped() != Never);
        self
    }
}

impl<'a> Walk<'a> {
    /// Whether a part is dropped. `hiding` is what its path does to it. Only a member can be
    /// dropped for its value.
    pub(super) fn dropped(
        &mut self,
        source: Source<'a>,
        place: &Place<'a>,
        hiding: Hiding,
        is_member: bool,
    ) -> Result<Certainty> {
        if hiding.dropped == Always {
            return Ok(Always);
        }
        let (rules, facts) = (place.rules(), self.facts(source, place.clone())?);
        let selects_values = !rules.matcher().value_effects().is_empty();
        if facts.kept.is_empty() && !facts.kinds.is_empty() {
            // `exclude("<str>")` does not see a string that its path has masked.
            return Ok(if hiding.masked != Never && selects_values { Maybe } else { Always });
        }
        let settings = &rules.settings;
        let may_be_replaced = hiding.replaced != Never || !facts.swapped.is_empty();
        let by_value = settings.exclude_none && facts.kinds.has(Kinds::NULL)
            || settings.exclude_empty && !facts.empty.is_empty()
            || settings.prune_empty && (may_be_replaced || !facts.emptied.is_empty());
        let may_drop = is_member && by_value || !facts.dropped.is_empty();
        Ok(if may_drop { Maybe } else { hiding.dropped })
    }

    pub(super) fn facts(&mut self, source: Source<'a>, mut place: Place<'a>) -> Result<Facts> {
        self.nested(|walk| {
            let hiding = walk.enter_types(source, &mut place)?;
            let mut facts = walk.own_facts(source, &place)?;
            facts = facts.and(walk.facts_of_branches(source, &place)?).after(hiding, Kinds::ALL);
            // OpenAPI 3.0 has no type for null.
            if source.get("nullable").is_some_and(|it| *it == true) {
                let on_null = place.on_leaf(source, Kinds::NULL);
                facts = facts.or(Facts::of(Kinds::NULL).after(on_null, Kinds::NULL));
            }
            Ok(facts)
        })
    }

    /// What `$ref`, `allOf`, `anyOf` and `oneOf` say.
    pub(super) fn facts_of_branches(
        &mut self,
        source: Source<'a>,
        place: &Place<'a>,
    ) -> Result<Facts> {
        let mut facts = Facts::of(Kinds::ALL);
        if let Some(target) = source.reference() {
            facts = self.facts_of_target(target.source, place.in_target())?;
        } else if source.has("$ref") {
            facts = self.facts(Source::anything(), place.clone())?;
        }
        for keyword in ["allOf", "anyOf", "oneOf"].into_iter().filter(|it| source.has(it)) {
            let place = place.in_branches(source, keyword);
            let each = source.branches(keyword).map(|it| self.facts(it, place.clone()));
            let each = each.collect::<Result<Vec<_>>>()?.into_iter();
            let all = each.reduce(if keyword == "allOf" { Facts::and } else { Facts::or });
            facts = all.map_or(facts, |it| facts.and(it));
        }
        Ok(facts)
    }

    fn facts_of_target(&mut self, target: Source<'a>, place: Place<'a>) -> Result<Facts> {
        let key = (std::ptr::from_ref(target.schema), place.clone());
        if let Some(&known) = self.facts.get(&key) {
            return Ok(known);
        }
        // A type that holds itself gets this answer meanwhile, which rules nothing out.
        let anything = Facts { dropped: Kinds::ALL, swapped: Kinds::ALL, ..Facts::of(Kinds::ALL) };
        self.facts.insert(key.clone(), anything);
        let facts = self.facts(target, place)?;
        self.facts.insert(key, facts);
        Ok(facts)
    }

    /// What the other keywords say.
    fn own_facts(&mut self, source: Source<'a>, place: &Place<'a>) -> Result<Facts> {
        self.count_bytes(source.list("enum").len())?;
        let mut facts = Facts::of(Kinds::of(source));
        facts.empty = facts.empty - never_empty(source);
        facts.emptied = facts.emptied - Kinds::ARRAY.when(source.is_tuple());
        if place.rules().settings.prune_empty && self.keeps_a_member(source, place)? {
            facts.emptied = facts.emptied - Kinds::OBJECT;
        }
        if source.branchings() > 0 {
            return Ok(facts);
        }
        let others = Kinds::ALL - Kinds::CONTAINERS - Kinds::STRING;
        for kinds in [Kinds::STRING, others] {
            facts = facts.after(place.on_leaf(source, kinds), kinds);
        }
        for kinds in [Kinds::ARRAY, Kinds::OBJECT] {
            facts = facts.after(place.by_conditions_on(kinds), kinds);
        }
        // A value of any type may be of one that `<Type>` selects.
        if facts.kinds == Kinds::ALL && !place.rules().matcher().value_effects().is_empty() {
            let by_type = place.rules().matcher().value_effects();
            facts.dropped = facts.dropped | Kinds::ALL.when(by_type.has(Effects::EXCLUDE));
            facts.kept = Kinds::ALL;
        }
        Ok(facts)
    }

    /// Whether some member always goes out.
    fn keeps_a_member(&mut self, source: Source<'a>, place: &Place<'a>) -> Result<bool> {
        // The members of a struct with no name may be dropped by rules that only `members` follows.
        if place.rules().names_types && (place.names.is_empty() || place.is_alternative) {
            return Ok(false);
        }
        for name in source.required() {
            self.count_visits(1)?;
            let (inner, hiding, _) = place.step(&Segment::member(name));
            let schema = source.property(name).unwrap_or(Source::anything());
            if !place.may_equal_default(name)
                && self.dropped(schema, &inner, hiding, true)? == Never
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Place<'_> {
    /// Whether `exclude_defaults` may drop this field of the struct here.
    pub(super) fn may_equal_default(&self, field: &str) -> bool {
        let may_be = |owner| self.names.is_empty() || self.names.iter().any(|it| it == owner);
        let mut defaults = self.rules().settings.defaults.iter();
        defaults.any(|it| it.contains_key(field) && it.name().is_some_and(may_be))
    }
}

/// The types of which a schema allows no empty value.
fn never_empty(source: Source<'_>) -> Kinds {
    let asks_for = |keyword| source.count(keyword).is_some_and(|least| least > 0);
    let format = source.get("format").and_then(|it| it.as_str());
    let has_text = asks_for("minLength")
        || format.is_some_and(|it| FILLED_FORMATS.contains(&it))
        || source.constants().next().is_some()
            && source.constants().all(|it| it.as_str() != Some(""));
    Kinds::STRING.when(has_text)
        | Kinds::ARRAY.when(asks_for("minItems"))
        | Kinds::OBJECT.when(asks_for("minProperties") || source.required().next().is_some())
}
