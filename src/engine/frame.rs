//! Opens a container's frame: which rules act inside it, and under which names.

use std::cell::Cell;

use smallvec::SmallVec;

use super::checks::Checks;
use super::run::Run;
use super::slot::{Form, Frame, Inside, LateHits, Reach, Scope, Slot, Sorting, Tally, Wait};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Depth;
use crate::conventions::VariantId;
use crate::conventions::notes::{ContainerNote, MapKind};
use crate::conventions::private::{Holds, holds};
use crate::conventions::type_name::is_hash_set;
use crate::event::{Container, Kind, Order};
use crate::rules::{Edge, State, Transition};
use crate::selector::{Effects, Hits};

impl<'a> Frame<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(slot: &'a Slot<'a>, kind: Kind, len: Option<usize>, depth: Depth) -> Self {
        Self {
            slot,
            container: Container { level: depth.containers(), ..Container::new(kind, len) },
            form: Form::Plain,
            step: None,
            late: None,
            inside: Inside::Shared(slot.state),
            depth,
            checks: slot.checks.only(Checks::OUTSIDE),
            scope: slot.scope,
            wait: Cell::new(Wait::Nothing),
            cases_names: slot.scope.has_selectors() && !kind.is_step(),
            is_stepwise: false,
            is_held: false,
            late_name: Cell::new(None),
            tally: Tally::default(),
        }
    }

    /// Works out what each part starts with.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn prepare(&mut self) -> Result<()> {
        let kind = &self.container.kind;
        if let Some(holds) = kind.type_name().and_then(holds) {
            self.enter_private(holds)?;
        }
        if self.scope.has_selectors() && self.form != Form::Transparent {
            if self.slot.checks.has(Checks::TYPES) || self.container.kind.variant().is_some() {
                self.enter_types();
            }
            self.checks |= self.checks_of_parts();
        } else {
            self.step = self.container.kind.variant().map(|id| id.name);
        }
        if self.scope.sorting != Sorting::Nothing && self.is_sorted() {
            self.container.order = Order::Sorted;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn checks_of_parts(&self) -> Checks {
        let (run, kind) = (self.slot.run, &self.container.kind);
        let mut checks = run.on_parts | Checks::ON_THE_WAY.when(self.checks.has(Checks::OUTSIDE));
        if kind.has_members() {
            let is_judged =
                self.scope.reach == Reach::All && self.form == Form::Plain && !kind.is_step();
            checks |= run.on_members.when(is_judged);
            checks |=
                Checks::PRUNE.when(run.rules.settings.prune_empty && self.form == Form::Plain);
        }
        checks
    }

    #[cold]
    fn enter_private(&mut self, holds: Holds) -> Result<()> {
        let kind = self.container.kind;
        self.form = match (holds, kind) {
            (Holds::Digits | Holds::Json, Kind::Struct(_)) => Form::RawJson,
            (Holds::Value, Kind::TupleVariant(_) | Kind::NewtypeVariant(_)) => Form::Transparent,
            (Holds::Leaf, _) => Form::Leaf,
            (Holds::Unreadable, _) => self.slot.check_unreadable().map(|()| Form::Leaf)?,
            _ => Form::Private,
        };
        self.cases_names = false;
        if self.form == Form::Leaf {
            let sealed = self.slot.sealed(self.scope.sealed_reach(), self.slot.type_name);
            (self.inside, self.checks, self.scope) =
                (Inside::Shared(sealed.state), sealed.checks, sealed.scope);
        }
        Ok(())
    }

    /// Starts the type selectors for this container's names, and takes its variant's step.
    #[inline(never)]
    fn enter_types(&mut self) {
        let (slot, kind) = (self.slot, self.container.kind);
        let (run, has_types) = (slot.run, slot.run.rules.selects_types());
        // The fields of a struct variant with `flatten` come as a map inside the variant.
        let mut fields_of = self.flat_variant().map(|(id, outer)| (id, outer.type_name));
        if let (true, None, Some(name)) = (has_types, fields_of, kind.type_name()) {
            let hits = self.advance(Transition::Type(name), |edge| edge.hits.if_any());
            self.take_hits(hits, |late| &mut late.own);
        }
        if let Kind::TupleVariant(id) | Kind::StructVariant(id) = &mut self.container.kind {
            let (name, hits, leads_on) =
                self.inside.advance(run, Transition::Member(id.name), |edge| {
                    (edge.name.text, edge.hits.if_any(), edge.leads_to_include)
                });
            let source = *id;
            (id.name, self.step) = (name, Some(source.name));
            self.take_hits(hits, |late| &mut late.step);
            if self.checks.has(Checks::OUTSIDE) && !leads_on {
                self.late.get_or_insert_default().step.effects |= Effects::EXCLUDE;
            }
            fields_of = kind.has_members().then_some((source, slot.type_name));
        }
        if let (true, Some((id, rust_type))) = (has_types, fields_of) {
            self.advance(Transition::Type(id.enum_name), |_| ());
            self.advance(Transition::RustType(rust_type()), |_| ());
            let hits = self.advance(Transition::Type(id.name), |edge| edge.hits.if_any());
            self.take_hits(
                hits,
                if self.step.is_some() { |late| &mut late.step } else { |late| &mut late.own },
            );
        }
        if has_types && run.rules.settings.strict && self.may_be_another_struct() {
            self.advance(Transition::Type(""), |_| ());
        }
    }

    fn advance<R>(&mut self, step: Transition<'_>, read: impl FnOnce(&Edge) -> R) -> R {
        self.inside.advance(self.slot.run, step, read)
    }

    fn take_hits(&mut self, hits: Option<Hits>, place: fn(&mut LateHits) -> &mut Hits) {
        let Some(hits) = hits else { return };
        if hits.effects.has(Effects::INCLUDE) {
            self.checks = self.checks - Checks::OUTSIDE;
        }
        self.slot.audit(|audit| audit.note_hits(&hits));
        place(self.late.get_or_insert_default()).add(&hits);
    }

    /// Whether the members may belong to a struct whose name serde does not show.
    fn may_be_another_struct(&self) -> bool {
        match (self.container.kind, self.slot.parent.map(|parent| parent.container.kind)) {
            (Kind::Map(map), _) => map != MapKind::Std,
            // A flattened struct variant has lost the name of its enum.
            (Kind::Struct(name), Some(Kind::Map(map))) => {
                map != MapKind::Std && self.slot.label == Some(name)
            }
            _ => false,
        }
    }

    fn flat_variant(&self) -> Option<(VariantId, &Slot<'a>)> {
        match (self.container.kind, self.slot.parent?) {
            (
                Kind::Map(_),
                Frame { container: Container { kind: Kind::FlatVariant(id), .. }, slot, .. },
            ) => Some((*id, slot)),
            _ => None,
        }
    }

    fn is_sorted(&self) -> bool {
        match self.container.kind {
            _ if self.form != Form::Plain => false,
            Kind::List => is_hash_set((self.slot.type_name)()),
            kind => {
                self.scope.sorting == Sorting::SetsAndKeys && kind.has_members() && !kind.is_step()
            }
        }
    }

    /// The names that this struct answers to, the most telling first. A map has none.
    pub(super) fn owner_names(&self) -> SmallVec<[&'static str; 3]> {
        let kind = self.container.kind;
        let Some(owner) = kind.owner() else { return SmallVec::new() };
        let (own, of_enum, slot) = match self.flat_variant() {
            Some((id, outer)) => (id.name, Some(id.enum_name), outer),
            None => (self.step.unwrap_or(owner), kind.variant().map(|id| id.enum_name), self.slot),
        };
        let of_rust = slot.run.origin((slot.type_name)()).name();
        [Some(own), of_enum, of_rust]
            .into_iter()
            .flatten()
            .filter(|name| !name.is_empty())
            .collect()
    }

    /// Whether a variant's fields stay unread. A diff reads what it masks.
    pub(super) fn hides_step(&self) -> bool {
        let effects = self.step_hits().effects;
        match effects.has(Effects::REDACT) && !effects.has(Effects::EXCLUDE) {
            true => !self.slot.run.is_diff(),
            false => {
                effects.has(Effects::EXCLUDE)
                    || effects.has(Effects::UNSURE) && !effects.has(Effects::TRANSFORM)
            }
        }
    }

    /// Whether factories and computed fields apply.
    #[inline]
    pub(super) fn takes_hooks(&self) -> bool {
        self.scope.reach == Reach::All && self.form == Form::Plain
    }

    /// Whether a rule may make the number of parts differ from what the source claims.
    pub(super) fn may_resize(&self) -> bool {
        let (kind, position) = (&self.container.kind, &self.inside.position);
        let by_path = if kind.has_members() { position.on_members } else { position.on_items };
        let may_drop = self.checks.has(Checks::SHAPE | Checks::PRUNE | Checks::JUDGED)
            || self.scope.has_selectors()
                && (by_path | self.slot.run.late_effects()).has(Effects::EXCLUDE);
        may_drop && !kind.has_fixed_len() || self.slot.computed.is_some()
    }
}

