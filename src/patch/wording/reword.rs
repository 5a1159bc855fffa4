//! Rewords the error of a type that has refused the patched tree. serde's own text has the source's
//! names, hidden ones among them, and a type's own may quote any value.

use crate::base::error::{Cause, Error, ErrorKind};
use crate::base::path::Segment;
use crate::base::text::Quoted;
use crate::patch::body::edit::Edit;
use crate::patch::body::path_rules::literal_names;
use crate::patch::body::trail::Trail;
use crate::patch::refusal;
use crate::rules::Rules;
use crate::selector::Effects;

/// Gives `error`, whose path has the source's names, the path in the body that leads there.
pub(in crate::patch) fn in_body_names<'a>(
    error: Error,
    rules: &'a Rules,
    body: &Edit<'a>,
) -> Error {
    Trail::along(rules, body, error.path(), |it| &it.source).0.place(error)
}

pub(in crate::patch) fn reword<'a>(error: &Error, rules: &'a Rules, body: &Edit<'a>) -> Error {
    if let Some(unknown) = stranger(error, rules, body) {
        return unknown;
    }
    let (mut trail, last) = Trail::along(rules, body, error.path(), |it| &it.source);
    let reworded = match (error.cause(), error.kind()) {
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
            let is_alias =
                |it: &Edit<'_>| it.old.is_none() && it.source.name().is_some_and(|it| it != field);
            descend(&mut trail, last, &is_alias);
            refusal::unknown()
        }
        (Cause::MissingField(field), _) => missing(field, &mut trail, last),
        (Cause::UnknownVariant(variants), _) => unknown_variant(variants, &trail),
        (_, ErrorKind::TypeMismatch | ErrorKind::TooDeep) => error.summary(),
        _ => refusal::not_taken(),
    };
    trail.place(reworded)
}

/// The error for a key on the way to `error` that the type has read, though the old struct did not
/// write it: an alias, or a field that serde never writes.
fn stranger<'a>(error: &Error, rules: &'a Rules, body: &Edit<'a>) -> Option<Error> {
    let (mut trail, mut outer) = (Trail::new(rules, body), body);
    for step in error.path().segments() {
        let edit = outer.parts.iter().find(|it| it.source == *step)?;
        trail.push(edit, None);
        let tells_all_fields = outer
            .old
            .is_some_and(|it| it.forms.fields && it.members.iter().len() > 1 && !outer.is_in_list);
        if tells_all_fields
            && edit.old.is_none()
            && step.name().is_some()
            && !trail.may_be_never_written()
        {
            return Some(trail.place(refusal::unknown()));
        }
        outer = edit;
    }
    None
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

/// A field is named only if that is sure to be no secret.
fn missing<'a>(field: &str, trail: &mut Trail<'a>, outer: &Edit<'a>) -> Error {
    if descend(trail, outer, &|it| it.source.name() == Some(field) && it.value.is_null()) {
        return Error::new(ErrorKind::MissingKey, "this member cannot be removed");
    }
    let member = trail.path_rules().step(&Segment::member(field));
    if member.is_hidden {
        return refusal::needs_hidden();
    }
    let is_open =
        trail.old().and_then(|it| it.member_from(field)).is_some_and(|it| it.is_open_field())
            || !trail.path_rules().may_hide_inside()
            || member.is_named_by_include() && !trail.rules.drops_by_value();
    if !is_open || trail.is_masked() {
        return Error::new(ErrorKind::MissingKey, "this value lacks a member that it needs");
    }
    let name = member.shown_name(field, true);
    Error::new(ErrorKind::MissingKey, format_args!("missing field `{name}`"))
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
