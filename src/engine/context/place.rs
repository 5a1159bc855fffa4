//! Where a value stands: a place for each value, and a frame for each open container.
//!
//! Both live on the stack, and each links to the one around it. So a path costs nothing until
//! an error or a rule asks for it.

use std::cell::Cell;
use std::ops::Deref;

use super::checks::Checks;
use super::run::{Run, Target};
use crate::base::error::Error;
use crate::base::limits::Depth;
use crate::base::path::{Path, Segment};
use crate::conventions::type_name::TypeName;
use crate::engine::write::trace::{Outcome, Reason, TraceId};
use crate::event::{At, Key, Kind, Name, Order, Stays};
use crate::rules::State;
use crate::selector::{Effects, Hits};

/// Which rules act on a value and on all that is inside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Reach {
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
pub(in crate::engine) enum Sorting {
    Nothing,
    /// The items of each `HashSet`.
    Sets,
    SetsAndKeys,
}

/// What a value hands down to its parts.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub(in crate::engine) struct Scope {
    pub(in crate::engine) reach: Reach,
    pub(in crate::engine) sorting: Sorting,
    /// The answer to `is_human_readable`.
    pub(in crate::engine) is_readable: bool,
}

impl Scope {
    #[inline]
    pub(in crate::engine) fn has_selectors(self) -> bool {
        matches!(self.reach, Reach::All | Reach::Selectors)
    }

    /// The reach inside a key or a private leaf.
    pub(in crate::engine) fn sealed_reach(self) -> Reach {
        if self.reach == Reach::Nothing { Reach::Nothing } else { Reach::Guards }
    }
}

/// One value, before and while it is read.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub(crate) run: &'a Run<'a>,
    pub(in crate::engine) parent: Option<&'a Frame<'a>>,
    /// The member's name in the source.
    pub(in crate::engine) label: Option<&'a str>,
    /// Its key, wrappers and Rust type, which are written with its first event.
    pub(crate) at: At<'a>,
    pub(in crate::engine) state: &'a State,
    /// The selectors that have matched it so far.
    pub(in crate::engine) hits: &'a Hits,
    pub(in crate::engine) traced: Option<TraceId>,
    pub(in crate::engine) depth: Depth,
    pub(in crate::engine) checks: Checks,
    pub(in crate::engine) scope: Scope,
}

