//! What a policy hides in one value: the value's tree, beside what becomes of each part.

use crate::base::error::{Error, Result};
use crate::base::path::Segment;
use crate::engine::{Offer, Outcome, Reason, Target, Traced};
use crate::output::explain::trace;
use crate::output::tree::build;
use crate::patch::view::lookup::Lookup;
use crate::rules::Rules;
use crate::value::{Digests, Value};

pub(in crate::patch) struct Survey {
    /// The whole value, with no rule applied. Its sets are sorted, so equal values have equal trees.
    pub(in crate::patch) tree: Value,
    parts: Vec<Traced>,
    /// For each part, the position after its own parts, and whether it or one of those is hidden.
    spans: Vec<(usize, bool)>,
}

impl Survey {
    pub(in crate::patch) fn of(rules: &Rules, root: Offer<'_>) -> Result<Self> {
        // A path would be in the source's names, and might be that of a hidden member.
        let tree = build(Rules::none(), Target::Diff(&Digests::default()), root);
        let tree = tree.map_err(Error::without_path)?;
        let parts = trace(rules.for_survey()?, root).map_err(Error::without_path)?.parts;
        let mut spans: Vec<_> =
            parts.iter().zip(1..).map(|(it, end)| (end, is_hidden(it))).collect();
        for (at, part) in parts.iter().enumerate().skip(1).rev() {
            let ((end, has_hidden), outer) = (spans[at], &mut spans[part.parent]);
            *outer = (outer.0.max(end), outer.1 || has_hidden);
        }
        Ok(Self { tree, parts, spans })
    }

    pub(in crate::patch) fn root(&self) -> Surveyed<'_> {
        Surveyed { survey: self, at: 0 }
    }
}

/// To be left out only for being `None` is not to be hidden. Nor has a computed field a source.
fn is_hidden(part: &Traced) -> bool {
    match part.outcome {
        Outcome::Dropped(Reason::Unfilled(_) | Reason::NoneNotIncluded) => false,
        Outcome::Dropped(_) | Outcome::Skipped(Some(_)) => !part.is_computed,
        Outcome::Kept | Outcome::Skipped(None) | Outcome::Absent => false,
    }
}

/// A member, an item or the root.
#[derive(Clone, Copy)]
pub(in crate::patch) struct Surveyed<'a> {
    survey: &'a Survey,
    at: usize,
}

impl<'a> Surveyed<'a> {
    pub(in crate::patch) fn traced(self) -> &'a Traced {
        &self.survey.parts[self.at]
    }

    pub(in crate::patch) fn is_hidden(self) -> bool {
        is_hidden(self.traced())
    }

    /// Whether it is hidden, or has a part that is.
    pub(in crate::patch) fn has_hidden(self) -> bool {
        self.survey.spans[self.at].1
    }

    pub(in crate::patch) fn has_members(self) -> bool {
        self.traced().kind.is_some_and(|kind| kind.has_members() || kind.variant().is_some())
    }

    /// The name under which a member goes out, or would if it were not hidden.
    pub(in crate::patch) fn shown_name(self) -> Option<&'a str> {
        self.traced().new_name.as_deref().or(self.traced().segment.name())
    }

    pub(in crate::patch) fn parts(self) -> impl Iterator<Item = Self> {
        let spans = &self.survey.spans;
        let inside = move |at: usize| (at < spans[self.at].0).then_some(Self { at, ..self });
        std::iter::successors(inside(self.at + 1), move |part| inside(spans[part.at].0))
    }

    pub(in crate::patch) fn parts_by_source(self) -> Lookup<&'a Segment, Self> {
        self.parts().map(|part| (&part.traced().segment, part)).collect()
    }

    /// This part and those around it, innermost first and without the root.
    pub(in crate::patch) fn steps(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |part| Some(part.parent())).take_while(|it| it.at > 0)
    }

    pub(in crate::patch) fn parent(self) -> Self {
        Self { at: self.traced().parent, ..self }
    }
}
