//! A list of what has become of each part, which `explain` and `patch` read.

use std::num::NonZeroUsize;

use compact_str::CompactString;

use crate::base::path::Segment;
use crate::event::Kind;
use crate::rules::RuleKind;
use crate::selector::{Effects, Hits};

/// Why a value is dropped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reason {
    /// An `exclude` matches it.
    Excluded,
    /// No include reaches it.
    NotIncluded,
    /// It is `None`, and an include could match inside it if it were filled: `a` under
    /// `include("a.b")`.
    NoneNotIncluded,
    /// It has no content of its own, as a `None` under `exclude_none`. It would go out if it had.
    Unfilled(RuleKind),
    /// A user rule skipped it, or `prune_empty` dropped it because all its parts were dropped.
    Unwanted(RuleKind),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Kept,
    Dropped(Reason),
    /// `skip_serializing_if` has left it out. If its path drops it too, this says why.
    Skipped(Option<Reason>),
    /// There is nothing to tell: an inner policy has dropped it, or it has failed.
    Absent,
}

/// One part, or the root.
pub(crate) struct Traced {
    /// The position in the trace of the container. The root has its own.
    pub(crate) parent: usize,
    /// Its name or position in the source.
    pub(crate) segment: Segment,
    /// Whether the type fixes the segment. It does for a field, and not for a map's key or a list's
    /// item.
    pub(crate) is_fixed: bool,
    pub(crate) is_computed: bool,
    /// The name under which it goes out, if that is another.
    pub(crate) new_name: Option<CompactString>,
    /// Few parts have any, and a trace may have a million parts.
    hits: Option<Box<Hits>>,
    pub(crate) outcome: Outcome,
    /// The kind of rule that has given it another value.
    pub(crate) replaced_by: Option<RuleKind>,
    /// What it is, if it has been opened as a container.
    pub(crate) kind: Option<Kind>,
}

impl Traced {
    pub(in crate::engine) fn new(parent: usize, segment: Segment, is_fixed: bool) -> Self {
        Self {
            parent,
            segment,
            is_fixed,
            is_computed: false,
            new_name: None,
            hits: None,
            outcome: Outcome::Kept,
            replaced_by: None,
            kind: None,
        }
    }

    /// The selectors that have matched it.
    pub(crate) fn hits(&self) -> &Hits {
        self.hits.as_deref().unwrap_or(Hits::none())
    }

    pub(in crate::engine) fn add_hits(&mut self, hits: &Hits) {
        if !hits.effects.is_empty() {
            self.hits.get_or_insert_default().add(hits);
        }
    }

    pub(in crate::engine) fn set_name(&mut self, name: &str) {
        self.new_name =
            (!matches!(&self.segment, Segment::Member(own) if own == name)).then(|| name.into());
    }
}

/// A position in a trace, plus one.
#[derive(Clone, Copy)]
pub(in crate::engine) struct TraceId(NonZeroUsize);

impl TraceId {
    pub(in crate::engine) const ROOT: Self = Self(NonZeroUsize::MIN);

    pub(in crate::engine) fn position(self) -> usize {
        self.0.get() - 1
    }
}

pub(crate) struct Trace {
    /// The root, and then each part in the order of the source, a container before its own parts.
    pub(crate) parts: Vec<Traced>,
    /// The names of the structs that a hook for one type could have run on.
    pub(crate) struct_names: Vec<&'static str>,
    /// For each condition, the clauses whose tested member was there in some value, one bit each.
    pub(crate) tested: Vec<u16>,
    skips_repeats: bool,
}

impl Default for Trace {
    fn default() -> Self {
        Self {
            parts: vec![Traced::new(0, Segment::AnyKey, true)],
            struct_names: Vec::new(),
            tested: Vec::new(),
            skips_repeats: false,
        }
    }
}

impl Trace {
    /// A trace that leaves out a list's item if no rule touches it, and one of the items just before it
    /// has the same form. So a list of a million numbers takes no memory.
    pub(crate) fn without_repeats(expected_len: usize) -> Self {
        let mut trace = Self { skips_repeats: true, ..Self::default() };
        trace.parts.reserve_exact(expected_len + expected_len / 64 + 16);
        trace
    }

    /// Where the last item of the list at `list` starts, if it is such an item.
    fn repeat_at_end(&self, list: usize) -> Option<usize> {
        let parts = &self.parts;
        if !matches!(parts[list].kind, Some(Kind::List))
            || parts[list].hits().effects.has(Effects::KEY)
        {
            return None;
        }
        // The items from the last one back, each with all that is inside it.
        let start_before = |&end: &usize| {
            let mut around = std::iter::successors(Some(end - 1), |&at| Some(parts[at].parent))
                .take_while(|&at| at > list);
            around.find(|&at| parts[at].parent == list)
        };
        let last = start_before(&parts.len())?;
        let form = |it: &Traced| {
            (
                it.kind.map(|kind| (kind.has_members(), kind.is_collection(), kind.type_name())),
                it.outcome,
                it.is_fixed,
            )
        };
        let is_plain = |it: &Traced| {
            it.hits.is_none()
                && it.replaced_by.is_none()
                && matches!(
                    it.outcome,
                    Outcome::Kept | Outcome::Skipped(None) | Outcome::Dropped(Reason::Unfilled(_))
                )
        };
        let is_alike = |start: usize, end: usize| {
            let mut pairs = parts[start..end].iter().zip(&parts[last..]).enumerate();
            end - start == parts.len() - last
                && pairs.all(|(at, (one, other))| {
                    is_plain(one)
                        && is_plain(other)
                        && form(one) == form(other)
                        && (at == 0
                            || one.segment == other.segment
                                && one.parent - start == other.parent - last)
                })
        };
        let bounds = std::iter::successors(Some(last), start_before);
        bounds
            .clone()
            .skip(1)
            .zip(bounds)
            .take(3)
            .any(|(start, end)| is_alike(start, end))
            .then_some(last)
    }

    pub(in crate::engine) fn add(&mut self, part: Traced) -> TraceId {
        if self.skips_repeats
            && let Some(repeat) = self.repeat_at_end(part.parent)
        {
            self.parts.truncate(repeat);
        }
        self.parts.push(part);
        TraceId(NonZeroUsize::MIN.saturating_add(self.parts.len() - 1))
    }

    pub(in crate::engine) fn note_tested(&mut self, condition: usize, clause: usize) {
        self.tested.resize(self.tested.len().max(condition + 1), 0);
        self.tested[condition] |= 1 << clause;
    }

    pub(in crate::engine) fn note_struct(&mut self, names: &[&'static str]) {
        for name in names {
            if !self.struct_names.contains(name) {
                self.struct_names.push(name);
            }
        }
    }
}
