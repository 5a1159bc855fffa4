//! What a policy hides in one value: the value's tree, beside what becomes of each part.

use crate::base::error::{Error, Result};
use crate::base::path::Segment;
use crate::engine::{Offer, Outcome, Reason, Target, Trace, Traced};
use crate::output::explain::trace;
use crate::output::tree::build;
use crate::patch::view::lookup::Lookup;
use crate::rules::Bound;
use crate::selector::Effects;
use crate::value::{Dict, Digests, Value};

pub(in crate::patch) struct Survey {
    /// The whole value, with no rule applied. Its sets are sorted, so equal values have equal trees.
    pub(in crate::patch) tree: Value,
    parts: Vec<Traced>,
    spans: Vec<Span>,
}

/// What holds for a part together with all that is inside it.
#[derive(Clone, Copy)]
struct Span {
    /// The position after its last part.
    end: usize,
    has_hidden: bool,
    has_masked: bool,
}

impl Survey {
    pub(in crate::patch) fn of(rules: Bound<'_>, root: Offer<'_>) -> Result<Self> {
        // A path would be in the source's names, and might be that of a hidden member.
        let tree = build(Bound::none(), Target::Diff(&Digests::default()), root);
        let tree = tree.map_err(Error::without_path)?;
        let trace = trace(
            rules.for_rules(rules.rules.for_survey()?),
            root,
            Trace::without_repeats(count_parts(&tree)),
        );
        let parts = trace.map_err(Error::without_path)?.parts;
        let span = |(it, end)| Span { end, has_hidden: is_hidden(it), has_masked: is_masked(it) };
        let mut spans: Vec<_> = parts.iter().zip(1..).map(span).collect();
        for (at, part) in parts.iter().enumerate().skip(1).rev() {
            let (inner, outer) = (spans[at], &mut spans[part.parent]);
            outer.end = outer.end.max(inner.end);
            outer.has_hidden |= inner.has_hidden;
            outer.has_masked |= inner.has_masked;
        }
        Ok(Self { tree, parts, spans })
    }

    pub(in crate::patch) fn root(&self) -> Surveyed<'_> {
        Surveyed { survey: self, at: 0 }
    }
}

/// About how many parts a trace of `tree` has. To let its list grow would take thrice the memory.
fn count_parts(tree: &Value) -> usize {
    let members = tree.as_dict().into_iter().flat_map(Dict::values);
    let items =
        tree.as_slice().into_iter().flatten().filter(|it| it.as_str().is_none() && !it.is_empty());
    1 + members
        .chain(items)
        .chain(tree.as_variant().and_then(|it| it.payload()))
        .map(count_parts)
        .sum::<usize>()
}

/// To be left out only for being `None` is not to be hidden. Nor has a computed field a source.
fn is_hidden(part: &Traced) -> bool {
    match part.outcome {
        Outcome::Dropped(Reason::Unfilled(_) | Reason::NoneNotIncluded) => false,
        Outcome::Dropped(_) | Outcome::Skipped(Some(_)) => !part.is_computed,
        Outcome::Kept | Outcome::Skipped(None) | Outcome::Absent => false,
    }
}

/// In a survey's rules, each mask is a transform.
fn is_masked(part: &Traced) -> bool {
    part.hits().effects.has(Effects::TRANSFORM) || part.replaced_by.is_some()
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
        self.survey.spans[self.at].has_hidden
    }

    /// Whether the client is shown something else in its place: a mask, or a hook's result.
    pub(in crate::patch) fn is_masked(self) -> bool {
        is_masked(self.traced())
    }

    /// Whether it is masked, or has a part that is.
    pub(in crate::patch) fn has_masked(self) -> bool {
        self.survey.spans[self.at].has_masked
    }

    /// All that is inside it, at any depth.
    pub(in crate::patch) fn inner(self) -> impl Iterator<Item = Self> {
        (self.at + 1..self.survey.spans[self.at].end).map(move |at| Self { at, ..self })
    }

    /// Its path in the source's names.
    pub(in crate::patch) fn path(self) -> Vec<Segment> {
        let mut path: Vec<_> = self.steps().map(|it| it.traced().segment.clone()).collect();
        path.reverse();
        path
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
        let inside = move |at: usize| (at < spans[self.at].end).then_some(Self { at, ..self });
        std::iter::successors(inside(self.at + 1), move |part| inside(spans[part.at].end))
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
