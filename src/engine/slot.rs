//! Where a value stands: a slot for each value, and a frame for each open container.
//!
//! Both live on the stack, and each links to the one around it. So a path costs nothing until
//! an error or a report asks for it.

use std::cell::{Cell, OnceCell};
use std::ops::Deref;

use super::checks::Checks;
use super::names::Names;
use super::run::{Run, Target};
use crate::base::error::{Error, Result};
use crate::base::limits::Depth;
use crate::base::path::{Path, Segment};
use crate::conventions::type_name::TypeName;
use crate::event::{At, Container, Key, Name};
use crate::rules::{Computed, State};
use crate::selector::{Effects, Hits};
use crate::value::Value;

/// Which rules act on a value and on all that is inside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    All,
    /// Selectors, but no value rule or factory: a replacement or a computed field.
    Selectors,
    /// Only the tags that a repr obeys: a map's key, or a format's private type.
    Guards,
    /// None: what a hook has returned, or the source as a rule asks for it.
    Nothing,
}

/// What goes out in sorted order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sorting {
    Nothing,
    /// The items of each `HashSet`. In a tree, keys are sorted last of all.
    Sets,
    SetsAndKeys,
}

/// What a value hands down to its parts.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub(super) struct Scope {
    pub(super) reach: Reach,
    pub(super) sorting: Sorting,
    /// The answer to `is_human_readable`.
    pub(super) is_readable: bool,
}

impl Scope {
    #[inline]
    pub(super) fn has_selectors(self) -> bool {
        matches!(self.reach, Reach::All | Reach::Selectors)
    }
}

/// One value, before and while it is read.
#[derive(Clone, Copy)]
pub(crate) struct Slot<'a> {
    pub(crate) run: &'a Run<'a>,
    pub(super) parent: Option<&'a Frame<'a>>,
    /// The member's name in the source.
    pub(super) label: Option<&'a str>,
    /// Its key in the output and its wrappers, which wait for its first event.
    pub(crate) at: At<'a>,
    pub(super) state: &'a State,
    /// The selectors that have matched it so far.
    pub(super) hits: &'a Hits,
    pub(crate) type_name: TypeName,
    /// If it is a struct with computed fields, those fields, in the second pass.
    pub(super) computed: Option<&'a Vec<Lazy<'a>>>,
    pub(super) depth: Depth,
    pub(super) checks: Checks,
    pub(super) scope: Scope,
}

/// A computed field, which runs when its value is first needed.
pub(super) struct Lazy<'a> {
    pub(super) field: &'a Computed,
    pub(super) get: &'a dyn Fn(&str) -> Result<Value>,
    pub(super) result: OnceCell<Result<Value>>,
    pub(super) is_sent: Cell<bool>,
}

impl<'a> Slot<'a> {
    #[inline]
    pub(crate) fn root(run: &'a Run<'a>, type_name: TypeName) -> Self {
        let sorting = match run.target {
            _ if run.rules.settings.sort_keys => Sorting::SetsAndKeys,
            Target::Diff(_) => Sorting::Sets,
            _ => Sorting::Nothing,
        };
        Self {
            run,
            parent: None,
            label: None,
            at: At::BARE,
            state: run.rules.table.root(),
            hits: Hits::none(),
            type_name,
            computed: None,
            depth: run.rules.depth,
            checks: run.on_parts | Checks::OUTSIDE.when(run.rules.has_include),
            scope: Scope { reach: Reach::All, sorting, is_readable: true },
        }
    }

    /// The same place, for a value that no selector and no check applies to.
    pub(super) fn sealed(&self, reach: Reach, type_name: TypeName) -> Self {
        Self {
            at: At::BARE,
            state: self.run.rules.table.sealed(),
            hits: Hits::none(),
            type_name,
            computed: None,
            checks: Checks::NOTHING,
            scope: Scope { reach, sorting: Sorting::Nothing, is_readable: self.scope.is_readable },
            ..*self
        }
    }

