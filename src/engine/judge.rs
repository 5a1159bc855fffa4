//! Asks the user's rules and defaults about one member.

use std::any::type_name;
use std::cell::RefCell;

use super::audit::Reason;
use super::checks::Checks;
use super::hooks::{Rewrapped, Wrappers};
use super::out::{Out, Outcome, Part};
use super::slot::{Frame, Reach, Slot, Sorting};
use super::verdict::Glance;
use crate::base::error::{Error, Result};
use crate::base::path::Path;
use crate::conventions::notes::ValueNote;
use crate::conventions::type_name::as_declared;
use crate::event::{At, Container, Key, KeyForm, Kind, Leaf, Sink, Tape, Wrapper};
use crate::rules::{Action, ChangeKind, Field, Inspect};
use crate::selector::{Effects, Hits};
use crate::sink::Builder;
use crate::value::{LooseTags, Value};

impl Part<'_> {
    #[inline(never)]
    pub(super) fn ask(self, frame: &Frame<'_>) -> Result<Ruling> {
        let mut ruling = Ruling::Keep;
        for (rule, judge) in &self.slot.run.rules.settings.judges {
            let member = Member { part: self, frame, tags: RefCell::default() };
            let action = judge.decide(&Field(&member));
            match action.map_err(|error| self.slot.locate(error))? {
                Action::Skip => return Ok(Ruling::Drop(Reason::Unwanted(rule))),
                Action::Replace(value) if matches!(ruling, Ruling::Keep) => {
                    let value = member.tags.into_inner().put_on(value);
                    ruling = Ruling::Replace(Box::new((rule, value)));
                }
                _ => {}
            }
        }
        let is_default =
            !self.slot.run.rules.settings.defaults.is_empty() && self.is_default(frame);
        Ok(if is_default { Ruling::Drop(Reason::Unfilled("exclude_defaults")) } else { ruling })
    }

    /// The source's shape and tags still count for the member that `value` fills.
    #[inline(never)]
    pub(super) fn replace(
        self,
        rule: &'static str,
        value: &Value,
        send: &mut dyn FnMut(Part<'_>) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let (slot, mut glance) = (self.slot, Glance::default());
        if slot.checks.has(Checks::SHAPE)
            || !slot.run.late_effects().is_empty()
            || slot.run.is_overheard()
        {
            if let gone @ (Outcome::Dropped | Outcome::Absent) =
                self.glance(slot.checks, &mut glance)
            {
                return Ok(gone);
            }
        } else {
            self.pass_over();
        }
        let tags = glance.tags.iter().rev().filter(|_| slot.run.is_overheard());
        let tags: Wrappers = tags.map(|tag| Wrapper::Newtype(tag)).collect();
        let mut filled =
            Slot { type_name: type_name::<Value>, checks: slot.checks - Checks::SHAPE, ..*slot };
        filled.scope.reach = Reach::Selectors;
        filled.with_hits(&glance.hits.unwrap_or_default(), |slot| {
            if !slot.hits.effects.has(Effects::REDACT) {
                slot.audit(|audit| {
                    audit.note_change(slot.path(None), ChangeKind::Replaced, rule.into())
                });
            }
            send(Part { slot, source: &Rewrapped(&tags, &value) })
        })
    }

    fn is_default(self, frame: &Frame<'_>) -> bool {
        let (run, Some(name)) = (self.slot.run, self.slot.label) else { return false };
        let owners = frame.owner_names();
        let mut defaults =
            owners.iter().flat_map(|owner| run.rules.defaults(owner, name)).peekable();
        if defaults.peek().is_none() || self.is_dropped_by_tag() {
            return false;
        }
        defaults.any(|default| {
            // A larger value differs. To stop there keeps the work linear in a recursive type.
            let mut start = Start { tape: Tape::default(), room: default.count_values() };
            let read = self.unfiltered(|part| {
                let mut slot = *part.slot;
                slot.scope.sorting = Sorting::Sets;
                Part { slot: &slot, ..part }.read(Out::Push(&mut (&mut start as _)))
            });
            let value =
                read.and_then(|_| start.tape.value().map(|it| it.to_exact_value()).transpose());
            value.is_ok_and(|value| value.as_ref() == Some(default))
        })
    }

    /// A value that its tag or its type drops is never evaluated.
    fn is_dropped_by_tag(self) -> bool {
        let matcher = self.slot.run.rules.matcher();
        (matcher.tag_effects() | matcher.value_effects()).has(Effects::EXCLUDE)
            && self.is_dropped_by(Checks::NOTHING, &mut Glance::default())
    }

    fn is_dropped_by(self, checks: Checks, glance: &mut Glance<'_>) -> bool {
        let slot = &Slot { hits: Hits::none(), ..*self.slot };
        let checks = checks | slot.checks.only(Checks::TYPES);
        !Part { slot, ..self }.glance(checks, glance).is_sent()
    }

    /// Calls `read` with this value as a root with no rules. An error has its path from there.
    pub(super) fn unfiltered<R>(self, read: impl FnOnce(Part<'_>) -> Result<R>) -> Result<R> {
        let sealed = self.slot.sealed(Reach::Nothing, self.slot.type_as_noted()).for_format(true);
        let (slot, _note) = (&Slot { parent: None, label: None, ..sealed }, ValueNote::keep());
        read(Part { slot, ..self }).map_err(|error| slot.run.recover(error))
    }

    /// The value as a tree for a rule. It remembers its tags if anything may look for them.
    pub(super) fn to_tree(self, keeps_own_tags: bool) -> Result<Value> {
        let run = self.slot.run;
        let remembers = run.rules.selects_tags() || run.is_repr() || run.is_overheard();
        let mut tree = Builder::root(remembers, keeps_own_tags);
        self.read(Out::Tree(&mut tree))?;
        Ok(tree.into_root())
    }
}

pub(super) enum Ruling {
    Keep,
    Drop(Reason),
    Replace(Box<(&'static str, Value)>),
}

/// The engine's side of a [`Field`].
struct Member<'a> {
    part: Part<'a>,
    frame: &'a Frame<'a>,
    tags: RefCell<LooseTags>,
}

impl Inspect for Member<'_> {
    fn name(&self) -> Option<&str> {
        match self.part.slot.at.key {
            Key::Entry(entry) if entry.form == KeyForm::Odd => None,
            _ => self.part.slot.label,
        }
    }

    fn owner(&self) -> Option<&str> {
        self.frame.owner_names().first().copied()
    }

    fn type_name(&self) -> &'static str {
        // A map lends its values, where a struct sends them as they are.
        let is_lent = matches!(self.part.slot.at.key, Key::Entry(it) if it.form != KeyForm::Field);
        as_declared(self.part.slot.type_as_noted()(), is_lent)
    }

    fn path(&self) -> Path {
        self.part.slot.path(None)
    }

    fn has_tag(&self, tag: &str) -> bool {
        let mut glance = Glance { wanted: Some(tag), ..Glance::default() };
        self.part.is_dropped_by(Checks::NOTHING, &mut glance);
        glance.has_found()
    }

    fn is_none(&self) -> bool {
        self.part.is_dropped_by(Checks::NONE, &mut Glance::default())
    }

    fn is_empty(&self) -> bool {
        self.part.is_dropped_by(Checks::EMPTY, &mut Glance::default())
    }

    fn value(&self) -> Result<Value> {
        if self.part.is_dropped_by_tag() {
            return Ok(Value::None);
        }
        let mut value = self.part.unfiltered(|part| part.to_tree(false))?;
        self.tags.borrow_mut().take_from(&mut value);
        Ok(value)
    }
}

/// Records a value, and fails once it has more leaves and containers than there is room for.
struct Start {
    tape: Tape,
    room: usize,
}

impl Start {
    fn take_one(&mut self) -> Result<&mut Tape> {
        self.room =
            self.room.checked_sub(1).ok_or_else(|| Error::custom("larger than the default"))?;
        Ok(&mut self.tape)
    }
}

impl Sink for Start {
    fn leaf(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        self.take_one()?.leaf(at, leaf)
    }

    fn open(&mut self, at: &At<'_>, container: &Container) -> Result<()> {
        self.take_one()?.open(at, container)
    }

    fn close(&mut self, kind: &Kind) -> Result<()> {
        self.tape.close(kind)
    }
}
