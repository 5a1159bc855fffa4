//! Where a value stands.
//!
//! Places and frames live on the stack, and each links to the one around it. So a path costs
//! nothing until an error or a rule asks for it.

use super::checks::Checks;
use super::frame::{Frame, Role};
use super::run::Run;
use super::scope::{ActiveRules, Scope, Sorting};
use super::target::Target;
use crate::base::limits::Depth;
use crate::base::path::{Path, Segment};
use crate::conventions::type_name::TypeName;
use crate::engine::write::trace::{Outcome, Reason, TraceId};
use crate::event::{At, Key, Name};
use crate::rules::State;
use crate::selector::{Effects, Hits};

/// One value, before and while it is read.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub(crate) run: &'a Run<'a>,
    pub(in crate::engine) parent: Option<&'a Frame<'a>>,
    /// The member's name in the source.
    pub(in crate::engine) label: Option<&'a str>,
    /// Its key, wrappers and Rust type, which are written with its first event.
    pub(crate) at: At<'a>,
    /// How far the selectors have got at this value.
    pub(in crate::engine) state: &'a State,
    /// The selectors that have matched it so far.
    pub(in crate::engine) hits: &'a Hits,
    /// The value's entry in the trace, if the conversion keeps one.
    pub(in crate::engine) traced: Option<TraceId>,
    pub(in crate::engine) depth: Depth,
    pub(in crate::engine) checks: Checks,
    pub(in crate::engine) scope: Scope,
}

impl<'a> Place<'a> {
    #[inline]
    pub(crate) fn root(run: &'a Run<'a>, type_name: TypeName) -> Self {
        let sorting = match run.target {
            _ if run.rules.settings.sort_keys => Sorting::SetsAndKeys,
            Target::Diff(_) => Sorting::Sets,
            _ => Sorting::Nothing,
        };
        Self {
            run,
            parent: None,
            label: None,
            at: At { type_name, ..At::BARE },
            state: run.rules.table.root(),
            hits: Hits::none(),
            traced: matches!(run.target, Target::Trace(_)).then_some(TraceId::ROOT),
            depth: run.rules.depth,
            checks: run.on_parts
                | Checks::TEST.when(run.rules.table.root().position.has_conditions)
                | Checks::NOT_INCLUDED.when(run.rules.has_include),
            scope: Scope { active: ActiveRules::All, sorting, is_readable: true },
        }
    }

    /// The same place, for a value that no selector and no check applies to.
    pub(in crate::engine) fn without_rules(
        &self,
        active: ActiveRules,
        type_name: TypeName,
    ) -> Self {
        Self {
            at: At { type_name, ..At::BARE },
            state: self.run.rules.table.without_rules(),
            hits: Hits::none(),
            traced: None,
            checks: Checks::empty(),
            scope: Scope { active, sorting: Sorting::Nothing, is_readable: self.scope.is_readable },
            ..*self
        }
    }

    pub(crate) fn with_at(&self, at: At<'a>) -> Self {
        Self { at, ..*self }
    }

    /// The same place, for a format that is human-readable or not.
    pub(crate) fn for_format(&self, is_readable: bool) -> Self {
        Self { scope: Scope { is_readable, ..self.scope }, ..*self }
    }

    /// How many more containers may nest here. It falls by one with each container, so an output
    /// can tell from it which container a value is in.
    pub(crate) fn depth_left(&self) -> u32 {
        self.depth.containers()
    }

    /// Updates the checks, now that selectors with these effects have matched.
    #[inline]
    pub(in crate::engine) fn take_effects(&mut self, effects: Effects) {
        self.checks |= Checks::TEST.when(effects.has(Effects::TEST));
        if effects.has(Effects::INCLUDE) {
            self.checks = self.checks - Checks::NOT_INCLUDED - Checks::DROP_IF_LEAF;
        }
        if effects.has(Effects::REDACT | Effects::GUARD) {
            self.checks = self.checks - Checks::PAST_MASK;
        }
        self.checks |= Checks::HAS_EFFECT
            .when(effects.has(Effects::HIDING | Effects::GUARD | Effects::UNSURE));
    }

