//! What all the values of one conversion share: the rules, the output's needs, spare buffers
//! and the failure.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;

use super::checks::Checks;
use super::pool::Pool;
use super::target::Target;
use super::testing::Testing;
use crate::base::error::Error;
use crate::base::limits::Stack;
use crate::conventions::notes::Listening;
use crate::conventions::type_name::{Origin, TypeName};
use crate::engine::decide::duplicate_names::DuplicateNames;
use crate::engine::write::trace::{Trace, TraceId, Traced};
use crate::event::{Kind, Tape};
use crate::rules::{Bindings, Bound, Edge, Rules, State, Transition, WarmUp};
use crate::value::Value;

/// The results of computed fields, by the positions on the way to each and by the field's own.
pub(in crate::engine) type Results = HashMap<Vec<usize>, Value>;

/// One conversion, such as one call of `to_json`.
pub(crate) struct Run<'a> {
    pub(in crate::engine) rules: &'a Rules,
    pub(in crate::engine) bindings: &'a Bindings,
    pub(in crate::engine) target: Target<'a>,
    pub(in crate::engine) stack: Stack,
    /// The checks that every part gets.
    pub(in crate::engine) on_parts: Checks,
    /// The checks that a member gets and an item does not, such as that of `exclude_none`.
    pub(in crate::engine) on_members: Checks,
    pub(crate) tapes: Pool<Tape>,
    pub(in crate::engine) names: Pool<DuplicateNames>,
    /// The kind of the struct that has just ended with `ReadResult::ReadAgain`.
    pub(in crate::engine) computing: Cell<Option<Kind>>,
    pub(in crate::engine) results: OnceCell<Box<RefCell<Results>>>,
    pub(in crate::engine) testing: OnceCell<Box<Testing>>,
    warm_up: WarmUp,
    /// The error that [`Self::fail`] has parked.
    pub(super) failure: Cell<Option<Error>>,
    /// While this lives, inner policies and tags leave their notes. See `interop/stacking.rs`.
    _listening: Option<Listening>,
}

impl<'a> Run<'a> {
    #[inline]
    pub(crate) fn new(Bound { rules, bindings }: Bound<'a>, target: Target<'a>) -> Self {
        let settings = &rules.settings;
        let needs_types = rules.needs_types
            || matches!(target, Target::Diff(_) | Target::Format { wants_tags: true });
        let listens = needs_types || rules.selects_tags() || matches!(target, Target::Repr);
        Self {
            on_parts: Checks::MATCH_TYPES.when(rules.selects_types())
                | Checks::READ_TYPE_NOTE.when(listens)
                | Checks::CHECK_DUPLICATES.when(rules.renames)
                | Checks::MATCH_STRINGS.when(!rules.on_strings.effects.is_empty()),
            on_members: Checks::DROP_IF_NONE.when(settings.exclude_none)
                | Checks::DROP_IF_EMPTY.when(settings.exclude_empty)
                | Checks::DROP_IF_EMPTIED.when(settings.prune_empty)
                | Checks::ASK_USER_RULES
                    .when(!settings.user_rules.is_empty() || !settings.defaults.is_empty()),
            rules,
            bindings,
            target,
            testing: OnceCell::new(),
            stack: Stack::from_here(rules.depth),
            tapes: Pool::default(),
            names: Pool::default(),
            computing: Cell::new(None),
            results: OnceCell::new(),
            warm_up: WarmUp::default(),
            failure: Cell::new(None),
            _listening: listens.then(Listening::start),
        }
    }

    pub(in crate::engine) fn testing(&self) -> &Testing {
        self.testing.get_or_init(Box::default)
    }

    /// Whether tags and Rust types must reach the output, also past a mask or a hook.
    #[inline]
    pub(crate) fn keeps_tags(&self) -> bool {
        matches!(self.target, Target::Format { wants_tags: true })
    }

    /// An empty tape for values that go out.
    #[inline]
    pub(crate) fn tape(&self) -> Box<Tape> {
        let mut tape = self.tapes.take();
        tape.clear(self.keeps_tags());
        tape
    }

    /// Whether the output writes raw JSON as it is, or parses it itself.
    pub(in crate::engine) fn takes_raw_json(&self) -> bool {
        matches!(self.target, Target::Plain | Target::Format { .. } | Target::Diff(_))
    }

    /// Whether the output is a serde format. That sees all of serde's data model, such as `Some`
    /// and lists of bytes, and may have a value read several times.
    #[inline]
    pub(in crate::engine) fn is_format(&self) -> bool {
        matches!(self.target, Target::Format { .. })
    }

    pub(in crate::engine) fn is_diff(&self) -> bool {
        matches!(self.target, Target::Diff(_))
    }

    pub(in crate::engine) fn is_repr(&self) -> bool {
        matches!(self.target, Target::Repr)
    }

    /// The table's answer for `step`. If the table cannot keep it, it is put in `spare`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn edge<'e>(
        &'e self,
        from: &'e State,
        step: Transition<'_>,
        spare: &'e mut Option<Edge>,
    ) -> &'e Edge {
        match from.known(step) {
            Some(edge) => edge,
            None => self.rules.table.decide(from, step, &self.warm_up, spare),
        }
    }

    /// What a Rust type's name tells, such as that `Box<User>` is a `User`. The table caches it.
    pub(in crate::engine) fn origin(&self, type_name: TypeName) -> Origin {
        self.edge(self.rules.table.without_rules(), Transition::RustType(type_name()), &mut None)
            .origin
    }

    /// Runs `work` on the trace, if this conversion keeps one.
    pub(in crate::engine) fn trace<R>(&self, work: impl FnOnce(&mut Trace) -> R) -> Option<R> {
        if let Target::Trace(trace) = self.target {
            Some(work(&mut trace.borrow_mut()))
        } else {
            None
        }
    }

    /// Adds to what the trace says about a part, if that is traced.
    #[inline]
    pub(in crate::engine) fn note(&self, id: Option<TraceId>, note: impl FnOnce(&mut Traced)) {
        if let Some(id) = id {
            self.trace(|trace| note(&mut trace.parts[id.position()]));
        }
    }
}
