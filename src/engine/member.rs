//! Gives each part of a container its slot, and sends it on if its path lets it stay.

use super::audit::Reason;
use super::checks::Checks;
use super::judge::Ruling;
use super::out::{Out, Outcome, Part};
use super::slot::{Form, Frame, Slot};
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::conventions::type_name::TypeName;
use crate::event::{At, Entry, Key, KeyForm};
use crate::rules::{Edge, Step};
use crate::selector::Effects;

impl Frame<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn field_step(&self, name: &'static str) -> Step<'static> {
        let is_renamed = self.scope.has_selectors()
            && self.form == Form::Plain
            && !self.container.kind.is_step();
        if is_renamed { Step::Field(name) } else { Step::Member(name) }
    }

    /// Calls `then` with the slot of a map's entry.
    pub(super) fn with_entry<R>(
        &self,
        entry: &Entry<'_>,
        type_name: TypeName,
        then: impl FnOnce(&Slot<'_>, &Edge) -> R,
    ) -> R {
        let run = self.slot.run;
        run.with_edge(&self.inside, Step::Entry(entry.text), |edge| {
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
    pub(super) fn send(&self, part: Part<'_>, edge: &Edge, out: Out<'_>) -> Result<Outcome> {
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
fn obey(ruling: Ruling, part: Part<'_>, mut out: Out<'_>) -> Result<Outcome> {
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
fn hand_on(part: Part<'_>, out: Out<'_>) -> Result<Outcome> {
    match out {
        Out::Pull(puller) => puller.part(part).map_err(|error| part.slot.locate(error)),
        out => part.read(out),
    }
}
