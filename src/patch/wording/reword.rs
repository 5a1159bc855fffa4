//! Rewords the error of a type that has refused the patched tree. serde's own text has the source's
//! names, hidden ones among them, and a type's own may quote any value.

use super::Wording;
use crate::base::error::{Cause, Error, ErrorKind};
use crate::base::path::{Path, Segment};
use crate::base::text::Quoted;
use crate::patch::body::edit::{Edit, is_dict};
use crate::patch::body::path_rules::literal_names;
use crate::patch::body::trail::Trail;
use crate::patch::refusal;
use crate::patch::repair::Fault;
use crate::patch::view::client_view::ClientView;
use crate::selector::Effects;

impl<'a> Wording<'_, 'a> {
    /// The error for `fault`, unless it only follows from a member that was refused.
    pub(super) fn reword(&self, fault: &Fault) -> Option<Error> {
        let error = &fault.error;
        if let Some(unknown) = self.stranger(error) {
            return Some(unknown);
        }
        let (mut trail, last) = Trail::along(self.rules, self.body, error.path(), |it| &it.source);
        let beyond =
            error.path().segments().get(trail.len()).and_then(|it| it.name()).map(str::to_owned);
        let reworded = match (error.cause(), error.kind()) {
            _ if beyond.is_some_and(|name| last.fill(&name).is_some()) => refusal::bad_fill(),
            (Cause::UnknownField(_), _) => {
                let is_named = |it: &Edit<'_>| {
                    let quoted = |name| format!("unknown field {};", Quoted(name));
                    it.source.name().is_some_and(|name| error.message().starts_with(&quoted(name)))
                };
                if !is_named(last) {
                    descend(&mut trail, last, &is_named);
                }
                refusal::unknown()
            }
            (Cause::DuplicateField(field), _) => {
                descend(&mut trail, last, &|it| {
                    it.old.is_none() && it.source.name().is_some_and(|it| it != field)
                });
                refusal::unknown()
            }
            (Cause::MissingField(field), _) => self.missing(field, &mut trail, last)?,
            (Cause::UnknownVariant(variants), _) => unknown_variant(variants, &trail),
            (_, ErrorKind::TypeMismatch | ErrorKind::TooDeep) => error.summary(),
            _ if fault.is_safe && self.may_quote(error.path(), &trail) => {
                Error::new(ErrorKind::TypeMismatch, error.message())
            }
            _ => refusal::not_taken(),
        };
        Some(trail.place(reworded))
    }

    /// What the new value has at this path in the source's names.
    fn in_new(&self, path: &[Segment]) -> Option<&ClientView<'_>> {
        self.new?.0.at(path)
    }

    /// Whether the type's own message about the value at `path`, where `trail` leads, can be passed on.
    /// It must be a leaf of the body, and one that may stand in a log.
    fn may_quote(&self, path: &Path, trail: &Trail<'_>) -> bool {
        let (sources, value) = (trail.sources(), trail.value());
        let is_leaf = trail.len() == path.len() && !is_dict(value) && value.as_slice().is_none();
        let is_open_in = |root: &ClientView<'_>| {
            let mut way = (0..=sources.len()).map(|len| root.at(&sources[..len]));
            way.all(|it| it.is_some_and(|it| it.shown_as.is_none()))
                && root.at(&sources).is_some_and(|it| it.is_filled)
        };
        let may_be_masked = self.rules.matcher().effects_anywhere().has(Effects::HIDING)
            || self.rules.matcher().late_effects().has(Effects::HIDING)
            || !self.rules.settings.user_rules.is_empty();
        let is_open = !may_be_masked
            || self.old.into_iter().chain(self.new).any(|(root, _)| is_open_in(root));
        self.rules.has_writable
            && is_leaf
            && !trail.is_masked()
            && !trail.path_rules().possible_hits.effects.has(Effects::HIDING)
            && is_open
    }

    /// The error for a key on the way to `error` that the type has read, though the old struct did not
    /// write it: an alias, or a field that serde never writes.
    fn stranger(&self, error: &Error) -> Option<Error> {
        let (mut trail, mut outer) = (Trail::new(self.rules, self.body), self.body);
        for step in error.path().segments() {
            let edit = outer.parts.iter().find(|it| it.source == *step)?;
            trail.push(edit, None);
            let tells_all_fields = outer.old.is_some_and(|it| {
                it.forms.fields && it.members.iter().len() > 1 && !outer.is_in_list
            });
            if tells_all_fields
                && edit.old.is_none()
                && step.name().is_some()
                && !trail.may_be_never_written()
                && !self.is_unset_field(&trail, outer)
            {
                return Some(trail.place(refusal::unknown()));
            }
            outer = edit;
        }
        None
    }

    /// Whether the last stop is a field that shows once it is set. A `Serialize` that is written by
    /// hand may skip one with no word, and another variant has others.
    fn is_unset_field(&self, trail: &Trail<'_>, outer: &Edit<'_>) -> bool {
        let (path, owner) = (trail.sources(), outer.old.and_then(|it| it.type_name));
        self.in_new(&path).is_some_and(ClientView::is_open_field)
            || self.new.or(self.old).is_some_and(|(_, trials)| {
                trials.find(&path, owner).may_be_shown(trail.path_rules())
            })
    }

    /// A field is named only if that is sure to be no secret.
    fn missing(
        &self,
        field: &'static str,
        trail: &mut Trail<'a>,
        outer: &Edit<'a>,
    ) -> Option<Error> {
        if descend(trail, outer, &|it| {
            it.source.name() == Some(field) && (it.value.is_null() || it.refusal().is_some())
        }) {
            return trail
                .value()
                .is_null()
                .then(|| Error::new(ErrorKind::MissingKey, "this member cannot be removed"));
        }
        let step = Segment::member(field);
        let (member, made) =
            (trail.path_rules().step(&step), self.in_new(&[trail.sources(), vec![step]].concat()));
        let known = made.or_else(|| trail.old()?.member_from(field));
        let is_hidden = member.is_hidden || known.is_some_and(|it| it.is_hidden);
        let is_locked = !member.may_be_written()
            || made.is_some_and(|it| !it.is_writable && !it.forms.has_members());
        let error = if is_locked || is_hidden && (self.rules.has_writable || self.old.is_none()) {
            return Some(refusal::needs_fill(field));
        } else if is_hidden {
            refusal::needs_hidden()
        } else if !trail.is_masked()
            && (known.is_some_and(ClientView::is_open_field)
                || !member.needs_value()
                || member.is_named_by(Effects::WRITABLE)
                || member.is_named_by(Effects::INCLUDE) && !self.rules.drops_by_value())
        {
            refusal::missing(&member.shown_name(field, true))
        } else {
            Error::new(ErrorKind::MissingKey, "this value lacks a member that it needs")
        };
        Some(error.caused_by(Cause::MissingField(field)))
    }
}

