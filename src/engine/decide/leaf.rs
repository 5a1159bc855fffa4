//! Decides about a value that has turned out to be a leaf.

use super::part::Part;
use crate::base::error::Result;
use crate::base::hint::cold_path;
use crate::conventions::VariantId;
use crate::engine::context::checks::Checks;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::read::source::Source;
use crate::engine::write::out::Out;
use crate::engine::write::trace::Reason;
use crate::event::{Leaf, Scalar};
use crate::rules::{RuleKind, Transition};
use crate::selector::{Effects, Hits};

impl Place<'_> {
    /// Writes a leaf, unless a check drops it. `leaf` is a closure, since a leaf that is made anew
    /// for each use can stay in registers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn leaf<'l>(
        &self,
        leaf: impl Fn() -> Leaf<'l>,
        out: &mut Out<'_>,
    ) -> Result<ReadResult> {
        let (by_type, by_shape) = match leaf() {
            Leaf::Scalar(Scalar::None | Scalar::Unit) => (Checks::empty(), Checks::DROP_IF_NONE),
            Leaf::Scalar(Scalar::UnitStruct(_)) | Leaf::UnitVariant(_) => {
                (Checks::MATCH_TYPES, Checks::empty())
            }
            Leaf::Scalar(Scalar::Char(_)) => (Checks::MATCH_STRINGS, Checks::empty()),
            Leaf::Str(text) | Leaf::Displayed(text, _) => {
                (Checks::MATCH_STRINGS, Checks::DROP_IF_EMPTY.when(text.is_empty()))
            }
            Leaf::Bytes(bytes) => (Checks::empty(), Checks::DROP_IF_EMPTY.when(bytes.is_empty())),
            _ => (Checks::empty(), Checks::empty()),
        };
        if self.checks.intersects(by_type | Checks::TEST) {
            return self.match_leaf(leaf(), self.checks.intersects(by_type), out);
        }
        if self.checks.intersects(by_shape | Checks::DROP_IF_LEAF) {
            cold_path();
            self.note_dropped(match self.checks.intersection(by_shape) {
                _ if self.checks.intersects(Checks::DROP_IF_LEAF)
                    && by_shape.intersects(Checks::DROP_IF_NONE) =>
                {
                    Reason::NoneNotIncluded
                }
                _ if self.checks.intersects(Checks::DROP_IF_LEAF) => Reason::NotIncluded,
                shape if shape.intersects(Checks::DROP_IF_NONE) => {
                    Reason::Unfilled(RuleKind::ExcludeNone)
                }
                _ => Reason::Unfilled(RuleKind::ExcludeEmpty),
            });
            return Ok(ReadResult::Dropped);
        }
        if self.checks.intersects(Checks::HAS_EFFECT | Checks::IN_RECORD) {
            return self.write_for_hooks(leaf(), out);
        }
        out.put(self, leaf).map(|()| ReadResult::Written)
    }

    /// Adds the selectors that only a leaf's own call can match: `<str>` for text, and `<Role>` for
    /// a unit struct or a unit variant of that name, if it `has_type`; and then the conditions.
    #[cold]
    #[inline(never)]
    fn match_leaf(&self, leaf: Leaf<'_>, has_type: bool, out: &mut Out<'_>) -> Result<ReadResult> {
        let (rules, spare, mut place) = (self.run.rules, &mut None, *self);
        let enter = |name| {
            let spare = spare;
            let edge = self.run.edge(self.state, Transition::Type(name), spare);
            (&edge.hits, rules.table.follow(self.state, edge))
        };
        let (mut hits, state) = match leaf {
            _ if !has_type => (Hits::none(), self.state),
            Leaf::Scalar(Scalar::UnitStruct(name))
            | Leaf::UnitVariant(&VariantId { enum_name: name, .. }) => enter(name),
            _ => {
                place.note_inner_match(&rules.on_strings);
                let is_tested = rules.on_strings.effects.has(Effects::TEST);
                (&rules.on_strings, if is_tested { enter("str").1 } else { self.state })
            }
        };
        let mut tested;
        if self.checks.intersects(Checks::TEST) || hits.effects.has(Effects::TEST) {
            // Raw JSON is parsed if it is tested, so it comes here only as a number.
            tested = self.test_leaf(state, Some(&leaf.to_value()?));
            place.note_inner_match(&tested);
            tested.add(hits);
            tested.effects = tested.effects.without(Effects::TEST);
            hits = &tested;
        }
        place.checks = place.checks - Checks::MATCH_TYPES - Checks::MATCH_STRINGS - Checks::TEST;
        Part { place: &place, source: &leaf }.apply_effects_with(hits, out)
    }

    #[cold]
    #[inline(never)]
    fn write_for_hooks(&self, leaf: Leaf<'_>, out: &mut Out<'_>) -> Result<ReadResult> {
        match self.is_hooked() && out.takes_values() {
            true => self.deliver(leaf.to_value()?, out),
            false => out.leaf(self, leaf).map(|()| ReadResult::Written),
        }
    }
}

impl Source for Leaf<'_> {
    #[inline(never)]
    fn read(&self, place: &Place<'_>, out: &mut Out<'_>) -> Result<ReadResult> {
        place.leaf(|| *self, out)
    }
}
