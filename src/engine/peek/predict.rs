//! What a sink can know of a part or a container before it is read.

use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::rules::Transition;
use crate::selector::Effects;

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

    /// Whether the value's key and result are known at its own first event, if not before.
    pub(crate) fn is_known_at_once(&self) -> bool {
        !self.checks.intersects(Checks::DROP_IF_EMPTIED)
            && !self.run.late_effects().has(Effects::RENAME)
    }

    /// Whether the value reads from an input as it is serialized, and so can be entered only once.
    #[inline]
    pub(crate) fn reads_input(&self) -> bool {
        let step = Transition::RustType((self.at.type_name)());
        self.run.edge(self.run.rules.table.without_rules(), step, &mut None).reads_input
    }

    /// The same place, once a peek has shown that its value stays.
    pub(crate) fn settled(&self) -> Self {
        Self { checks: self.checks - Checks::DROP_BY_SHAPE - Checks::DROP_IF_EMPTIED, ..*self }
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
}
