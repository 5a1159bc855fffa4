//! The state of one conversion.

use std::cell::{Cell, RefCell};

use super::buffer::Buffer;
use super::level::{Extra, Tally};
use super::memo::Memo;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::path::{Path, Segment};
use crate::conventions::type_name::{Origin, TypeName};
use crate::policy::{Audit, Policy, Rules};

/// What the engine must know about the serializer behind it.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub(crate) lengths: Lengths,
    /// Whether each value that is passed on is serialized exactly once. Only
    /// then can rows that were met while looking at a field be passed on.
    pub(crate) enters_once: bool,
    /// Whether the tags `no_repr` and `secret` take effect by themselves.
    pub(crate) guards: bool,
    pub(crate) max_items: Option<usize>,
    /// Gives the text to write for NaN or an infinity.
    pub(crate) non_finite: Option<fn(f64) -> Result<&'static str>>,
    pub(crate) odd_keys: OddKeys,
    pub(crate) audits: bool,
}

impl Output {
    pub(crate) const TREE: Self = Self {
        lengths: Lengths::Hints,
        enters_once: true,
        guards: false,
        max_items: None,
        non_finite: None,
        odd_keys: OddKeys::Pass,
        audits: false,
    };
}

/// What the output does with the length of a container.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lengths {
    /// It may write it down, so it is counted where a rule can change it.
    Counted,
    /// The user says that it is ignored. Where a rule can change it, it is left unknown.
    Uncounted,
    /// It uses it only to make room.
    Hints,
    /// It ignores it, except that zero closes the container at once.
    NeverZero,
}

/// What to do with a map that has a key which JSON cannot hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OddKeys {
    Pass,
    AsText,
    AsPairs,
}

pub(super) struct Run {
    policy: Policy,
    pub(super) output: Output,
    /// Whether `path` is kept up, which only rules and reports need.
    pub(super) tracks_path: bool,
    path: RefCell<Vec<Segment>>,
    /// A foreign error type can carry only text, so the engine's own error waits here.
    failure: Cell<Option<Error>>,
    /// The steps that an error has come up through, innermost first.
    trail: RefCell<Vec<Segment>>,
    pub(super) audit: Option<RefCell<Audit>>,
    /// Passes a finished buffer to the `Builder` without a copy.
    pub(super) handover: Cell<Option<Buffer>>,
    /// These pass what a first pass found to the second, which keeps every result small.
    pub(super) first_tally: Cell<Tally>,
    pub(super) first_extra: Cell<Option<Box<Extra>>>,
    /// The name in `Origin::Named`, by the whole name of the type.
    rust_names: Memo<Option<&'static str>>,
    /// What `rename_all` makes of a field's name.
    pub(super) cased_names: Memo<&'static str>,
    /// Where the stack stood at the start.
    stack_start: usize,
    /// The field that `This::get` is after.
    pub(super) picked: RefCell<String>,
    /// Allocations to use again, so that there is none for each field.
    pub(super) spare_text: Cell<String>,
    #[expect(clippy::vec_box, reason = "the boxes are what is reused")]
    pub(super) spare_extras: RefCell<Vec<Box<Extra>>>,
}

impl Run {
    pub(super) fn new(policy: Policy, output: Output) -> Self {
        Self {
            tracks_path: output.audits || !policy.rules().settings.judges.is_empty(),
            audit: output.audits.then(|| Audit::new(policy.rules()).into()),
            policy,
            output,
            path: RefCell::default(),
            failure: Cell::default(),
            trail: RefCell::default(),
            handover: Cell::default(),
            first_tally: Cell::default(),
            first_extra: Cell::default(),
            rust_names: Memo::default(),
            cased_names: Memo::default(),
            stack_start: limits::stack_position(),
            picked: RefCell::default(),
            spare_text: Cell::default(),
            spare_extras: RefCell::default(),
        }
    }

    #[inline]
    pub(super) fn rules(&self) -> &Rules {
        self.policy.rules()
    }

    /// The name of a Rust type, if a rule could ask for it.
    pub(super) fn rust_name(&self, of: TypeName) -> Option<&'static str> {
        let named = || if let Origin::Named(name) = Origin::of(of) { Some(name) } else { None };
        self.rules().names_types().then(|| self.rust_names.get(of(), named))?
    }

    /// The limit on nesting counts levels, but their frames are the user's and the format's too.
    #[cold]
    #[inline(never)]
    pub(super) fn check_stack(&self) -> Result<()> {
        self.rules().depth().check_stack(self.stack_start)
    }

    /// Makes `segment` the step that follows the first `depth` steps of the path.
    pub(super) fn step_to(&self, depth: usize, segment: Segment) {
        let mut path = self.path.borrow_mut();
        path.truncate(depth);
        path.push(segment);
    }

    /// The first `depth` steps of the path.
    pub(super) fn path(&self, depth: usize) -> Path {
        Path::from_root(self.path.borrow().iter().take(depth).cloned())
    }

    /// Keeps `error`, and gives a stand-in for it that the serializer can carry.
    #[cold]
    #[inline(never)]
    pub(super) fn raise<E: serde::ser::Error>(&self, error: Error) -> E {
        let stand_in = E::custom(&error);
        self.forget_failure();
        self.failure.set(Some(error));
        stand_in
    }

    /// Notes that an error has come up through `segment`.
    pub(super) fn unwind(&self, segment: Segment) {
        self.trail.borrow_mut().push(segment);
    }

    /// Clears what an error that was swallowed on its way up has left.
    pub(super) fn forget_failure(&self) {
        self.failure.take();
        self.forget_trail();
    }

    pub(super) fn forget_trail(&self) {
        self.trail.borrow_mut().clear();
    }

    /// Does `work` without disturbing the error that is on its way up.
    pub(super) fn aside<R>(&self, work: impl FnOnce() -> R) -> R {
        let (failure, trail) = (self.failure.take(), self.trail.take());
        let result = work();
        self.failure.set(failure);
        self.trail.replace(trail);
        result
    }

    #[cold]
    pub(super) fn recover(&self, error: Error) -> Error {
        // The tree notes output names in its errors, where the trail has the source's.
        self.own_failure().unwrap_or_else(|| self.with_trail(error.without_path()))
    }

    pub(super) fn own_failure(&self) -> Option<Error> {
        self.failure.take().map(|error| self.with_trail(error))
    }

    fn with_trail(&self, error: Error) -> Error {
        self.trail.take().into_iter().fold(error, Error::within)
    }

    pub(super) fn take_audit(&self) -> Audit {
        self.audit.as_ref().map(RefCell::take).unwrap_or_default()
    }
}
