//! The decision about one member or item: the four steps of a policy.

use super::inspect::Inspector;
use super::label::Label;
use super::look::{Head, Want};
use super::place::{Place, Scope};
use super::site::Source;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Depth;
use crate::conventions::protocol;
use crate::conventions::type_name::{Origin, TypeName};
use crate::policy::{Action, ChangeKind, Effect, Effects, Field, Hits, Owner, State};
use crate::tag::{NO_REPR, SECRET};
use crate::value::Value;

#[derive(Default)]
pub(super) struct Plan {
    pub(super) hits: Hits,
    /// The matcher's state inside, if it is not the parent's.
    state: Option<State>,
    /// Whether an include matches here or further up.
    included: bool,
    /// Whether the value rules apply.
    judged: bool,
    /// The rule that drops it, unless a selector does.
    dropped_by: Option<&'static str>,
    /// Whether the tag `secret` masks it.
    guarded: bool,
    pub(super) replacement: Option<Value>,
    pub(super) is_computed: bool,
}

/// What becomes of a member or item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Dropped,
    Masked,
    Kept,
}

impl Plan {
    /// The plan for a value that no step leads to.
    pub(super) fn stay(place: &Place) -> Self {
        Self { included: place.included, ..Self::default() }
    }

    /// Step 1, as far as the path can tell.
    pub(super) fn select(&mut self, place: &Place, label: Label<'_>) {
        let matcher = &place.rules().matcher;
        self.state = match label {
            Label::Item(position) => matcher.item(&place.state, position, &mut self.hits),
            Label::Field(name) | Label::Entry { text: name, .. } => {
                matcher.member(&place.state, name, &mut self.hits)
            }
        };
        self.included = place.included || self.hits.effects.has(Effects::INCLUDE);
        let below = self.state.as_ref().unwrap_or(&place.state).below;
        if !self.included && !below.has(Effects::INCLUDE) && !matcher.includes_anywhere() {
            self.dropped_by = Some("include");
        }
        if place.scope.picks && label.name() != Some(&place.run.picked.borrow()) {
            self.dropped_by = Some("this.get");
        }
        Self::track(place, label);
    }

    /// Makes `label` the last step of the path that rules and reports see.
    pub(super) fn track(place: &Place, label: Label<'_>) {
        if place.run.tracks_path && place.scope.selects {
            place.run.step_to(place.steps, label.segment());
        }
    }

    pub(super) fn fate(&self) -> Fate {
        if self.dropped_by.is_some() || self.hits.effects.has(Effects::EXCLUDE) {
            Fate::Dropped
        } else if self.guarded || self.hits.effects.has(Effects::REDACT) {
            Fate::Masked
        } else {
            Fate::Kept
        }
    }

    /// Step 2, for the user's rules and for defaults. They come before any look
    /// at the value, so that a filter can drop a field by name alone.
    pub(super) fn judge(&mut self, place: &Place, field: Judged<'_>) -> Result<()> {
        self.judged = place.scope.judges;
        let settings = &place.rules().settings;
        if !self.judged
            || self.fate() == Fate::Dropped
            || settings.judges.is_empty() && settings.defaults.is_empty()
        {
            return Ok(());
        }
        let inspector = Inspector { place, field };
        for (name, rule) in &settings.judges {
            match rule.decide(&Field(&inspector))? {
                Action::Keep => {}
                Action::Replace(value) => drop(self.replacement.get_or_insert(value)),
                Action::Skip => {
                    self.dropped_by = Some(name);
                    return Ok(());
                }
            }
        }
        if inspector.has_default_value() {
            self.dropped_by = Some("exclude_defaults");
        }
        Ok(())
    }

    fn needs_shape(&self, place: &Place) -> bool {
        let settings = &place.rules().settings;
        !self.included || self.judged && (settings.exclude_none || settings.exclude_empty)
    }

    /// How far the value must be looked at before its fate is known, if at all.
    pub(super) fn want(
        &self,
        place: &Place,
        source: TypeName,
        human_readable: bool,
    ) -> Option<Want> {
        let fate = self.fate();
        let may_have_tag = || Origin::of(source) == Origin::Hidden;
        // A masked field is entered only if it is plainly tagged, since the tag may drop it.
        let tags = match fate {
            Fate::Dropped => return None,
            Fate::Kept if place.selects_tags() => true,
            Fate::Masked
                if place.selects_tags()
                    && place.rules().matcher.tag_effects().has(Effects::EXCLUDE) =>
            {
                may_have_tag()
            }
            _ => place.scope.guards && may_have_tag(),
        };
        let emptiness = self.judged && place.rules().settings.exclude_empty;
        let want = Want { inside: tags || emptiness || !self.included, emptiness, human_readable };
        (tags || self.needs_shape(place)).then_some(want)
    }

