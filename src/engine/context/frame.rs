//! One open container.

use std::cell::Cell;
use std::ops::Deref;

use super::checks::Checks;
use super::place::Place;
use super::scope::Scope;
use crate::base::limits::Depth;
use crate::engine::write::trace::TraceId;
use crate::event::{At, Key, Kind, Name, Order, Stays};
use crate::rules::State;
use crate::selector::Hits;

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
    pub(in crate::engine) on_open: Option<Box<MatchedOnOpen>>,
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

    /// The position in the source of the part in hand.
    #[inline]
    pub(in crate::engine) fn position(&self) -> usize {
        self.offered.get().saturating_sub(1)
    }

    /// The container's own place, with all that has matched it.
    pub(crate) fn own_place(&self) -> Place<'_> {
        let checks = self.on_open.as_ref().map_or(self.place.checks, |matched| matched.checks);
        Place { at: self.at(), hits: self.own_hits(), checks, ..*self.place }
    }

    #[inline]
    pub(crate) fn at(&self) -> At<'_> {
        match self.on_open.as_ref().and_then(|matched| matched.name.as_ref()) {
            Some(name) => At { key: Key::Field(name), ..self.place.at },
            None => self.place.at,
        }
    }

    pub(crate) fn depth_left(&self) -> u32 {
        self.depth.containers()
    }

    #[inline]
    pub(in crate::engine) fn owns_memory(&self) -> bool {
        self.on_open.is_some() || matches!(self.inside, Inside::Own(_))
    }

    pub(in crate::engine) fn own_hits(&self) -> &Hits {
        self.on_open.as_ref().map_or(self.place.hits, |matched| &matched.own)
    }

    pub(in crate::engine) fn step_hits(&self) -> &Hits {
        self.on_open.as_ref().map_or(Hits::none(), |matched| &matched.step)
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
pub(in crate::engine) struct MatchedOnOpen {
    /// All that has matched the container itself, and the checks and the name that follow from it.
    pub(in crate::engine) own: Hits,
    pub(in crate::engine) checks: Checks,
    pub(in crate::engine) name: Option<Name>,
    pub(in crate::engine) step: Hits,
    pub(in crate::engine) step_name: Option<&'static str>,
}
