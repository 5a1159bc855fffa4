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
    /// What the source says it is. A variant has its name from before any `rename`.
    pub(crate) kind: Kind,
    pub(in crate::engine) role: Role,
    /// What it takes for the container to go out: nothing, a part in the source, or a part that
    /// stays.
    pub(in crate::engine) stays: Stays,
    pub(in crate::engine) order: Order,
    /// Whether some hook gets it, or its variant's data.
    pub(in crate::engine) has_hook: bool,
    pub(in crate::engine) on_open: Option<Box<MatchedOnOpen>>,
    /// How far the selectors have got. Each part starts with this and the next four fields.
    pub(in crate::engine) inside: Inside<'a>,
    pub(in crate::engine) traced: Option<TraceId>,
    pub(in crate::engine) depth: Depth,
    pub(in crate::engine) checks: Checks,
    pub(in crate::engine) scope: Scope,
    /// Whether `rename_all` acts on the members.
    pub(in crate::engine) cases_names: bool,
    /// Whether the current part came in a call of its own, such as `serialize_element`. Only then
    /// can it be a transcoder's, which must be read even if it is dropped.
    pub(in crate::engine) is_stepwise: bool,
    /// The selector that has renamed the current member late, as `rename("#secret", "pin")` does.
    /// The check for duplicate names needs it once the member is written.
    pub(in crate::engine) late_rename: Cell<Option<u16>>,
    /// How many parts the source has offered.
    pub(in crate::engine) offered: Cell<usize>,
}

impl<'a> Frame<'a> {
    /// This container and those around it, innermost first.
    pub(crate) fn frames(&'a self) -> impl Iterator<Item = &'a Self> {
        std::iter::once(self).chain(self.place.frames())
    }

    /// The position of the current part in the source.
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

    /// The selectors that match the container itself.
    pub(in crate::engine) fn own_hits(&self) -> &Hits {
        self.on_open.as_ref().map_or(self.place.hits, |matched| &matched.own)
    }

    /// The selectors that match its variant's step, as `state.Open` does for `State::Open { .. }`.
    pub(in crate::engine) fn step_hits(&self) -> &Hits {
        self.on_open.as_ref().map_or(Hits::none(), |matched| &matched.step)
    }
}

/// What a container is to the rules.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Role {
    /// A container of the user's.
    Plain,
    /// A format's private type that counts as one leaf, such as a TOML date.
    Leaf,
    /// A format's private type that selectors enter, and whose shape no other rule changes.
    Private,
    /// A CBOR tag: a number, and then the data. Rules see the data as if it stood in the tag's
    /// place.
    CborTag,
    /// A struct whose one field is JSON text, as serde_json's `RawValue` is.
    RawJson,
}

/// The matcher's state inside a container.
pub(in crate::engine) enum Inside<'a> {
    Shared(&'a State),
    /// The table is full, so this frame owns its state.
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

/// The selectors that match a container only once it opens: `<User>` when `serialize_struct` gives
/// that name, and `state.Open` when the variant is known.
#[derive(Default)]
pub(in crate::engine) struct MatchedOnOpen {
    /// All that has matched the container itself. `checks` and `name` follow from it.
    pub(in crate::engine) own: Hits,
    pub(in crate::engine) checks: Checks,
    pub(in crate::engine) name: Option<Name>,
    /// What has matched its variant's step. `step_name` is the variant's new name.
    pub(in crate::engine) step: Hits,
    pub(in crate::engine) step_name: Option<&'static str>,
}
