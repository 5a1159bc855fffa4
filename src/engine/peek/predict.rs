//! Every prediction: what the rules may do to a value that has not been read.
//!
//! A prediction lets its caller skip work, so it may err only towards "a rule may act". That costs
//! time. To miss a rule gives a wrong output, and the compiler cannot tell.
//!
//! | Prediction | If it misses a rule |
//! | --- | --- |
//! | `may_resize`, `is_certain` | MessagePack gets a length that its parts do not match |
//! | `is_known_at_once` | an outer policy gets a member under the wrong name, or one that is pruned |
//! | `settled` | a format gets a key, and the value is dropped after all |
//! | `may_be_dropped` | a repr prints `...` for members that are all dropped |
//! | `has_rules_inside`, `must_parse_raw_json` | raw JSON or BSON goes out unfiltered |
//! | `may_hide_inside` | a document that cannot be read goes out, where it should be an error |
//! | `spares_items` | a list of bytes goes out unfiltered |
//! | `may_be_dropped_under_mask` | a mask goes out for a member that should be gone |
//! | `source_outlasts_replacement` | the replacement of a hidden value goes out |
//! | `is_tested_on_open` | a format is told of a map that a condition then drops |
//! | `may_have_hook` | a hook does not run |
//! | `late_effects` | most of the above, which build on it |
//! | `unplaced_effects` | a view's schema lacks a member that goes out |
//! | `drops_by_value`, `for_survey` | `patch` mistakes which members are hidden |

use std::sync::Arc;

use crate::conventions::type_name::Origin;
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::run::Run;
use crate::engine::context::scope::{ActiveRules, Sorting};
use crate::event::Kind;
use crate::rules::{Action, Field, RuleKind, Rules, Settings, Transition};
use crate::selector::Effects;
use crate::selector::condition::Subject;
use crate::selector::syntax::Anchor;
use crate::value::Value;

impl Place<'_> {
    /// Whether the value will go out under its present key, whatever it turns out to be.
    #[inline]
    pub(crate) fn is_certain(&self) -> bool {
        !self.checks.intersects(Checks::DROP_BY_SHAPE | Checks::DROP_IF_EMPTIED)
            && (!self.scope.has_selectors() || self.run.late_effects().is_empty())
    }

    /// Whether the value may yet be dropped by a rule of the policy's.
    pub(crate) fn may_be_dropped(&self) -> bool {
        let matcher = self.run.rules.matcher();
        self.checks.intersects(Checks::DROP_BY_SHAPE | Checks::DROP_IF_EMPTIED)
            || self.scope.has_selectors() && matcher.late_effects().has(Effects::EXCLUDE)
    }

    /// Whether the value's first event shows if it stays, and its key is final already. Not under
    /// `prune_empty`, which must see the parts, nor under `rename("#secret", ..)`.
    pub(crate) fn is_known_at_once(&self) -> bool {
        !self.checks.intersects(Checks::DROP_IF_EMPTIED)
            && !self.run.late_effects().has(Effects::RENAME)
    }

    /// Whether the value is a transcoder's, which reads from an input as it is serialized, and so
    /// can be entered only once.
    #[inline]
    pub(crate) fn reads_input(&self) -> bool {
        let step = Transition::RustType((self.at.type_name)());
        self.run.edge(self.run.rules.table.without_rules(), step, &mut None).reads_input
    }

    /// The same place, once a peek has shown that its value stays.
    pub(crate) fn settled(&self) -> Self {
        Self { checks: self.checks - Checks::DROP_BY_SHAPE - Checks::DROP_IF_EMPTIED, ..*self }
    }

    /// Whether a rule that hides could match inside this value.
    pub(in crate::engine) fn may_hide_inside(&self) -> bool {
        let rules = self.run.rules;
        let by_type = rules.settings.strict && rules.matcher().type_effects().has(Effects::HIDING);
        self.scope.has_selectors()
            && (self.checks.intersects(Checks::NOT_INCLUDED)
                || (self.state.position.below | rules.on_strings.effects)
                    .has(Effects::HIDING | Effects::UNSURE)
                || by_type
                || rules.on_strings.effects.has(Effects::TEST)
                || self.scope.active == ActiveRules::All && !rules.settings.user_rules.is_empty())
    }

    /// Whether any rule could change something inside this value, were it a document of plain
    /// maps and lists.
    pub(in crate::engine) fn has_rules_inside(&self) -> bool {
        let run = self.run;
        self.may_hide_inside()
            || self.scope.sorting == Sorting::SetsAndKeys
            || self.scope.has_selectors()
                && (!self.state.position.is_dead() || run.rules.settings.prune_empty)
            || self.scope.active == ActiveRules::All
                && run.on_members.intersects(Checks::DROP_IF_NONE | Checks::DROP_IF_EMPTY)
    }

    /// Whether raw JSON here must be parsed, for a rule or for the output. If not, its text goes
    /// out.
    pub(in crate::engine) fn must_parse_raw_json(&self) -> bool {
        self.has_rules_inside()
            || self.checks.intersects(Checks::DROP_BY_SHAPE - Checks::INNER_MAY_DROP)
            || !self.run.takes_raw_json()
    }

    /// Whether no rule can act on an item of this list. If so, a list of bytes goes out in one
    /// piece.
    pub(in crate::engine) fn spares_items(&self) -> bool {
        let on_items = self.state.position.on_items | self.run.rules.matcher().value_effects();
        on_items.is_empty() && !self.checks.intersects(Checks::NOT_INCLUDED | Checks::TEST)
    }

    /// Whether conditions are put to this list or map. If so it is read again, and may yet be dropped.
    pub(in crate::engine) fn is_tested_on_open(&self, kind: Kind) -> bool {
        let subject = if kind.has_members() { Subject::Other } else { Subject::List };
        self.checks.intersects(Checks::TEST)
            && self.state.due(self.run.rules.matcher(), subject) != 0
    }

    /// Whether a value that `redact` has matched may yet be dropped. If not, it is never read.
    #[inline]
    pub(in crate::engine) fn may_be_dropped_under_mask(&self) -> bool {
        self.checks.intersects(Checks::DROP_BY_SHAPE)
            || self.run.late_effects().has(Effects::EXCLUDE)
                && (self.checks.intersects(Checks::TEST)
                    || self.run.origin(self.at.type_name) == Origin::Hidden)
    }

    /// Whether the shape, the type or the tags of a value still matter once a user's rule has
    /// replaced it. If not, it is never read.
    pub(in crate::engine) fn source_outlasts_replacement(&self) -> bool {
        self.checks.intersects(Checks::DROP_BY_SHAPE)
            || !self.run.late_effects().is_empty()
            || self.run.keeps_tags()
    }
}

