//! Rewords the error of a type that has refused the patched tree. serde's own text has the source's
//! names, hidden ones among them, and a type's own may quote any value.

use crate::base::error::{Error, ErrorKind};
use crate::base::path::{Path, Segment};
use crate::base::text::Quoted;
use crate::patch::body::edit::Edit;
use crate::patch::refusal;
use crate::rules::Rules;

/// The edits on the way to `path`, as far as the body has any. The first is the body itself.
pub(in crate::patch) fn follow<'e, 'a>(body: &'e Edit<'a>, path: &[Segment]) -> Vec<&'e Edit<'a>> {
    let mut steps = path.iter();
    let next = |edit: &&'e Edit<'a>| {
        steps.next().and_then(|step| edit.parts.iter().find(|it| it.source == *step))
    };
    std::iter::successors(Some(body), next).collect()
}

/// Gives `error` the path of these edits, in the client's names.
pub(in crate::patch) fn place(error: Error, edits: &[&Edit<'_>]) -> Error {
    error.at(Path::from_root(edits.iter().skip(1).map(|it| it.name.clone())))
}

pub(in crate::patch) fn reword(error: &Error, body: &Edit<'_>, rules: &Rules) -> Error {
    let mut edits = follow(body, &error.path().to_segments());
    let (last, message) = (edits[edits.len() - 1], error.message());
    // The type has read a key that its old value did not write: an alias, or a write-only field.
    let is_stranger = |outer: &Edit<'_>, edit: &Edit<'_>| {
        outer
            .old
            .is_some_and(|it| it.forms.fields && it.members.iter().len() > 1 && !outer.is_in_list)
            && edit.old.is_none()
            && edit.name.name().is_some()
            && !edit.may_be_write_only(rules)
    };
    if let Some(at) = edits.windows(2).position(|pair| is_stranger(pair[0], pair[1])) {
        return unknown(&edits[..at + 2]);
    }
    let has_unknown = message.starts_with("unknown field ");
    if has_unknown || error.field_that_is("duplicate").is_some() {
        let is_at_fault = |it: &Edit<'_>| match it.source.name() {
            Some(name) if has_unknown => {
                message.starts_with(&format!("unknown field {};", Quoted(name)))
            }
            name => name.is_some() && it.old.is_none() && name != error.field_that_is("duplicate"),
        };
        if !(has_unknown && is_at_fault(last)) {
            descend(&mut edits, &is_at_fault);
        }
        return unknown(&edits);
    }
    if let Some(field) = error.field_that_is("missing") {
        return missing(field, edits, rules);
    }
    let reworded = match error.kind() {
        _ if message.starts_with("unknown variant") => {
            Error::new(ErrorKind::TypeMismatch, "unknown variant")
        }
        ErrorKind::TypeMismatch | ErrorKind::TooDeep => error.summary(),
        _ => Error::new(ErrorKind::TypeMismatch, "the type does not take this value"),
    };
    place(reworded, &edits)
}

/// Adds the way to the nearest edit further in that is `wanted`, and says whether there is one.
fn descend<'e, 'a>(edits: &mut Vec<&'e Edit<'a>>, wanted: &dyn Fn(&Edit<'_>) -> bool) -> bool {
    let parts = &edits[edits.len() - 1].parts;
    if let Some(found) = parts.iter().find(|it| wanted(it)) {
        edits.push(found);
        return true;
    }
    parts.iter().any(|part| {
        edits.push(part);
        descend(edits, wanted) || edits.pop().is_none()
    })
}

fn unknown(edits: &[&Edit<'_>]) -> Error {
    let error = match edits {
        [.., Edit { old: Some(outer), .. }, key] => {
            refusal::unknown(key.name.name().unwrap_or_default(), outer)
        }
        _ => Error::new(ErrorKind::UnknownKey, "unknown key"),
    };
    place(error, edits)
}

/// A field is named only if that is sure to be no secret.
fn missing(field: &str, mut edits: Vec<&Edit<'_>>, rules: &Rules) -> Error {
    let outer = edits[edits.len() - 1];
    if descend(&mut edits, &|it| it.source.name() == Some(field) && it.value.is_null()) {
        return place(Error::new(ErrorKind::MissingKey, "this member cannot be removed"), &edits);
    }
    let reach = outer.reach.step(rules, &Segment::member(field));
    let name = reach.shown_name(rules, field);
    let is_open = outer.old.is_some_and(|it| it.open_names().any(|it| it == name))
        || !outer.reach.may_hide_inside(rules)
        || reach.is_named_by_include(rules) && !rules.drops_by_value();
    let error = match (reach.is_hidden(rules), is_open) {
        (true, _) => refusal::needs_hidden(),
        (_, true) => Error::new(ErrorKind::MissingKey, format_args!("missing field `{name}`")),
        _ => Error::new(ErrorKind::MissingKey, "this value lacks a member that it needs"),
    };
    place(error, &edits)
}
