//! Makes a container's frame: which rules act inside it, and under which names.

use std::cell::Cell;

use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::base::hint::cold_path;
use crate::conventions::private::{Holds, holds};
use crate::conventions::type_name::{TypeName, is_hash_set};
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::{Frame, Inside, Role};
use crate::engine::context::place::Place;
use crate::engine::context::run::Run;
use crate::engine::context::scope::{ActiveRules, Sorting};
use crate::engine::interop::stacking::take_resize_note;
use crate::event::{Container, Kind, Order, Stays};
use crate::selector::{Effects, Hits};

impl<'a> Frame<'a> {
    /// A frame with the usual values. [`Self::prepare`] must follow before it takes a part.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn new(place: &'a Place<'a>, kind: Kind) -> Self {
        Self {
            place,
            kind,
            role: Role::Plain,
            stays: Stays::Always,
            order: Order::Source,
            has_hook: false,
            on_open: None,
            inside: Inside::Shared(place.state),
            traced: None,
            depth: place.depth,
            checks: place.run.checks_inside(place.scope.active, kind, Role::Plain),
            scope: place.scope,
            cases_names: place.scope.has_selectors() && !kind.is_step(),
            is_stepwise: false,
            late_rename: Cell::new(None),
            offered: Cell::new(0),
        }
    }

    /// Works out what each part starts with, and what the container needs in order to stay.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn prepare(&mut self, kind: Kind) -> Result<()> {
        let (place, checks, is_variant) = (self.place, self.place.checks, kind.variant().is_some());
        attempt!(place.run.stack.check());
        // A struct variant with `flatten` comes as a variant around a map. Only the map counts.
        if !matches!(kind, Kind::FlatVariant(_)) {
            self.depth = attempt!(place.depth.in_container());
        }
        if let Some(holds) = kind.type_name().and_then(holds) {
            attempt!(self.enter_private(holds));
        }
        if checks.intersects(Checks::MATCH_TYPES | Checks::NOT_INCLUDED | Checks::TEST)
            || is_variant
        {
            self.enter_selectors();
        }
        if take_resize_note() {
            cold_path();
            self.checks |= Checks::INNER_MAY_DROP;
        }
        if checks.intersects(Checks::DROP_IF_EMPTY | Checks::DROP_IF_EMPTIED | Checks::PAST_MASK)
            || is_variant
        {
            self.set_stays();
        }
        if place.scope.sorting != Sorting::Nothing && self.is_sorted() {
            self.order = Order::Sorted;
        }
        Ok(())
    }

    /// Carries on the selectors for types and variants, and the search for an include.
    #[cold]
    #[inline(never)]
    fn enter_selectors(&mut self) {
        self.checks |=
            self.place.checks.intersection(Checks::NOT_INCLUDED).when(self.role != Role::Leaf);
        if self.scope.has_selectors() && self.role != Role::CborTag {
            if self.place.checks.intersects(Checks::MATCH_TYPES | Checks::TEST)
                || self.kind.variant().is_some()
            {
                self.enter_types();
            }
            self.checks |= Checks::DROP_IF_LEAF.when(self.checks.intersects(Checks::NOT_INCLUDED));
        }
    }

    /// Sets what it takes for the container to go out, under `exclude_empty` and `prune_empty`.
    #[cold]
    #[inline(never)]
    fn set_stays(&mut self) {
        let (checks, kind) = (self.place.checks, &self.kind);
        if checks.intersects(Checks::PAST_MASK) {
            self.checks = self.checks - Checks::ASK_USER_RULES - Checks::DROP_IF_EMPTIED;
        }
        // The fields of a struct variant are a member themselves, wherever the variant stands.
        let is_pruned = checks.intersects(Checks::DROP_IF_EMPTIED)
            && (kind.has_members() || kind.is_collection())
            || self.checks.intersects(Checks::DROP_IF_EMPTIED) && kind.variant().is_some();
        // A diff opens a masked container. Its mask goes out even if nothing in it stays.
        let is_masked = (self.own_hits().effects | self.step_hits().effects).has(Effects::REDACT);
        match self.role {
            Role::Plain if is_pruned && !is_masked => self.stays = Stays::IfKept,
            Role::Plain if kind.is_collection() && checks.intersects(Checks::DROP_IF_EMPTY) => {
                self.stays = Stays::IfFilled
            }
            _ => {}
        }
    }

    /// Sets the role of a format's private type, and turns off the rules that would break its
    /// shape.
    #[cold]
    fn enter_private(&mut self, holds: Holds) -> Result<()> {
        self.role = match (holds, self.kind) {
            (Holds::Digits | Holds::Json, Kind::Struct(_)) => Role::RawJson,
            (Holds::Value, Kind::TupleVariant(_) | Kind::NewtypeVariant(_)) => Role::CborTag,
            (Holds::Leaf, _) => Role::Leaf,
            (Holds::Unreadable, _) => self.place.check_unreadable().map(|()| Role::Leaf)?,
            _ => Role::Private,
        };
        self.checks = self.place.run.checks_inside(self.scope.active, self.kind, self.role);
        self.cases_names = false;
        if self.role == Role::CborTag {
            self.stays = Stays::IfKept;
        } else if self.role == Role::Leaf {
            let bare =
                self.place.without_rules(self.scope.rules_in_leaf(), self.place.at.type_name);
            self.inside = Inside::Shared(bare.state);
            (self.checks, self.scope) = (bare.checks, bare.scope);
            if self.place.checks.intersects(Checks::TEST) {
                self.note_matched(
                    &self.place.test_leaf(self.place.state, None),
                    Hits::default(),
                    None,
                );
            }
        }
        Ok(())
    }

    /// The container as it goes out.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn container(&self, kind: Kind, len: Option<usize>) -> Container {
        let (order, stays) = (self.order, self.stays);
        Container { order, stays, ..Container::new(self.shown_kind(kind), len) }
    }

    /// `kind` as it goes out, with the variant's new name if it has one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn shown_kind(&self, mut kind: Kind) -> Kind {
        if let (Kind::TupleVariant(id) | Kind::StructVariant(id), Some(matched)) =
            (&mut kind, &self.on_open)
        {
            id.name = matched.step_name.unwrap_or(id.name);
        }
        kind
    }

    #[cold]
    #[inline(never)]
    fn is_sorted(&self) -> bool {
        match self.kind {
            _ if self.role != Role::Plain => false,
            Kind::List => is_hash_set((self.place.at.type_name)()),
            kind => {
                self.scope.sorting == Sorting::SetsAndKeys && kind.has_members() && !kind.is_step()
            }
        }
    }

    /// Whether the current member is a computed field. `ComputedField::offer` narrows the active
    /// rules for just that time.
    pub(in crate::engine) fn offers_computed(&self) -> bool {
        self.scope.active == ActiveRules::Selectors && self.place.scope.active == ActiveRules::All
    }

    /// Whether factories and computed fields apply.
    #[inline]
    pub(in crate::engine) fn takes_hooks(&self) -> bool {
        self.scope.active == ActiveRules::All && self.role == Role::Plain
    }

    /// The place of a part that no rule looks at.
    pub(in crate::engine) fn part_without_rules<'s>(
        &'s self,
        label: Option<&'s str>,
        type_name: TypeName,
    ) -> Place<'s> {
        Place {
            parent: Some(self),
            label,
            depth: self.depth,
            ..self.place.without_rules(ActiveRules::Nothing, type_name)
        }
    }
}

impl Run<'_> {
    /// The checks that the policy has for each part of such a container.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn checks_inside(&self, active: ActiveRules, kind: Kind, role: Role) -> Checks {
        match (active, role) {
            (ActiveRules::Guards | ActiveRules::Nothing, _) | (_, Role::CborTag) => Checks::empty(),
            _ if !kind.has_members() || role != Role::Plain => self.on_parts,
            (ActiveRules::All, _) if !kind.is_step() => self.on_parts | self.on_members,
            _ => self.on_parts | self.on_members.intersection(Checks::DROP_IF_EMPTIED),
        }
    }
}