    /// The same slot, for a format that is human-readable or not.
    pub(crate) fn for_format(&self, is_readable: bool) -> Self {
        Self { scope: Scope { is_readable, ..self.scope }, ..*self }
    }

    /// The same slot, once a look has shown that its value stays.
    pub(crate) fn settled(&self) -> Self {
        Self { checks: self.checks - Checks::SHAPE - Checks::PRUNE, ..*self }
    }

    /// Whether the value will go out under its present key, whatever it turns out to be.
    pub(crate) fn is_certain(&self) -> bool {
        !self.checks.has(Checks::SHAPE | Checks::PRUNE)
            && (!self.scope.has_selectors() || self.run.late_effects().is_empty())
    }

    /// Whether the value's key and fate are known at its own first event, if not before.
    pub(crate) fn can_withdraw(&self) -> bool {
        !self.checks.has(Checks::PRUNE) && !self.run.late_effects().has(Effects::RENAME)
    }

    /// Notes that selectors with these effects have matched.
    #[inline]
    pub(super) fn take_effects(&mut self, effects: Effects) {
        if effects.has(Effects::INCLUDE) {
            self.checks = self.checks - Checks::OUTSIDE - Checks::ON_THE_WAY;
        }
        if effects.has(Effects::REDACT | Effects::GUARD) {
            self.checks = self.checks - Checks::PAST_MASK;
        }
        self.checks |=
            Checks::HIT.when(effects.has(Effects::HIDING | Effects::GUARD | Effects::UNSURE));
    }

    /// Calls `then` with this slot, after `more` selectors have matched its tags or its type.
    #[inline]
    pub(super) fn with_hits<R>(&self, more: &Hits, then: impl FnOnce(&Slot<'_>) -> R) -> R {
        if more.effects.is_empty() {
            return then(self);
        }
        let merged = (!self.hits.effects.is_empty()).then(|| self.hits.with(more));
        let mut slot = Slot { hits: merged.as_ref().unwrap_or(more), ..*self };
        slot.take_effects(more.effects);
        let name = self.label.and_then(|_| self.run.rules.table.new_name(slot.hits)).map(Name::new);
        if let (Some(name), Key::Field(_) | Key::Entry(_)) = (&name, self.at.key) {
            slot.at.key = Key::Field(name);
            self.parent.inspect(|parent| parent.late_name.set(Some(name.text)));
        }
        if let Target::Audit(audit) = self.run.target {
            audit.borrow_mut().note_hits(more);
        }
        then(&slot)
    }

    /// Whether `"[REDACTED]"` goes out in place of the value. A diff needs the value first.
    #[inline]
    pub(super) fn is_masked(&self) -> bool {
        self.hits.effects.has(Effects::REDACT | Effects::GUARD)
            && !self.checks.has(Checks::PAST_MASK)
            && !self.run.is_diff()
    }

    /// Whether a hook gets the value, with its wrappers, as a tree.
    #[inline]
    pub(super) fn is_hooked(&self) -> bool {
        self.checks.has(Checks::IN_RECORD)
            || self.hits.effects.has(Effects::TRANSFORM | Effects::REDACT)
    }

    /// This slot and those around it, innermost first, each with the frame that it is a part of.
    pub(super) fn chain(&self) -> impl Iterator<Item = (&Self, &Frame<'a>)> {
        let slots = std::iter::successors(Some(self), |slot| slot.parent.map(|frame| frame.slot));
        slots.filter_map(|slot| Some((slot, slot.parent?)))
    }

    /// The steps of the path, innermost first.
    fn segments(&self) -> impl Iterator<Item = Segment> {
        self.chain().flat_map(|(slot, frame)| {
            let own = slot.label.map_or(Segment::Item(frame.position()), Segment::member);
            std::iter::once(own).chain(frame.step.map(Segment::member))
        })
    }

    /// The path, with one more step at its end if `step` is given.
    pub(super) fn path(&self, step: Option<&str>) -> Path {
        let mut path = Path::default();
        step.map(Segment::member)
            .into_iter()
            .chain(self.segments())
            .for_each(|it| path.prepend(it));
        path
    }

    /// Gives `error` this slot's path, unless a slot further in has done so.
    #[cold]
    pub(super) fn locate(&self, error: Error) -> Error {
        if let Some(mask) = self.outermost_mask().filter(|_| self.run.is_diff()) {
            // Neither the message nor the path may tell what is inside.
            let error =
                Error::new(self.run.recover(error).kind(), "this masked value cannot be compared");
            return self.run.fail(error, |error| mask.segments().fold(error, Error::within));
        }
        self.run.fail(error, |error| self.segments().fold(error, Error::within))
    }

    fn outermost_mask(&self) -> Option<&Self> {
        let is_masked = |hits: &Hits| hits.effects.has(Effects::REDACT);
        let frames = self.chain().map(|(_, frame)| frame);
        let masked = frames
            .filter(|it| it.with_slot(|slot| is_masked(slot.hits)) || is_masked(it.step_hits()));
        masked.last().map(|frame| frame.slot).or(is_masked(self.hits).then_some(self))
    }
}

/// How a container differs from the usual.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Plain,
    /// A format's private type that counts as one leaf.
    Leaf,
    /// A format's private type that selectors enter, and whose shape no other rule changes.
    Private,
    /// A CBOR tag. Its last part stands in its place, and adds no step to the path.
    Transparent,
    /// A struct whose one field is JSON text.
    RawJson,
}

