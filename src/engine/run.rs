//! What all the values of one conversion share: the rules, the output's needs, spare buffers
//! and the failure.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use super::checks::Checks;
use super::names::Names;
use crate::base::error::Error;
use crate::base::limits::Stack;
use crate::conventions::notes::Listening;
use crate::conventions::type_name::Origin;
use crate::event::{HeldKey, Kind, Tape};
use crate::rules::{Audit, Edge, Rules, State, Transition, WarmUp};
use crate::selector::Effects;
use crate::value::Digests;

/// What an output needs from the engine, beyond the events.
#[derive(Clone, Copy, Default)]
pub(crate) enum Target<'a> {
    #[default]
    Plain,
    /// JSON whose maps are each held on a tape, until all their keys are known.
    WholeMaps,
    /// The tags `secret` and `no_repr` act with no rule, and a `Display` is cut after this many
    /// characters.
    Repr(Option<usize>),
    /// A serde format. If it is overheard, an outer policy may be reading, which wants tags and
    /// Rust types.
    Format { is_overheard: bool },
    /// CSV, which takes raw JSON apart.
    #[cfg(feature = "csv")]
    Table,
    /// A report.
    Audit(&'a RefCell<Audit>),
    /// A tree in which each mask carries a digest of what it hides.
    Diff(&'a Digests),
}

pub(crate) struct Run<'a> {
    pub(super) rules: &'a Rules,
    pub(super) target: Target<'a>,
    pub(super) stack: Stack,
    /// The checks that every part gets.
    pub(super) on_parts: Checks,
    /// The checks that the value rules add for a member.
    pub(super) on_members: Checks,
    /// Whether no rule and no output cares about a container as such, unless its slot says so.
    pub(super) is_plain: bool,
    pub(crate) tapes: Pool<Tape>,
    pub(super) keys: Pool<HeldKey>,
    pub(super) names: Pool<Names>,
    /// The kind of the struct that has just ended with `Outcome::Computes`.
    pub(super) computing: Cell<Option<Kind>>,
    /// The places of the latest lists and maps in which a look for `prune_empty` has found a part.
    pub(super) filled: RefCell<VecDeque<u64>>,
    warm_up: WarmUp,
    /// The error with its kind and path. What travels up through the user's code is only its
    /// message, since wrappers and formats turn errors into text.
    failure: Cell<Option<Error>>,
    _listening: Option<Listening>,
}

impl<'a> Run<'a> {
    #[inline]
    pub(crate) fn new(rules: &'a Rules, target: Target<'a>) -> Self {
        let settings = &rules.settings;
        let is_overheard = matches!(target, Target::Format { is_overheard: true });
        let sorts_sets = settings.sort_keys || matches!(target, Target::Diff(_));
        let has_judges = !settings.judges.is_empty();
        let needs_types = rules.names_types || sorts_sets || has_judges || is_overheard;
        let listens = needs_types || rules.selects_tags() || matches!(target, Target::Repr(_));
        let is_watched = is_overheard
            || matches!(target, Target::Repr(_) | Target::Audit(_) | Target::WholeMaps);
        let has_container_rules = rules.has_typed_hooks
            || settings.strict
            || settings.prune_empty
            || !settings.defaults.is_empty();
        Self {
            on_parts: Checks::TYPES.when(needs_types)
                | Checks::STRINGS.when(!rules.on_strings.effects.is_empty())
                | Checks::AUDIT.when(matches!(target, Target::Audit(_))),
            on_members: Checks::NONE.when(settings.exclude_none)
                | Checks::EMPTY.when(settings.exclude_empty)
                | Checks::JUDGED.when(has_judges || !settings.defaults.is_empty()),
            is_plain: !(is_watched || has_judges || has_container_rules),
            rules,
            target,
            stack: Stack::from_here(rules.depth),
            tapes: Pool::default(),
            keys: Pool::default(),
            names: Pool::default(),
            computing: Cell::new(None),
            filled: RefCell::default(),
            warm_up: WarmUp::default(),
            failure: Cell::new(None),
            _listening: listens.then(Listening::start),
        }
    }

    pub(crate) fn is_overheard(&self) -> bool {
        matches!(self.target, Target::Format { is_overheard: true })
    }

    /// Whether the output writes raw JSON as it is, or parses it itself.
    pub(super) fn takes_raw_json(&self) -> bool {
        matches!(
            self.target,
            Target::Plain | Target::WholeMaps | Target::Format { .. } | Target::Diff(_)
        )
    }

    pub(super) fn is_diff(&self) -> bool {
        matches!(self.target, Target::Diff(_))
    }

    pub(super) fn is_repr(&self) -> bool {
        matches!(self.target, Target::Repr(_))
    }

    /// The effects that a value's tags or type may still bring once it is entered.
    pub(super) fn late_effects(&self) -> Effects {
        let matcher = self.rules.matcher();
        let guards =
            if self.is_repr() { Effects::EXCLUDE | Effects::REDACT } else { Effects::default() };
        matcher.tag_effects() | matcher.value_effects() | guards
    }

    /// Calls `then` with the edge for `step`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn with_edge<R>(
        &self,
        from: &State,
        step: Transition<'_>,
        then: impl FnOnce(&Edge) -> R,
    ) -> R {
        then(self.edge(from, step, &mut None))
    }

    /// The edge for `step`. If the table cannot keep it, it is put in `spare`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn edge<'e>(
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

    pub(super) fn origin(&self, type_name: &'static str) -> Origin {
        self.with_edge(self.rules.table.sealed(), Transition::RustType(type_name), |edge| {
            edge.origin
        })
    }

    /// Keeps the error that `locate` makes of `error`, unless it stands in for one already.
    pub(super) fn fail(&self, error: Error, locate: impl FnOnce(Error) -> Error) -> Error {
        let failure = self.failure.take().filter(|failure| failure.is_summary(&error));
        let failure = failure.unwrap_or_else(|| locate(error));
        let stand_in = failure.summary();
        self.failure.set(Some(failure));
        stand_in
    }

    /// The error that `error` stands in for, with its kind and path.
    #[cold]
    pub(crate) fn recover(&self, error: Error) -> Error {
        self.failure.take().filter(|failure| failure.is_summary(&error)).unwrap_or(error)
    }
}

/// Buffers that are used again, so that a row allocates nothing.
pub(crate) struct Pool<T>(RefCell<Vec<Box<T>>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<T: Default> Pool<T> {
    /// A buffer, as its last user left it.
    pub(crate) fn take(&self) -> Box<T> {
        self.0.borrow_mut().pop().unwrap_or_default()
    }

    pub(crate) fn give_back(&self, buffer: Box<T>) {
        self.0.borrow_mut().push(buffer);
    }
}
