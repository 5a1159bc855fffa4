//! Where a policy's selectors stand at one place of a schema.
//!
//! A schema leaves things open, such as a map's keys. So a place has two positions. What *may*
//! match decides which selectors are matched and what is included. What *must* match decides what
//! is hidden.

use super::node::{Certainty, Graph, TypeNames};
use crate::base::path::Segment;
use crate::rules::Rules;
use crate::selector::{Effects, Hits, Matcher, Position};

/// Past these, the rest of a schema counts as out of sight.
pub(super) const MAX_DEPTH: usize = 400;
pub(super) const MAX_VISITS: usize = 200_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) may: Position,
    must: Position,
    pub(super) is_included: bool,
    /// Whether what is here can go out. If not, a walk only looks for matches.
    pub(super) is_listed: bool,
}

impl Place {
    pub(super) fn root(rules: &Rules, graph: &Graph) -> Self {
        let matcher = rules.matcher();
        let by_type = match graph.type_names {
            TypeNames::All => Effects::default(),
            TypeNames::Only(_) => matcher.type_effects() | matcher.value_effects(),
        };
        // An include that the schema cannot place may let anything out.
        let is_included =
            !rules.has_include || (matcher.tag_effects() | by_type).has(Effects::INCLUDE);
        Self { may: matcher.start(), must: matcher.start(), is_included, is_listed: true }
    }

    /// The place of a part, and the selectors that may and that must match it.
    pub(super) fn step(&self, matcher: &Matcher, segment: &Segment) -> (Self, Hits, Hits) {
        let (mut may_hits, mut must_hits) = (Hits::default(), Hits::default());
        let step = |from, hits: &mut Hits| match segment {
            Segment::Member(name) => matcher.member(from, Some(name), hits),
            Segment::Item(position) => matcher.item(from, Some(*position), hits),
            Segment::AnyKey => matcher.member(from, None, hits),
            Segment::AnyItem => matcher.item(from, None, hits),
        };
        let (mut may, must) = (step(&self.may, &mut may_hits), step(&self.must, &mut must_hits));
        if let Segment::AnyKey | Segment::AnyItem = segment {
            may = matcher.with_every_step(
                &self.may,
                may,
                *segment == Segment::AnyItem,
                &mut may_hits,
            );
        }
        let is_included = self.is_included || may_hits.effects.has(Effects::INCLUDE);
        (Self { may, must, is_included, ..*self }, may_hits, must_hits)
    }

    /// Starts the selectors for the type `name`, and gives those that match its value, unless it is
    /// among the `names` that the value has answered to already.
    pub(super) fn enter_type(
        &mut self,
        matcher: &Matcher,
        name: &str,
        certainty: Certainty,
        names: &[&str],
    ) -> Hits {
        let mut hits = Hits::default();
        if !names.contains(&name) {
            matcher.match_value(name, &mut hits);
        }
        self.may = matcher.enter_type(&self.may, name);
        if certainty == Certainty::Always {
            self.must = matcher.enter_type(&self.must, name);
        }
        hits
    }

    /// Whether this place is included, or on the way to an include.
    pub(super) fn is_reached(&self, matcher: &Matcher) -> bool {
        self.is_included || self.may.below.has(Effects::INCLUDE) || matcher.includes_anywhere()
    }
}
