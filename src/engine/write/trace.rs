//! A list of what has become of each part, which `explain` and `patch` read.

use std::num::NonZeroUsize;

use compact_str::CompactString;

use crate::base::path::Segment;
use crate::event::Kind;
use crate::rules::RuleKind;
use crate::selector::Hits;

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
    pub(crate) hits: Hits,
    pub(crate) outcome: Outcome,
    /// The kind of rule that has given it another value.
    pub(crate) replaced_by: Option<RuleKind>,
    /// What it is, if it has been opened as a container.
    pub(crate) kind: Option<Kind>,
}

impl Traced {
    pub(in crate::engine) fn new(parent: usize, segment: Segment, is_fixed: bool) -> Self {
        let (hits, outcome) = (Hits::default(), Outcome::Kept);
        Self {
            parent,
            segment,
            is_fixed,
            is_computed: false,
            new_name: None,
            hits,
            outcome,
            replaced_by: None,
            kind: None,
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
}

impl Default for Trace {
    fn default() -> Self {
        Self { parts: vec![Traced::new(0, Segment::AnyKey, true)], struct_names: Vec::new() }
    }
}

impl Trace {
    pub(in crate::engine) fn add(&mut self, part: Traced) -> TraceId {
        self.parts.push(part);
        TraceId(NonZeroUsize::MIN.saturating_add(self.parts.len() - 1))
    }

    pub(in crate::engine) fn note_struct(&mut self, names: &[&'static str]) {
        for name in names {
            if !self.struct_names.contains(name) {
                self.struct_names.push(name);
            }
        }
    }
}