/// What a container waits for before it is announced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wait {
    Nothing,
    /// A part in the source.
    Offered,
    /// A part that stays.
    Kept,
}

/// The matcher's state inside a container.
pub(super) enum Inside<'a> {
    Shared(&'a State),
    Own(Box<State>),
}

impl Deref for Inside<'_> {
    type Target = State;

    #[inline]
    fn deref(&self) -> &State {
        match self {
            Self::Shared(state) => state,
            Self::Own(state) => state,
        }
    }
}

/// The selectors that match a container by serde's name for it, and those that match its
/// variant's step.
#[derive(Default)]
pub(super) struct LateHits {
    pub(super) own: Hits,
    pub(super) step: Hits,
}

/// How far a container has got.
#[derive(Default)]
pub(super) struct Tally {
    /// How many parts the source has offered.
    pub(super) offered: usize,
    pub(super) has_kept: bool,
    pub(super) names: Option<Box<Names>>,
}

/// One open container.
pub(super) struct Frame<'a> {
    pub(super) slot: &'a Slot<'a>,
    pub(super) container: Container,
    pub(super) form: Form,
    /// For a tuple or struct variant, its name in the source.
    pub(super) step: Option<&'static str>,
    pub(super) late: Option<Box<LateHits>>,
    /// The next four are what each part starts with.
    pub(super) inside: Inside<'a>,
    pub(super) depth: Depth,
    pub(super) checks: Checks,
    pub(super) scope: Scope,
    pub(super) wait: Cell<Wait>,
    /// Whether `rename_all` acts on the members.
    pub(super) cases_names: bool,
    /// Whether the part in hand came by itself, as a transcoder sends it, and not from an
    /// iterator or with its key.
    pub(super) is_stepwise: bool,
    /// Whether the parts go into a tree or onto a tape of the container's own.
    pub(super) is_held: bool,
    /// The name that the member in hand has got from a selector for its tag or its type.
    pub(super) late_name: Cell<Option<&'static str>>,
    pub(super) tally: Tally,
}

impl Frame<'_> {
    /// The position in the source of the part in hand.
    #[inline]
    pub(super) fn position(&self) -> usize {
        self.tally.offered.saturating_sub(1)
    }

    /// Calls `then` with the container's own slot, with all that has matched it.
    #[inline]
    pub(super) fn with_slot<R>(&self, then: impl FnOnce(&Slot<'_>) -> R) -> R {
        self.slot.with_hits(self.late.as_ref().map_or(Hits::none(), |late| &late.own), then)
    }

    pub(super) fn step_hits(&self) -> &Hits {
        self.late.as_ref().map_or(Hits::none(), |late| &late.step)
    }
}