impl<'a> Place<'a> {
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
            at: At { type_name, ..At::BARE },
            state: run.rules.table.root(),
            hits: Hits::none(),
            traced: matches!(run.target, Target::Trace(_)).then_some(TraceId::ROOT),
            depth: run.rules.depth,
            checks: run.on_parts | Checks::OUTSIDE.when(run.rules.has_include),
            scope: Scope { reach: Reach::All, sorting, is_readable: true },
        }
    }

    /// The same place, for a value that no selector and no check applies to.
    pub(in crate::engine) fn sealed(&self, reach: Reach, type_name: TypeName) -> Self {
        Self {
            at: At { type_name, ..At::BARE },
            state: self.run.rules.table.sealed(),
            hits: Hits::none(),
            traced: None,
            checks: Checks::NOTHING,
            scope: Scope { reach, sorting: Sorting::Nothing, is_readable: self.scope.is_readable },
            ..*self
        }
    }

    pub(crate) fn with_at(&self, at: At<'a>) -> Self {
        Self { at, ..*self }
    }

    /// The same place, for a format that is human-readable or not.
    pub(crate) fn for_format(&self, is_readable: bool) -> Self {
        Self { scope: Scope { is_readable, ..self.scope }, ..*self }
    }

    /// How many more containers may nest, which tells a container's parts from all others.
    pub(crate) fn level(&self) -> u32 {
        self.depth.containers()
    }

    /// Notes that selectors with these effects have matched.
    #[inline]
    pub(in crate::engine) fn take_effects(&mut self, effects: Effects) {
        if effects.has(Effects::INCLUDE) {
            self.checks = self.checks - Checks::OUTSIDE - Checks::ON_THE_WAY;
        }
        if effects.has(Effects::REDACT | Effects::GUARD) {
            self.checks = self.checks - Checks::PAST_MASK;
        }
        self.checks |=
            Checks::HIT.when(effects.has(Effects::HIDING | Effects::GUARD | Effects::UNSURE));
    }

    /// Notes that `more` selectors are about to match a tag or a string here.
    #[inline]
    pub(in crate::engine) fn note_inner_match(&mut self, more: &Hits) {
        let transforms = |hits: &Hits| hits.effects.has(Effects::TRANSFORM);
        self.checks |= Checks::INNER_MATCH.when(transforms(more) && !transforms(self.hits));
    }

    /// Calls `then` with this place, after `more` selectors have matched its tags or its type.
    #[inline]
    pub(in crate::engine) fn with_hits<R>(
        &self,
        more: &Hits,
        then: impl FnOnce(&Place<'_>) -> R,
    ) -> R {
        let both = (!self.hits.effects.is_empty()).then(|| self.hits.with(more));
        let mut place = Place { hits: both.as_ref().unwrap_or(more), ..*self };
        let name = self.note_hits(more, place.hits).map(Name::new);
        place.take_effects(more.effects);
        place.at.key = name.as_ref().map_or(self.at.key, Key::Field);
        then(&place)
    }

    /// Notes that `more` selectors have matched, which makes `all`, and gives the member's new name
    /// if it gets one. A masked value is not always read, so what is inside cannot rename it.
    #[inline]
    pub(in crate::engine) fn note_hits(&self, more: &Hits, all: &Hits) -> Option<&'static str> {
        let renames = more.effects.has(Effects::RENAME)
            && !self.hits.effects.has(Effects::REDACT)
            && self.label.and(self.at.key.text()).is_some();
        let rename = renames.then(|| self.run.rules.table.last_rename(all)).flatten();
        if let (Some((selection, _)), Some(parent)) = (rename, self.parent) {
            parent.late_rename.set(Some(selection));
        }
        self.run.note(self.traced, |it| {
            it.hits.add(more);
            rename.inspect(|(_, name)| it.set_name(name));
        });
        rename.map(|(_, name)| name)
    }

    /// Whether a mask goes out in place of the value. A diff needs the value first.
    #[inline]
    pub(in crate::engine) fn is_masked(&self) -> bool {
        self.hits.effects.has(Effects::REDACT | Effects::GUARD)
            && !self.checks.has(Checks::PAST_MASK)
            && !self.run.is_diff()
    }

    /// Whether a hook gets the value, with its wrappers, as a tree.
    #[inline]
    pub(crate) fn is_hooked(&self) -> bool {
        self.checks.has(Checks::IN_RECORD)
            || self.hits.effects.has(Effects::TRANSFORM | Effects::REDACT) && !self.is_masked()
    }

    #[inline]
    pub(in crate::engine) fn note_dropped(&self, reason: Reason) {
        self.run.note(self.traced, |it| it.outcome = Outcome::Dropped(reason));
    }

    /// The containers around this value, innermost first.
    pub(crate) fn frames(&self) -> impl Iterator<Item = &'a Frame<'a>> + use<'a> {
        std::iter::successors(self.parent, |frame| frame.place.parent)
    }

    pub(in crate::engine) fn path(&self) -> Path {
        let (mut path, mut label) = (Path::default(), self.label);
        for frame in self.frames() {
            if frame.role != Role::CborTag {
                path.prepend(label.map_or(Segment::Item(frame.position()), Segment::member));
                frame.kind.variant().inspect(|id| path.prepend(Segment::member(id.name)));
            }
            label = frame.place.label;
        }
        path
    }

    /// Gives `error` this place's path, unless a place further in has done so.
    #[cold]
    pub(in crate::engine) fn locate(&self, error: Error) -> Error {
        let is_masked = |hits: &Hits| hits.effects.has(Effects::REDACT);
        let masked =
            self.frames().filter(|it| is_masked(it.own_hits()) || is_masked(it.step_hits()));
        match masked.last().map(|frame| frame.place).or(is_masked(self.hits).then_some(self)) {
            // Neither the message nor the path may tell what is inside.
            Some(mask) if self.run.is_diff() => {
                let kind = self.run.recover(error).kind();
                self.run
                    .fail(Error::new(kind, "this masked value cannot be compared"), &mask.path())
            }
            _ => self.run.fail(error, &self.path()),
        }
    }
}