/// Adds the way to the nearest edit inside `outer` that is `wanted`, and says whether there is one.
fn descend<'a>(
    trail: &mut Trail<'a>,
    outer: &Edit<'a>,
    wanted: &dyn Fn(&Edit<'_>) -> bool,
) -> bool {
    if let Some(found) = outer.parts.iter().find(|it| wanted(it)) {
        trail.push(found, None);
        return true;
    }
    outer.parts.iter().any(|part| {
        trail.push(part, None);
        let is_found = descend(trail, part, wanted);
        if !is_found {
            trail.pop();
        }
        is_found
    })
}

/// Lists the variants that the policy shows.
fn unknown_variant(variants: &[&str], trail: &Trail<'_>) -> Error {
    // A selector may start at an enum whose name is not known here.
    let is_excluded = |variant: &str| {
        let matcher = trail.rules.matcher();
        literal_names(trail.rules, Effects::EXCLUDE).any(|it| matcher.is_same_name(it, variant))
    };
    let shown =
        variants.iter().filter(|it| !trail.is_masked() && !is_excluded(it)).filter_map(|variant| {
            let path_rules = trail.path_rules().step(&Segment::member(variant));
            (!path_rules.is_hidden).then(|| path_rules.shown_name(variant, false))
        });
    let shown: Vec<_> = shown.collect();
    let list = if shown.is_empty() {
        String::new()
    } else {
        format!("; the variants are: {}", shown.join(", "))
    };
    Error::new(ErrorKind::TypeMismatch, format_args!("unknown variant{list}"))
}
