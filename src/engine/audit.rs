//! Tells a report what becomes of each value.

use super::checks::Checks;
use super::run::Target;
use super::slot::{Frame, Slot};
use crate::base::path::{Path, Segment};
use crate::event::{Key, KeyForm, Kind};
use crate::rules::{Audit, ChangeKind};
use crate::selector::{Effects, Hits};

/// Why a value is dropped.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    Excluded,
    /// No include reaches it.
    Outside,
    /// This rule found it unfilled. It would go out if it were filled.
    Unfilled(&'static str),
    /// This rule found nothing in it worth keeping.
    Unwanted(&'static str),
}

impl Slot<'_> {
    #[inline]
    pub(super) fn audit(&self, note: impl FnOnce(&mut Audit)) {
        if let (true, Target::Audit(audit)) = (self.checks.has(Checks::AUDIT), self.run.target) {
            note(&mut audit.borrow_mut());
        }
    }

    #[inline]
    pub(super) fn note_dropped(&self, reason: Reason) {
        self.audit(|audit| dropped(audit, self, reason));
    }

    /// The value goes out, neither dropped nor masked, and has no parts that could be listed.
    #[inline]
    pub(super) fn note_exposed(&self) {
        self.audit(|audit| audit.note_exposed(&selector(self)));
    }

    pub(super) fn note_kept(&self) {
        self.audit(|audit| {
            let is_renamed = self.at.key.text().is_some_and(|name| Some(name) != self.label);
            kept(audit, self, self.hits, None, is_renamed);
        });
    }
}

impl Frame<'_> {
    pub(super) fn note_step(&self) {
        self.slot.audit(|audit| {
            let is_renamed = self.container.kind.variant().map(|id| id.name) != self.step;
            kept(audit, self.slot, self.step_hits(), self.step, is_renamed);
        });
    }
}

#[cold]
fn dropped(audit: &mut Audit, slot: &Slot<'_>, reason: Reason) {
    let rule = match reason {
        Reason::Excluded => slot.run.rules.name_of_first(slot.hits, Effects::EXCLUDE),
        Reason::Outside => "include".into(),
        Reason::Unfilled(rule) | Reason::Unwanted(rule) => rule.into(),
    };
    audit.note_change(slot.path(None), ChangeKind::Dropped, rule);
    if matches!(reason, Reason::Unfilled(_)) && !slot.hits.effects.has(Effects::REDACT) {
        audit.note_exposed(&selector(slot));
    }
}

#[cold]
fn kept(audit: &mut Audit, slot: &Slot<'_>, hits: &Hits, step: Option<&str>, is_renamed: bool) {
    audit.note_kept(slot.run.rules, hits, is_renamed, &|| slot.path(step));
}

/// The selector for all values that stand where this one does.
#[cold]
fn selector(slot: &Slot<'_>) -> Path {
    let mut path = Path::default();
    for (slot, frame) in slot.chain() {
        let is_field = match (frame.container.kind, slot.at.key) {
            (Kind::Map(map), _) if map.struct_name().is_none() => false,
            (_, Key::Entry(entry)) => entry.form == KeyForm::Field,
            _ => true,
        };
        path.prepend(match (slot.label, frame.container.kind) {
            (Some(name), _) if is_field => Segment::member(name),
            (Some(_), _) => Segment::AnyKey,
            (None, Kind::List) => Segment::AnyItem,
            (None, _) => Segment::Item(frame.position()),
        });
        frame.step.into_iter().for_each(|step| path.prepend(Segment::member(step)));
    }
    path
}