impl Scope {
    /// The reach inside a key or a private leaf.
    pub(super) fn sealed_reach(self) -> Reach {
        if self.reach == Reach::Nothing { Reach::Nothing } else { Reach::Guards }
    }
}

impl<'a> Inside<'a> {
    /// Takes `step`, and gives what `read` makes of its edge.
    fn advance<R>(
        &mut self,
        run: &'a Run<'a>,
        step: Transition<'_>,
        read: impl FnOnce(&Edge) -> R,
    ) -> R {
        let table = &run.rules.table;
        let (result, next) = run.with_edge(self, step, |edge| {
            let next = table.follow(self, edge);
            let shared = match *self {
                Self::Shared(from) if std::ptr::eq(next, from) => Some(from),
                Self::Shared(from) => from.known(step).map(|edge| table.follow(from, edge)),
                Self::Own(_) => None,
            };
            let own = || Self::Own(State::passing(next.position.clone()).into());
            let next = shared.map_or_else(own, Self::Shared);
            (read(edge), next)
        });
        *self = next;
        result
    }
}

impl Slot<'_> {
    /// What a map of this length stands for.
    pub(super) fn map_kind(&self, len: Option<usize>) -> Kind {
        let run = self.run;
        Kind::Map(match (self.parent.map(|parent| &parent.container.kind), ContainerNote::peek()) {
            (Some(Kind::FlatVariant(id)), _) => MapKind::Struct(id.name),
            (_, Some(note)) => note.kind,
            // Only `strict` cares which real map it is.
            _ if len.is_some() && !run.rules.settings.strict && !run.is_overheard() => {
                MapKind::Other
            }
            _ => run.origin((self.type_name)()).map_kind(len),
        })
    }

    /// Whether a rule that hides could match inside this value.
    fn may_hide_inside(&self) -> bool {
        let rules = self.run.rules;
        let by_type = rules.settings.strict && rules.matcher().type_effects().has(Effects::HIDING);
        self.scope.has_selectors()
            && (self.checks.has(Checks::OUTSIDE)
                || (self.state.position.below | rules.on_strings.effects)
                    .has(Effects::HIDING | Effects::UNSURE)
                || by_type
                || self.scope.reach == Reach::All && !rules.settings.judges.is_empty())
    }

    /// Whether any rule could change something inside this value, were it a document of plain
    /// maps and lists.
    pub(super) fn has_rules_inside(&self) -> bool {
        let run = self.run;
        self.may_hide_inside()
            || self.scope.sorting == Sorting::SetsAndKeys
            || self.scope.has_selectors()
                && (!self.state.position.is_dead() || run.rules.settings.prune_empty)
            || self.scope.reach == Reach::All && run.on_members.has(Checks::NONE | Checks::EMPTY)
    }

    /// Refuses a document that cannot be read, if a rule might have hidden a part of it.
    pub(super) fn check_unreadable(&self) -> Result<()> {
        if !self.may_hide_inside() || self.checks.has(Checks::PAST_MASK) {
            return Ok(());
        }
        let message = "a rule may match inside this value, but it is a document in a format's \
                       private form, which cannot be read; exclude or redact it whole, or \
                       serialize the data that it was made from";
        Err(Error::new(ErrorKind::Unsupported, message))
    }
}