    /// Takes in the tags of a newtype, and says whether the value inside still matters.
    pub(super) fn tag(&mut self, place: &Place, newtype: &str) -> bool {
        for tag in protocol::tags(newtype) {
            if place.scope.selects {
                place.rules().matcher.match_tag(tag, &mut self.hits);
            }
            self.guarded |= place.scope.guards && tag == SECRET;
            if place.scope.guards && tag == NO_REPR {
                self.dropped_by = Some(NO_REPR);
            }
        }
        self.included |= self.hits.effects.has(Effects::INCLUDE);
        match self.fate() {
            Fate::Dropped => false,
            Fate::Masked => self.needs_shape(place),
            Fate::Kept => true,
        }
    }

    /// The rest of steps 1 and 2, once the value has been looked at.
    pub(super) fn settle(&mut self, place: &Place, head: Result<Head>) -> Result<()> {
        let settings = &place.rules().settings;
        let head = match (head, self.fate()) {
            (_, Fate::Dropped) | (Err(_), Fate::Masked) => return Ok(()),
            (head, _) => head?,
        };
        self.dropped_by = if !self.included && !matches!(head, Head::Container { .. }) {
            Some("include")
        } else if self.judged && settings.exclude_none && head == Head::None {
            Some("exclude_none")
        } else if self.judged && settings.exclude_empty && head.is_empty() {
            Some("exclude_empty")
        } else {
            None
        };
        Ok(())
    }

    /// The final fate, which is also noted for `explain`. The place of the plan is `steps` deep.
    pub(super) fn conclude(&self, place: &Place, steps: usize) -> Result<Fate> {
        let fate = self.fate();
        if fate == Fate::Kept && self.hits.effects.has(Effects::UNSURE) {
            return Err(unsure());
        }
        if place.run.audit.is_some() && place.scope.selects {
            self.report(place, steps, fate);
        }
        Ok(fate)
    }

    #[cold]
    fn report(&self, place: &Place, steps: usize, fate: Fate) {
        let by = |effects| place.rules().hit(&self.hits, effects).map(ToString::to_string);
        let note = |kind, rule| note_change(place, steps, kind, rule);
        match fate {
            Fate::Dropped => {
                let rule = by(Effects::EXCLUDE).next().or(self.dropped_by.map(String::from));
                note(ChangeKind::Dropped, rule.unwrap_or_default());
            }
            Fate::Masked => {
                note(ChangeKind::Masked, by(Effects::REDACT).next().unwrap_or_default())
            }
            Fate::Kept => {
                let replaced = self.replacement.as_ref().map(|_| "rule".to_owned());
                replaced
                    .into_iter()
                    .chain(by(Effects::TRANSFORM))
                    .for_each(|rule| note(ChangeKind::Replaced, rule));
            }
        }
        if let Some(audit) = &place.run.audit {
            audit.borrow_mut().note_hits(&self.hits);
        }
    }

    /// Step 4, for `rename`: the new name, and the rule as a report gives it.
    pub(super) fn new_name<'p>(
        &self,
        place: &'p Place,
    ) -> Option<(&'static str, &'p dyn ToString)> {
        if !self.hits.effects.has(Effects::RENAME) {
            return None;
        }
        let last = place.rules().hit(&self.hits, Effects::RENAME).last()?;
        match last.effect {
            Effect::Rename(name) => Some((name, last)),
            _ => None,
        }
    }

    /// The place `steps` further in, or `None` if that is no different.
    pub(super) fn inner_place(&mut self, place: &Place, steps: usize) -> Option<Place> {
        let judges = place.scope.judges && self.replacement.is_none();
        let same = self.state.is_none()
            && self.included == place.included
            && judges == place.scope.judges
            && !(place.scope.root || place.scope.picks || place.run.tracks_path);
        if same {
            return None;
        }
        let state = self.state.take().unwrap_or_else(|| place.state.clone());
        let scope =
            Scope { judges, root: place.scope.root && steps == 0, picks: false, ..place.scope };
        Some(place.inner(state, self.included, scope, steps))
    }
}

/// A field or map entry, as the value rules get it.
#[derive(Clone, Copy)]
pub(super) struct Judged<'a> {
    pub(super) label: Label<'a>,
    pub(super) owner: Option<Owner>,
    pub(super) depth: Depth,
    pub(super) source: &'a dyn Source,
}

pub(super) fn note_change(place: &Place, steps: usize, kind: ChangeKind, rule: String) {
    if let Some(audit) = &place.run.audit {
        audit.borrow_mut().note_change(place.run.path(steps), kind, rule);
    }
}

#[cold]
fn unsure() -> Error {
    Error::new(
        ErrorKind::Unsupported,
        "a type selector may name this field, but its struct has `flatten` and stands behind \
         serialize_with or a trait object, which hides the struct's name; select the field by its \
         path instead, as in **.name",
    )
}
