//! Decides about a value that has turned out to be a leaf.

use super::announce::ON_ANNOUNCING;
use super::audit::Reason;
use super::checks::Checks;
use super::out::{Out, Outcome};
use super::slot::Slot;
use crate::base::error::Result;
use crate::event::{Leaf, Scalar};
use crate::rules::Transition;
use crate::selector::Effects;

use crate::conventions::VariantId;

impl Slot<'_> {
    /// Sends a leaf, if the rules let it stay.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn leaf(&self, leaf: Leaf<'_>, mut out: Out<'_, '_>) -> Result<Outcome> {
        let of_its_kind = match leaf {
            Leaf::Scalar(Scalar::None | Scalar::Unit) => Checks::NONE,
            Leaf::Scalar(Scalar::UnitStruct(_)) | Leaf::UnitVariant(_) => Checks::TYPES,
            Leaf::Scalar(Scalar::Char(_)) => Checks::STRINGS,
            Leaf::Scalar(_) => Checks::NOTHING,
            _ => Checks::EMPTY | Checks::STRINGS,
        };
        let of_all = Checks::ON_THE_WAY | Checks::HIT | Checks::IN_RECORD | ON_ANNOUNCING;
        if self.checks.has(of_all | of_its_kind) {
            if self.checks.only(of_its_kind).has(Checks::NONE) && !self.checks.has(Checks::AUDIT) {
                return Ok(Outcome::Dropped);
            }
            return self.match_leaf(leaf, out);
        }
        out.leaf(self, leaf).map(|()| Outcome::Sent)
    }

    /// Adds the selectors `<str>`, and `<Type>` by serde's name for the leaf.
    #[inline(never)]
    fn match_leaf(&self, leaf: Leaf<'_>, out: Out<'_, '_>) -> Result<Outcome> {
        match leaf {
            Leaf::Str(_) | Leaf::Displayed(..) | Leaf::Scalar(Scalar::Char(_))
                if self.checks.has(Checks::STRINGS) =>
            {
                self.with_hits(&self.run.rules.on_strings, |slot| slot.judge_leaf(leaf, out))
            }
            Leaf::Scalar(Scalar::UnitStruct(name))
            | Leaf::UnitVariant(&VariantId { enum_name: name, .. })
                if self.checks.has(Checks::TYPES) =>
            {
                self.run.with_edge(self.state, Transition::Type(name), |edge| {
                    self.with_hits(&edge.hits, |slot| slot.judge_leaf(leaf, out))
                })
            }
            _ => self.judge_leaf(leaf, out),
        }
    }

    #[inline(never)]
    fn judge_leaf(&self, leaf: Leaf<'_>, mut out: Out<'_, '_>) -> Result<Outcome> {
        let reason = match leaf {
            _ if self.hits.effects.has(Effects::EXCLUDE) => Some(Reason::Excluded),
            _ if self.checks.has(Checks::ON_THE_WAY) => Some(Reason::Outside),
            Leaf::Scalar(Scalar::None | Scalar::Unit) if self.checks.has(Checks::NONE) => {
                Some(Reason::Unfilled("exclude_none"))
            }
            Leaf::Str("") | Leaf::Displayed("", _) | Leaf::Bytes([])
                if self.checks.has(Checks::EMPTY) =>
            {
                Some(Reason::Unfilled("exclude_empty"))
            }
            _ => None,
        };
        if let Some(reason) = reason {
            return Ok(self.dropped(reason));
        }
        if self.is_masked() {
            return self.send_mask(&mut out);
        }
        self.announce(&mut out)?;
        if !out.is_look() {
            self.note_exposed();
        }
        match &mut out {
            _ if !self.is_hooked() => out.leaf(self, leaf).map(|()| Outcome::Sent),
            Out::Look(looker) => looker.see(self, None).map(|()| Outcome::Sent),
            _ => self.deliver(leaf.to_value()?, &mut out),
        }
    }
}
