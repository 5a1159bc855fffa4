//! Tells a report what becomes of each value.

use super::checks::Checks;
use super::run::Target;
use super::slot::{Frame, Slot};
use crate::event::{Key, KeyForm, Kind};
use crate::rules::{Audit, ChangeKind, Exposure, Rules};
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
        self.audit(|audit| audit.note_exposed(selector(self)));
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
        Reason::Excluded => first(slot.run.rules, slot.hits, Effects::EXCLUDE),
        Reason::Outside => "include".into(),
        Reason::Unfilled(rule) | Reason::Unwanted(rule) => rule.into(),
    };
    audit.note_change(slot.path(None), ChangeKind::Dropped, rule);
    if matches!(reason, Reason::Unfilled(_)) && !slot.hits.effects.has(Effects::REDACT) {
        audit.note_exposed(selector(slot));
    }
}

#[cold]
fn kept(audit: &mut Audit, slot: &Slot<'_>, hits: &Hits, step: Option<&str>, is_renamed: bool) {
    let rules = slot.run.rules;
    let mut note = |kind, rule| audit.note_change(slot.path(step), kind, rule);
    if hits.effects.has(Effects::REDACT) {
        note(ChangeKind::Masked, first(rules, hits, Effects::REDACT));
    } else if hits.effects.has(Effects::TRANSFORM) {
        note(ChangeKind::Replaced, first(rules, hits, Effects::TRANSFORM));
    }
    if is_renamed {
        let rename = rules.hit(hits, Effects::RENAME).last();
        note(ChangeKind::Renamed, rename.map_or("rename_all".into(), ToString::to_string));
    }
}

fn first(rules: &Rules, hits: &Hits, effect: Effects) -> String {
    rules.hit(hits, effect).next().map(ToString::to_string).unwrap_or_default()
}

/// The selector for all values that stand where this one does.
#[cold]
fn selector(slot: &Slot<'_>) -> String {
    let mut steps = Vec::new();
    for (slot, frame) in slot.chain() {
        let is_field = match (frame.container.kind, slot.at.key) {
            (Kind::Map(map), _) if map.struct_name().is_none() => false,
            (_, Key::Entry(entry)) => entry.form == KeyForm::Field,
            _ => true,
        };
        steps.push(match (slot.label, frame.container.kind) {
            (Some(name), _) if is_field => Exposure::Member(name),
            (Some(_), _) => Exposure::AnyKey,
            (None, Kind::List) => Exposure::AnyItem,
            (None, _) => Exposure::Item(frame.position()),
        });
        steps.extend(frame.step.map(Exposure::Member));
    }
    let mut selector = String::new();
    steps.into_iter().rev().for_each(|step| step.append_to(&mut selector));
    selector
}