    /// Sets [`Checks::INNER_MATCH`] if `more`, which match a tag or a string, bring the value's
    /// first transform.
    #[inline]
    pub(in crate::engine) fn note_inner_match(&mut self, more: &Hits) {
        let transforms = |hits: &Hits| hits.effects.has(Effects::TRANSFORM);
        self.checks |= Checks::INNER_MATCH.when(transforms(more) && !transforms(self.hits));
    }

    /// Calls `then` with this place, after `more` selectors have matched its tags or its type.
    #[inline]
    pub(in crate::engine) fn with_hits<R>(
        &self,
        more: &Hits,
        then: impl FnOnce(&Place<'_>) -> R,
    ) -> R {
        let both = (!self.hits.effects.is_empty()).then(|| self.hits.with(more));
        let mut place = Place { hits: both.as_ref().unwrap_or(more), ..*self };
        let name = self.note_hits(more, place.hits).map(Name::new);
        place.take_effects(more.effects);
        place.at.key = name.as_ref().map_or(self.at.key, Key::Field);
        then(&place)
    }

    /// Tells the trace and the parent that `more` selectors have matched late, and returns the new
    /// name if one of them is a `rename`. `all` is the earlier hits together with `more`.
    ///
    /// A masked member is not renamed by a tag inside it: only some outputs read that far, and the
    /// name must be the same in all.
    #[inline]
    pub(in crate::engine) fn note_hits(&self, more: &Hits, all: &Hits) -> Option<&'static str> {
        let renames = more.effects.has(Effects::RENAME)
            && !self.hits.effects.has(Effects::REDACT)
            && self.label.and(self.at.key.text()).is_some();
        let rename = renames.then(|| self.run.rules.table.last_rename(all)).flatten();
        if let (Some((selection, _)), Some(parent)) = (rename, self.parent) {
            parent.late_rename.set(Some(selection));
        }
        self.run.note(self.traced, |it| {
            it.add_hits(more);
            if let Some((_, name)) = rename {
                it.set_name(name);
            }
        });
        rename.map(|(_, name)| name)
    }

    /// Whether a mask goes out in place of the value. Not in a diff, which reads the value to learn
    /// whether it has changed, and masks it afterwards in `decide/hooks.rs`.
    #[inline]
    pub(in crate::engine) fn is_masked(&self) -> bool {
        self.hits.effects.has(Effects::REDACT | Effects::GUARD)
            && !self.checks.intersects(Checks::PAST_MASK)
            && !self.run.is_diff()
    }

    /// Whether a hook gets the value, with its wrappers, as a tree.
    #[inline]
    pub(crate) fn is_hooked(&self) -> bool {
        self.checks.intersects(Checks::IN_RECORD)
            || self.hits.effects.has(Effects::TRANSFORM | Effects::REDACT) && !self.is_masked()
    }

    #[inline]
    pub(in crate::engine) fn note_dropped(&self, reason: Reason) {
        self.run.note(self.traced, |it| it.outcome = Outcome::Dropped(reason));
    }

    /// The containers around this value, innermost first.
    pub(crate) fn frames(&self) -> impl Iterator<Item = &'a Frame<'a>> + use<'a> {
        std::iter::successors(self.parent, |frame| frame.place.parent)
    }

    pub(in crate::engine) fn path(&self) -> Path {
        let (mut path, mut label) = (Path::default(), self.label);
        for frame in self.frames() {
            if frame.role != Role::CborTag {
                path.prepend(label.map_or(Segment::Item(frame.position()), Segment::member));
                if let Some(id) = frame.kind.variant() {
                    path.prepend(Segment::member(id.name));
                }
            }
            label = frame.place.label;
        }
        path
    }
}
