//! Makes a container's frame: which rules act inside it, and under which names.

use std::cell::Cell;

use smallvec::SmallVec;

use super::checks::Checks;
use super::place::{Frame, Inside, Late, Place, Reach, Role, Sorting};
use super::run::Run;
use super::trace::{Reason, TraceId, Traced};
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::base::hint::cold_path;
use crate::base::path::Segment;
use crate::conventions::VariantId;
use crate::conventions::notes::{ContainerNote, MapKind};
use crate::conventions::private::{Holds, holds, may_be_private};
use crate::conventions::type_name::{TypeName, is_hash_set};
use crate::event::{At, Container, Key, KeyForm, Kind, Name, Order, Stays};
use crate::rules::{Edge, State, Transition};
use crate::selector::{Effects, Hits};

impl<'a> Frame<'a> {
    /// The frame of a container about which nothing is in question. [`Self::prepare`] amends it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(place: &'a Place<'a>, kind: Kind) -> Self {
        Self {
            place,
            kind,
            role: Role::Plain,
            stays: Stays::Always,
            order: Order::Source,
            has_hook: false,
            late: None,
            inside: Inside::Shared(place.state),
            traced: None,
            depth: place.depth,
            checks: place.run.checks_inside(place.scope.reach, kind, Role::Plain),
            scope: place.scope,
            cases_names: place.scope.has_selectors() && !kind.is_step(),
            is_stepwise: false,
            late_rename: Cell::new(None),
            offered: Cell::new(0),
        }
    }

    /// Counts the container against the limits on nesting.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn descend(&mut self, kind: Kind) -> Result<()> {
        // The map of a struct variant's fields is the variant's one container.
        if !matches!(kind, Kind::FlatVariant(_)) {
            self.depth = attempt!(self.depth.in_container());
        }
        self.place.run.stack.check()
    }

    /// Works out what each part starts with, and what the container needs in order to stay.
    #[inline]
    pub(super) fn prepare(&mut self) -> Result<()> {
        let (place, kind) = (self.place, self.kind);
        self.checks |= place.checks.only(Checks::OUTSIDE);
        self.traced = place.traced;
        if let Some(holds) = kind.type_name().and_then(holds) {
            attempt!(self.enter_private(holds));
        }
        if self.scope.has_selectors() && self.role != Role::CborTag {
            if place.checks.has(Checks::TYPES) || kind.variant().is_some() {
                self.enter_types();
            }
            self.checks |= Checks::ON_THE_WAY.when(self.checks.has(Checks::OUTSIDE));
        }
        self.checks |= Checks::ABSENT.when(ContainerNote::take().is_some_and(|note| note.resizes));
        if place.checks.has(Checks::EMPTY | Checks::PRUNE | Checks::PAST_MASK)
            || kind.variant().is_some()
        {
            self.set_stays();
        }
        if self.scope.sorting != Sorting::Nothing && self.is_sorted() {
            self.order = Order::Sorted;
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn set_stays(&mut self) {
        let (checks, kind) = (self.place.checks, &self.kind);
        if checks.has(Checks::PAST_MASK) {
            (self.checks, self.traced) = (self.checks - Checks::JUDGED - Checks::PRUNE, None);
        }
        // The fields of a struct variant are a member themselves, wherever the variant stands.
        let is_pruned = checks.has(Checks::PRUNE) && (kind.has_members() || kind.is_collection())
            || self.checks.has(Checks::PRUNE) && kind.variant().is_some();
        // A diff reads what it masks, and a mask stays.
        let is_masked = (self.own_hits().effects | self.step_hits().effects).has(Effects::REDACT);
        match self.role {
            Role::Plain if is_pruned && !is_masked => self.stays = Stays::IfKept,
            Role::Plain if kind.is_collection() && checks.has(Checks::EMPTY) => {
                self.stays = Stays::IfFilled
            }
            _ => {}
        }
    }

    #[cold]
    fn enter_private(&mut self, holds: Holds) -> Result<()> {
        self.role = match (holds, self.kind) {
            (Holds::Digits | Holds::Json, Kind::Struct(_)) => Role::RawJson,
            (Holds::Value, Kind::TupleVariant(_) | Kind::NewtypeVariant(_)) => Role::CborTag,
            (Holds::Leaf, _) => Role::Leaf,
            (Holds::Unreadable, _) => self.place.check_unreadable().map(|()| Role::Leaf)?,
            _ => Role::Private,
        };
        let inside = self.place.run.checks_inside(self.scope.reach, self.kind, self.role);
        (self.checks, self.cases_names) = (inside | self.checks.only(Checks::OUTSIDE), false);
        if self.role == Role::CborTag {
            self.stays = Stays::IfKept;
        } else if self.role == Role::Leaf {
            let sealed = self.place.sealed(self.scope.sealed_reach(), self.place.at.type_name);
            (self.inside, self.traced) = (Inside::Shared(sealed.state), None);
            (self.checks, self.scope) = (sealed.checks, sealed.scope);
        }
        Ok(())
    }

    /// Starts the type selectors for this container's names, and takes its variant's step.
    #[cold]
    #[inline(never)]
    fn enter_types(&mut self) {
        let (place, kind, run) = (self.place, self.kind, self.place.run);
        let has_types = run.rules.selects_types();
        let (mut own, mut step, mut step_name) = (Hits::default(), Hits::default(), None);
        // The fields of a struct variant with `flatten` come as a map inside the variant.
        let mut fields_of = self.flat_variant().map(|(id, outer)| (id, outer.at.type_name));
        if let (true, None, Some(name)) = (has_types, fields_of, kind.type_name()) {
            self.advance(Transition::Type(name), &mut own);
        }
        if let Some(&id) = kind.variant() {
            let leads_to_include = self.advance(Transition::Member(id.name), &mut step);
            step_name = run.rules.table.new_name(&step);
            if self.checks.has(Checks::OUTSIDE) && !leads_to_include {
                step.effects |= Effects::EXCLUDE;
            }
            fields_of = kind.has_members().then_some((id, place.at.type_name));
        }
        if let (true, Some((id, rust_type))) = (has_types, fields_of) {
            let (inside, spare) = (&mut self.inside, &mut Hits::default());
            inside.advance(run, Transition::Type(id.enum_name), spare);
            inside.advance(run, Transition::RustType(rust_type()), spare);
            self.advance(
                Transition::Type(id.name),
                if kind.variant().is_some() { &mut step } else { &mut own },
            );
        }
        if has_types && run.rules.settings.strict && self.may_be_another_struct() {
            self.inside.advance(run, Transition::Type(""), &mut Hits::default());
        }
        if !(own.effects | step.effects).is_empty() {
            let (mut matched, hits) = (*place, place.hits.with(&own));
            let name = place.note_hits(&own, &hits).map(Name::new);
            matched.take_effects(own.effects);
            self.late =
                Some(Box::new(Late { own: hits, checks: matched.checks, name, step, step_name }));
        }
    }

    fn advance(&mut self, step: Transition<'_>, hits: &mut Hits) -> bool {
        let leads_to_include = self.inside.advance(self.place.run, step, hits);
        self.checks = self.checks - Checks::OUTSIDE.when(hits.effects.has(Effects::INCLUDE));
        leads_to_include
    }

    /// Whether the members may belong to a struct whose name serde does not show.
    fn may_be_another_struct(&self) -> bool {
        match (self.kind, self.place.parent.map(|parent| parent.kind)) {
            (Kind::Map(map), _) => map != MapKind::Std,
            // A flattened struct variant has lost the name of its enum.
            (Kind::Struct(name), Some(Kind::Map(map))) => {
                map != MapKind::Std && self.place.label == Some(name)
            }
            _ => false,
        }
    }

    fn flat_variant(&self) -> Option<(VariantId, &Place<'a>)> {
        match (self.kind, self.place.parent?) {
            (Kind::Map(_), Frame { kind: Kind::FlatVariant(id), place, .. }) => Some((*id, place)),
            _ => None,
        }
    }

    /// The container as it goes out.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn container(&self, kind: Kind, len: Option<usize>) -> Container {
        let (order, stays) = (self.order, self.stays);
        Container { order, stays, ..Container::new(self.shown_kind(kind), len) }
    }

    /// With the variant's new name, if it has one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn shown_kind(&self, mut kind: Kind) -> Kind {
        if let (Kind::TupleVariant(id) | Kind::StructVariant(id), Some(late)) =
            (&mut kind, &self.late)
        {
            id.name = late.step_name.unwrap_or(id.name);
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

    /// The names that this struct answers to, the most telling first. A map has none.
    pub(super) fn owner_names(&self) -> SmallVec<[&'static str; 3]> {
        let Some(owner) = self.kind.owner() else { return SmallVec::new() };
        let (own, of_enum, place) = match self.flat_variant() {
            Some((id, outer)) => (id.name, Some(id.enum_name), outer),
            None => (owner, self.kind.variant().map(|id| id.enum_name), self.place),
        };
        let of_rust = place.run.origin(place.at.type_name).name();
        [Some(own), of_enum, of_rust]
            .into_iter()
            .flatten()
            .filter(|name| !name.is_empty())
            .collect()
    }

    /// Whether the member in hand is a computed field.
    pub(super) fn offers_computed(&self) -> bool {
        self.scope.reach == Reach::Selectors && self.place.scope.reach == Reach::All
    }

    /// Whether factories and computed fields apply.
    #[inline]
    pub(super) fn takes_hooks(&self) -> bool {
        self.scope.reach == Reach::All && self.role == Role::Plain
    }

    /// Whether a rule may make the number of parts differ from what the source claims.
    #[inline]
    pub(crate) fn may_resize(&self) -> bool {
        let position = &self.inside.position;
        let by_path = if self.kind.has_members() { position.on_members } else { position.on_items };
        let may_drop = self.checks.has(Checks::SHAPE | Checks::PRUNE | Checks::JUDGED)
            || self.scope.has_selectors()
                && (by_path | self.place.run.late_effects()).has(Effects::EXCLUDE);
        may_drop && !self.kind.has_fixed_len() || self.place.checks.has(Checks::COMPUTED)
    }

    /// Why the part at the far end of `edge` is dropped, if its path decides that.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn drops(&self, edge: &Edge) -> Option<Reason> {
        if edge.hits.effects.has(Effects::EXCLUDE) {
            return Some(Reason::Excluded);
        }
        if !self.checks.has(Checks::OUTSIDE) {
            return None;
        }
        let is_included = edge.leads_to_include || edge.hits.effects.has(Effects::INCLUDE);
        (!is_included).then_some(Reason::Outside)
    }

    /// The place of the part at the far end of `edge`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn place_at<'s>(
        &'s self,
        edge: &'s Edge,
        label: Option<&'s str>,
        key: Key<'s>,
        type_name: TypeName,
    ) -> Place<'s> {
        let run = self.place.run;
        let type_name = if self.checks.has(Checks::NOTED) {
            cold_path();
            run.noted(type_name)
        } else {
            type_name
        };
        Place {
            run,
            parent: Some(self),
            label,
            at: At { key, wrapped: None, type_name },
            state: run.rules.table.follow(&self.inside, edge),
            hits: &edge.hits,
            traced: None,
            depth: self.depth,
            checks: self.checks,
            scope: self.scope,
        }
    }

    /// The place of a part that no rule looks at.
    pub(super) fn sealed_part<'s>(
        &'s self,
        label: Option<&'s str>,
        type_name: TypeName,
    ) -> Place<'s> {
        Place {
            parent: Some(self),
            label,
            depth: self.depth,
            ..self.place.sealed(Reach::Nothing, type_name)
        }
    }

    /// Tells the trace what this container is, and adds its variant's step.
    #[cold]
    #[inline(never)]
    pub(super) fn trace_opening(&mut self) {
        let (run, kind, container) = (self.place.run, self.kind, self.container(self.kind, None));
        run.note(self.traced.filter(|_| self.role != Role::CborTag), |it| it.kind = Some(kind));
        if let (Some(id), Some(shown), false) =
            (kind.variant(), container.kind.variant(), self.role == Role::CborTag)
        {
            let fields = if kind.has_members() { Kind::Struct(id.name) } else { Kind::Tuple };
            self.traced =
                self.trace(Segment::member(id.name), true, Some(shown.name), self.step_hits());
            run.note(self.traced, |it| it.kind = Some(fields));
        }
    }

    /// Adds the part in hand to the trace.
    #[cold]
    #[inline(never)]
    pub(super) fn trace_part(
        &self,
        label: Option<&str>,
        key: Key<'_>,
        hits: &Hits,
    ) -> Option<TraceId> {
        let is_fixed = match (self.kind, key) {
            (Kind::List | Kind::Map(MapKind::Std | MapKind::Other), _) => false,
            (_, Key::Entry(entry)) => entry.form == KeyForm::Field,
            _ => true,
        };
        self.trace(
            label.map_or(Segment::Item(self.position()), Segment::member),
            is_fixed,
            key.text(),
            hits,
        )
    }

    fn trace(
        &self,
        segment: Segment,
        is_fixed: bool,
        name: Option<&str>,
        hits: &Hits,
    ) -> Option<TraceId> {
        let mut part = Traced::new(self.traced?.position(), segment, is_fixed);
        part.is_computed = self.offers_computed();
        part.hits.add(hits);
        name.inspect(|name| part.set_name(name));
        self.place.run.trace(|trace| trace.add(part))
    }
}

