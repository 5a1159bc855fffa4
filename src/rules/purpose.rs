//! The variants of one policy's rules. Each has the same selectors, at the same positions.
//!
//! The rules for input, such as `read_only`, change no output. So the rules for output leave them out
//! of their matcher, and lose no time to them.

use std::sync::Arc;

use super::compiled::{Rules, Selection};
use super::settings::Effect;
use crate::selector::{Effects, Matcher};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// `patch` learns what is hidden, masked and writable. See `Settings::for_survey`.
    Survey,
    /// `check` and `explain` also learn where a selector would match if its conditions held. For each
    /// selector with a condition, in order, these rules have one more at the end.
    Report,
    /// `diff` finds the keys of lists, and masks what is write-only.
    Diff,
    /// `json_schema` marks what is read-only and write-only.
    Document,
}

impl Purpose {
    pub(super) const COUNT: usize = 4;

    /// What stands for `effect`, and the flags that the matcher gives it.
    fn adapt(self, effect: &Effect, rules: &Rules) -> (Effect, Effects) {
        let unchanged = || Effect::Transform(Arc::new(Ok));
        // A write-only member need not be among the includes, since it never goes out.
        let as_shown = Effects::WRITE_ONLY | Effects::INCLUDE;
        match (self, effect) {
            (Self::Survey, Effect::Redact | Effect::Mask(_) | Effect::Transform(_)) => {
                (unchanged(), Effects::TRANSFORM)
            }
            (Self::Survey, Effect::WriteOnly) if rules.has_writable => {
                (unchanged(), as_shown | Effects::TRANSFORM)
            }
            (Self::Document, Effect::WriteOnly) if rules.has_writable => {
                (Effect::WriteOnly, as_shown)
            }
            (Self::Diff, Effect::WriteOnly) => (Effect::Redact, as_shown | Effects::REDACT),
            (Self::Diff, Effect::Writable | Effect::ReadOnly | Effect::Fill(_))
            | (Self::Document, Effect::KeyBy(_)) => (effect.clone(), Effects::default()),
            _ => (effect.clone(), effect.flag()),
        }
    }
}

impl Rules {
    /// These rules as they are needed for `purpose`. They are made on first use.
    pub(crate) fn adapted(&self, purpose: Purpose) -> &Self {
        let is_same = match purpose {
            Purpose::Survey => false,
            Purpose::Report => !self.has(Effects::INPUT) && self.matcher().conditions.is_empty(),
            Purpose::Diff => !self.has(Effects::WRITE_ONLY | Effects::KEY),
            Purpose::Document => !self.has(Effects::INPUT),
        };
        if is_same {
            self
        } else {
            self.variants[purpose as usize].get_or_init(|| self.adapt(purpose).into())
        }
    }

    fn adapt(&self, purpose: Purpose) -> Self {
        let (mut matcher, mut selections) = (Matcher::new(self.settings.ignore_case), Vec::new());
        let own = self.selections.iter().map(|it| (it, purpose.adapt(&it.effect, self)));
        let conditional =
            self.selections.iter().filter(|it| purpose == Purpose::Report && it.has_condition());
        for (selection, (effect, flags)) in
            own.chain(conditional.map(|it| (it, (Effect::Assumed, Effects::ASSUMED))))
        {
            if !flags.is_empty() {
                matcher.add(&selection.anchor, &selection.steps, selections.len(), flags);
            }
            selections.push(Selection { effect, ..selection.clone() });
        }
        let settings = if purpose == Purpose::Survey {
            self.settings.for_survey()
        } else {
            self.settings.clone()
        };
        Self::new(settings, selections, matcher)
    }
}