/// What a container is to the rules.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Role {
    Plain,
    /// A format's private type that counts as one leaf.
    Leaf,
    /// A format's private type that selectors enter, and whose shape no other rule changes.
    Private,
    /// Its last part stands in its place, and adds no step to the path.
    CborTag,
    /// A struct whose one field is JSON text.
    RawJson,
}

/// The matcher's state inside a container.
pub(in crate::engine) enum Inside<'a> {
    Shared(&'a State),
    /// The table is full.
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

/// What matches a container only as it opens: by serde's name for it, or at its variant's step.
#[derive(Default)]
pub(in crate::engine) struct Late {
    /// All that has matched the container itself, and the checks and the name that follow from it.
    pub(in crate::engine) own: Hits,
    pub(in crate::engine) checks: Checks,
    pub(in crate::engine) name: Option<Name>,
    pub(in crate::engine) step: Hits,
    pub(in crate::engine) step_name: Option<&'static str>,
}

/// One open container.
pub(crate) struct Frame<'a> {
    pub(in crate::engine) place: &'a Place<'a>,
    /// With the source's name for a variant.
    pub(crate) kind: Kind,
    pub(in crate::engine) role: Role,
    pub(in crate::engine) stays: Stays,
    pub(in crate::engine) order: Order,
    /// Whether some hook gets it, or its variant's data.
    pub(in crate::engine) has_hook: bool,
    pub(in crate::engine) late: Option<Box<Late>>,
    /// The next five are what each part starts with.
    pub(in crate::engine) inside: Inside<'a>,
    pub(in crate::engine) traced: Option<TraceId>,
    pub(in crate::engine) depth: Depth,
    pub(in crate::engine) checks: Checks,
    pub(in crate::engine) scope: Scope,
    /// Whether `rename_all` acts on the members.
    pub(in crate::engine) cases_names: bool,
    /// Whether the part in hand came by itself, as a transcoder sends it, and not from an
    /// iterator or with its key.
    pub(in crate::engine) is_stepwise: bool,
    /// The selector that has renamed the member in hand for its tag or its type.
    pub(in crate::engine) late_rename: Cell<Option<u16>>,
    /// How many parts the source has offered.
    pub(in crate::engine) offered: Cell<usize>,
}

impl<'a> Frame<'a> {
    /// This container and those around it, innermost first.
    pub(crate) fn frames(&'a self) -> impl Iterator<Item = &'a Self> {
        std::iter::once(self).chain(self.place.frames())
    }

    pub(crate) fn locate(&self, error: Error) -> Error {
        self.place.locate(error)
    }

    /// The position in the source of the part in hand.
    #[inline]
    pub(in crate::engine) fn position(&self) -> usize {
        self.offered.get().saturating_sub(1)
    }

    /// The container's own place, with all that has matched it.
    pub(crate) fn own_place(&self) -> Place<'_> {
        let checks = self.late.as_ref().map_or(self.place.checks, |late| late.checks);
        Place { at: self.at(), hits: self.own_hits(), checks, ..*self.place }
    }

    #[inline]
    pub(crate) fn at(&self) -> At<'_> {
        match self.late.as_ref().and_then(|late| late.name.as_ref()) {
            Some(name) => At { key: Key::Field(name), ..self.place.at },
            None => self.place.at,
        }
    }

    pub(crate) fn level(&self) -> u32 {
        self.depth.containers()
    }

    #[inline]
    pub(in crate::engine) fn owns_memory(&self) -> bool {
        self.late.is_some() || matches!(self.inside, Inside::Own(_))
    }

    pub(in crate::engine) fn own_hits(&self) -> &Hits {
        self.late.as_ref().map_or(self.place.hits, |late| &late.own)
    }

    pub(in crate::engine) fn step_hits(&self) -> &Hits {
        self.late.as_ref().map_or(Hits::none(), |late| &late.step)
    }
}