impl<'a> Inside<'a> {
    /// Takes `step`, adds what matches there to `hits`, and says whether an include may match further in.
    fn advance(&mut self, run: &'a Run<'a>, step: Transition<'_>, hits: &mut Hits) -> bool {
        let (table, mut spare) = (&run.rules.table, None);
        let edge = run.edge(self, step, &mut spare);
        let leads_to_include = edge.leads_to_include;
        hits.add(&edge.hits);
        if !edge.stays_in_state() {
            let own =
                || Self::Own(State::passing(table.follow(self, edge).position.clone()).into());
            *self = table.shared_state(edge).map_or_else(own, Self::Shared);
        }
        leads_to_include
    }
}

impl Run<'_> {
    /// The checks that the policy has for each part of such a container.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn checks_inside(&self, reach: Reach, kind: Kind, role: Role) -> Checks {
        match (reach, role) {
            (Reach::Guards | Reach::Nothing, _) | (_, Role::CborTag) => Checks::NOTHING,
            _ if !kind.has_members() || role != Role::Plain => self.on_parts,
            (Reach::All, _) if !kind.is_step() => self.on_parts | self.on_members,
            _ => self.on_parts | self.on_members.only(Checks::PRUNE),
        }
    }
}

impl Place<'_> {
    /// Whether a container of this kind must be prepared here.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn has_questions_for(&self, kind: Kind) -> bool {
        self.checks.has(Checks::BEFORE_OPENING)
            || self.traced.is_some()
            || self.scope.sorting != Sorting::Nothing
            || self.run.rules.has_container_hooks && self.scope.reach == Reach::All
            || kind.variant().is_some()
            || kind.type_name().is_some_and(may_be_private)
            || ContainerNote::peek().is_some()
    }

    /// What a map of this length stands for.
    pub(super) fn map_kind(&self, len: Option<usize>) -> Kind {
        let run = self.run;
        Kind::Map(match (self.parent.map(|parent| &parent.kind), ContainerNote::peek()) {
            (Some(Kind::FlatVariant(id)), _) => MapKind::Struct(id.name),
            (_, Some(note)) => note.kind,
            // Only `strict` cares which real map it is, in this policy or an outer one.
            _ if len.is_some() && !run.rules.settings.strict && !run.keeps_tags() => MapKind::Other,
            _ => run.origin(self.at.type_name).map_kind(len),
        })
    }
}