impl Frame<'_> {
    /// Whether a rule may make the number of parts differ from what the source claims.
    #[inline]
    pub(crate) fn may_resize(&self) -> bool {
        let position = &self.inside.position;
        let by_path = if self.kind.has_members() { position.on_members } else { position.on_items };
        let may_drop = self
            .checks
            .intersects(Checks::DROP_BY_SHAPE | Checks::DROP_IF_EMPTIED | Checks::ASK_USER_RULES)
            || self.scope.has_selectors()
                && (by_path | self.place.run.late_effects()).has(Effects::EXCLUDE);
        may_drop && !self.kind.has_fixed_len() || self.place.checks.intersects(Checks::COMPUTED)
    }

    /// A quick test for [`Self::has_hook`], which is asked only if this holds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn may_have_hook(&self, kind: &Kind) -> bool {
        self.place.run.rules.has_factories && !matches!(kind, Kind::List | Kind::Tuple)
            || self.place.checks.intersects(Checks::HAS_EFFECT | Checks::IN_RECORD)
            || self.on_open.is_some()
    }
}

impl Run<'_> {
    /// The effects that a value's tags or type may still bring once it is entered. In a repr, the
    /// tags `secret` and `no_repr` count with no selector.
    #[inline]
    pub(in crate::engine) fn late_effects(&self) -> Effects {
        let matcher = self.rules.matcher();
        let guards =
            if self.is_repr() { Effects::EXCLUDE | Effects::REDACT } else { Effects::default() };
        matcher.late_effects() | guards
    }
}

impl Rules {
    /// Whether a member's tag, its type or a rule may drop it, which its path cannot tell.
    pub(crate) fn drops_by_value(&self) -> bool {
        (self.matcher().tag_effects() | self.matcher().value_effects()).has(Effects::EXCLUDE)
            || !self.settings.user_rules.is_empty()
    }

    /// What may be renamed or replaced anywhere in a schema, which cannot tell where. `is_unseen`
    /// says whether a type may stand in it without its name.
    pub(crate) fn unplaced_effects(&self, is_unseen: impl Fn(&str) -> bool) -> Effects {
        let settings = &self.settings;
        let mut effects = Effects::default();
        if settings.record_factory.is_some()
            || settings.user_rules.iter().any(|(kind, _)| *kind == RuleKind::Rule)
        {
            effects |= Effects::TRANSFORM;
        }
        // Any struct may then have other members than its own.
        if self.hook_types().any(&is_unseen) {
            effects |= Effects::RENAME;
        }
        for selection in &self.selections {
            let flag = selection.effect.flag();
            let is_unplaced = match &selection.anchor {
                Anchor::Root => false,
                Anchor::Value(_) if flag.has(Effects::RENAME) => true,
                Anchor::Value(name) | Anchor::Type(name) => name != "str" && is_unseen(name),
                Anchor::Tag(_) => true,
            };
            effects |= if is_unplaced { flag } else { Effects::default() };
        }
        effects
    }
}

impl Settings {
    /// Settings that hide the same, and read all else from the source. What a user's rule replaces
    /// is replaced with itself, as `Purpose::Survey` does for masks. Of the rules for unfilled members, only `exclude_none` is on.
    pub(crate) fn for_survey(&self) -> Self {
        let mut survey = Self {
            exclude_none: true,
            exclude_empty: false,
            prune_empty: false,
            sort_keys: false,
            defaults: Vec::new(),
            ..self.clone()
        };
        for (_, rule) in &mut survey.user_rules {
            let own = rule.clone();
            *rule = Arc::new(move |field: &Field<'_>| match own.decide(field)? {
                Action::Replace(_) => field.value().map(Action::Replace),
                action => Ok(action),
            });
        }
        for field in &mut survey.computed {
            field.compute = Arc::new(|_| Ok(Value::None));
        }
        survey
    }
}
