//! Gives each part of a container its slot, and sends it on if its path lets it stay.

use super::audit::Reason;
use super::checks::Checks;
use super::judge::Ruling;
use super::names::Shown;
use super::out::{Out, Outcome, Part};
use super::slot::{Frame, Reach, Slot};
use crate::base::error::{Error, Result};
use crate::base::forward::attempt;
use crate::conventions::notes::ValueNote;
use crate::conventions::type_name::{Origin, TypeName};
use crate::event::{At, Entry, Key, KeyForm, Name};
use crate::rules::{Edge, Transition};
use crate::selector::Effects;

impl Frame<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn field_step(&self, name: &'static str) -> Transition<'static> {
        if self.cases_names { Transition::Field(name) } else { Transition::Member(name) }
    }

    /// Whether a field is dropped by its path, and nothing needs to know.
    #[inline]
    pub(super) fn ignores(&self, edge: &Edge) -> bool {
        let is_outside = self.checks.has(Checks::OUTSIDE)
            && !edge.leads_to_include
            && !edge.hits.effects.has(Effects::INCLUDE);
        (is_outside || edge.hits.effects.has(Effects::EXCLUDE))
            && !self.checks.has(Checks::AUDIT)
            && self.slot.computed.is_none()
            && self.container.kind.has_fields()
    }

    /// Whether it is known that no selector matches the Rust type of the part behind `edge`.
    #[inline]
    pub(super) fn ignores_type(&self, edge: &Edge, type_name: TypeName) -> bool {
        if !self.checks.has(Checks::TYPES) {
            return true;
        }
        let state = self.slot.run.rules.table.follow(&self.inside, edge);
        match self.slot.run.rules.selects_types() {
            true => state
                .known(Transition::RustType(type_name()))
                .is_some_and(|edge| edge.is_idle() && edge.origin != Origin::Hidden),
            false => ValueNote::peek().is_none(),
        }
    }

    /// Whether two members may end up with one name.
    #[inline]
    pub(super) fn claims_names(&self) -> bool {
        (self.slot.run.rules.renames || self.slot.computed.is_some()) && self.scope.has_selectors()
    }

    /// Fails if the member `name`, which has just been read, went out under a name that is taken.
    #[inline(never)]
    pub(super) fn claim(
        &mut self,
        name: &str,
        shown: Shown<'_>,
        is_computed: bool,
        outcome: Option<Outcome>,
    ) -> Result<()> {
        let (run, shown) = (
            self.slot.run,
            self.late_name.take().map_or(shown, |name| Shown::of(&Name::new(name))),
        );
        // Of a large map's keys, only the few that a `rename` can give are kept.
        let is_kept =
            || self.container.kind.owner().is_some() || run.rules.table.renames_to(shown.text());
        if !outcome.is_some_and(Outcome::is_sent) || !is_kept() {
            return Ok(());
        }
        let names = self.tally.names.get_or_insert_with(|| {
            let mut names = run.names.take();
            names.clear();
            names
        });
        let is_new = is_computed || !std::ptr::eq(shown.text(), name) && shown.text() != name;
        names.claim(shown, is_new).map_err(|error| self.locate(Some(name), error))
    }

    /// Gives `error` the path of the part in hand, which has this name unless it is an item.
    #[cold]
    pub(super) fn locate(&self, label: Option<&str>, error: Error) -> Error {
        Slot { parent: Some(self), label, ..self.slot.sealed(Reach::Nothing, self.slot.type_name) }
            .locate(error)
    }

    /// Calls `then` with the slot of a map's entry.
    pub(super) fn with_entry<R>(
        &self,
        entry: &Entry<'_>,
        type_name: TypeName,
        then: impl FnOnce(&Slot<'_>, &Edge) -> R,
    ) -> R {
        let run = self.slot.run;
        run.with_edge(&self.inside, Transition::Entry(entry.text), |edge| {
            let case = run.rules.settings.rename_all.filter(|_| entry.form == KeyForm::Field);
            let cased =
                case.filter(|_| self.scope.has_selectors()).map(|case| case.apply(entry.text));
            let cased = cased.as_deref().map(|text| Entry { text, ..*entry });
            let key = match edge.hits.effects.has(Effects::RENAME) {
                true => Key::Field(&edge.name),
                false => Key::Entry(cased.as_ref().unwrap_or(entry)),
            };
            then(&self.slot_at(edge, Some(entry.text), key, type_name), edge)
        })
    }

    /// The slot of the part at the far end of `edge`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn slot_at<'s>(
        &'s self,
        edge: &'s Edge,
        label: Option<&'s str>,
        key: Key<'s>,
        type_name: TypeName,
    ) -> Slot<'s> {
        let run = self.slot.run;
        let mut slot = Slot {
            run,
            parent: Some(self),
            label,
            at: At { key, wrapped: None },
            state: run.rules.table.follow(&self.inside, edge),
            hits: &edge.hits,
            type_name,
            computed: None,
            depth: self.depth,
            checks: self.checks,
            scope: self.scope,
        };
        if !edge.hits.effects.is_empty() {
            slot.take_effects(edge.hits.effects);
        }
        slot
    }

    /// Reads a part into `out`, unless its path or a rule drops it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn send(&self, part: Part<'_>, edge: &Edge, out: Out<'_, '_>) -> Result<Outcome> {
        if part.slot.checks.has(Checks::HIT | Checks::OUTSIDE | Checks::JUDGED | Checks::AUDIT) {
            match attempt!(self.rule_on(part, edge)) {
                Ruling::Keep => {}
                ruling => return obey(ruling, part, out),
            }
        }
        match out {
            Out::Pull(_) => hand_on(part, out),
            _ => part.read(out),
        }
    }

    #[inline]
    fn rule_on(&self, part: Part<'_>, edge: &Edge) -> Result<Ruling> {
        part.slot.audit(|audit| audit.note_hits(&edge.hits));
        match dropped_by_path(part.slot, edge) {
            Some(reason) => Ok(Ruling::Drop(reason)),
            None if part.slot.checks.has(Checks::JUDGED) => part.ask(self),
            None => Ok(Ruling::Keep),
        }
    }
}

#[inline(never)]
fn obey(ruling: Ruling, part: Part<'_>, mut out: Out<'_, '_>) -> Result<Outcome> {
    match ruling {
        Ruling::Keep => hand_on(part, out),
        Ruling::Drop(reason) => Ok(part.leave_out(reason)),
        Ruling::Replace(by) => part.replace(by.0, &by.1, &mut |part| hand_on(part, out.by_ref())),
    }
}

#[inline]
pub(super) fn dropped_by_path(slot: &Slot<'_>, edge: &Edge) -> Option<Reason> {
    if edge.hits.effects.has(Effects::EXCLUDE) {
        return Some(Reason::Excluded);
    }
    (slot.checks.has(Checks::OUTSIDE) && !edge.leads_to_include).then_some(Reason::Outside)
}

#[inline(never)]
fn hand_on(part: Part<'_>, out: Out<'_, '_>) -> Result<Outcome> {
    match out {
        Out::Pull(puller) => puller.part(part).map_err(|error| part.slot.locate(error)),
        out => part.read(out),
    }
}
