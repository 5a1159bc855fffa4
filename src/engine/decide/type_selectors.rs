//! The names that a container answers to, and the selectors that start or end at them.

use smallvec::SmallVec;

use crate::conventions::VariantId;
use crate::conventions::notes::MapKind;
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::{Frame, Inside, MatchedOnOpen, Role};
use crate::engine::context::place::Place;
use crate::engine::context::run::Run;
use crate::event::{Kind, Name};
use crate::rules::{State, Transition};
use crate::selector::condition::{ConditionSet, Subject};
use crate::selector::{Effects, Hits};

impl<'a> Frame<'a> {
    /// Starts the type selectors for this container's names, and takes its variant's step.
    #[cold]
    #[inline(never)]
    pub(in crate::engine) fn enter_types(&mut self) {
        let (place, kind, run) = (self.place, self.kind, self.place.run);
        let has_types = run.rules.selects_types();
        let (mut own, mut step, mut step_name) = (Hits::default(), Hits::default(), None);
        // The fields of a struct variant with `flatten` come as a map inside the variant.
        let mut fields_of = self.flat_variant().map(|(id, outer)| (id, outer.at.type_name));
        if let (true, None, Some(name)) = (has_types, fields_of, kind.type_name()) {
            self.advance(Transition::Type(name), &mut own);
        }
        let mut due = 0;
        if let Some(&id) = kind.variant() {
            due = self.pass_conditions(0, Subject::Other, &mut own);
            let leads_to_include = self.advance(Transition::Member(id.name), &mut step);
            step_name = run.rules.table.new_name(&step);
            if self.checks.intersects(Checks::NOT_INCLUDED) && !leads_to_include {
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
        if due != 0 || self.inside.position.has_conditions {
            self.pass_last_conditions(due, &mut own, &mut step);
        }
        if !(own.effects | step.effects).is_empty() {
            self.note_matched(&own, step, step_name);
        }
    }

    /// Passes the conditions on the container's parts, and notes those that are due. `earlier` are
    /// the ones that were due before its variant's step.
    #[inline(never)]
    fn pass_last_conditions(&mut self, earlier: ConditionSet, own: &mut Hits, step: &mut Hits) {
        let subject = if self.kind.has_members() { Subject::Other } else { Subject::List };
        let hits = if self.kind.variant().is_some() { &mut *step } else { &mut *own };
        let due = [earlier, self.pass_conditions(1, subject, hits)];
        if due != [0; 2] {
            self.place.run.testing().due.set(due);
            self.checks |= Checks::TEST;
        }
        own.effects = own.effects.without(Effects::TEST);
        step.effects = step.effects.without(Effects::TEST);
    }

    /// Goes past the conditions that have held at this one of the container's two steps. Before they
    /// are tested, it gives those that are due instead.
    #[inline(never)]
    fn pass_conditions(&mut self, step: usize, subject: Subject, hits: &mut Hits) -> ConditionSet {
        // Raw JSON is tested once it is parsed.
        if !self.inside.position.has_conditions || self.role == Role::RawJson {
            return 0;
        }
        let run = self.place.run;
        if self.place.checks.intersects(Checks::TESTED) {
            self.advance(Transition::Held(run.testing().held.get()[step], subject), hits);
            return 0;
        }
        let due = self.inside.due(run.rules.matcher(), subject);
        // Any of these may hold, and lead to another past the variant's name.
        if step == 0 {
            self.inside.advance(run, Transition::Held(due, subject), &mut Hits::default());
        }
        due
    }

    /// Keeps the selectors that have matched the container itself, and its variant's step.
    #[inline(never)]
    pub(super) fn note_matched(&mut self, own: &Hits, step: Hits, step_name: Option<&'static str>) {
        let place = self.place;
        let (mut matched, hits) = (*place, place.hits.with(own));
        let name = place.note_hits(own, &hits).map(Name::new);
        matched.take_effects(own.effects.without(Effects::TEST));
        self.on_open = Some(Box::new(MatchedOnOpen {
            own: hits,
            checks: matched.checks,
            name,
            step,
            step_name,
        }));
    }

    fn advance(&mut self, step: Transition<'_>, hits: &mut Hits) -> bool {
        let leads_to_include = self.inside.advance(self.place.run, step, hits);
        self.checks = self.checks - Checks::NOT_INCLUDED.when(hits.effects.has(Effects::INCLUDE));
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

    /// If this map holds the fields of a struct variant with `flatten`: that variant, and its
    /// place.
    fn flat_variant(&self) -> Option<(VariantId, &Place<'a>)> {
        match (self.kind, self.place.parent?) {
            (Kind::Map(_), Frame { kind: Kind::FlatVariant(id), place, .. }) => Some((*id, place)),
            _ => None,
        }
    }

    /// The type names by which a hook can mean this struct: serde's name for it, its enum's if it
    /// is a variant, and its Rust type's. A map has none.
    pub(in crate::engine) fn owner_names(&self) -> SmallVec<[&'static str; 3]> {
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
}

impl<'a> Inside<'a> {
    /// Takes `step`, adds what matches there to `hits`, and says whether an include may match
    /// further in.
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
