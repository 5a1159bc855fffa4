//! Adds the nearest field to the error for an unknown key, if that field is sure to be no secret.

use compact_str::CompactString;

use crate::base::error::{Cause, Error};
use crate::base::nearest::nearest;
use crate::base::path::Segment;
use crate::convert::unknown_key;
use crate::patch::body::edit::Edit;
use crate::patch::body::trail::Trail;
use crate::patch::judge::trial::{Finding, NO_FIELD, Trials};
use crate::patch::view::client_view::ClientView;
use crate::rules::Rules;
use crate::tools::paths::part_mut;
use crate::value::Value;

/// A value in which to look for the struct: the old one, or the new.
pub(in crate::patch) type Sample<'s> = (&'s ClientView<'s>, &'s Trials<'s>);

/// `error` has its path in the body's names.
pub(in crate::patch) fn with_hint<'a>(
    error: Error,
    rules: &'a Rules,
    body: &Edit<'a>,
    samples: &[Sample<'_>],
) -> Error {
    let (mut trail, _) = Trail::along(rules, body, error.path(), |it| &it.name);
    let Some(key) = error.path().innermost_first().next().and_then(Segment::name) else {
        return error;
    };
    trail.pop();
    match samples.iter().find_map(|sample| nearest_field(key, &trail, *sample)) {
        Some(field) => unknown_key(key, [field.as_str()].into_iter()).at(error.path().clone()),
        None => error,
    }
}

/// The nearest field to `key` that the struct at the end of `trail` shows, or would if it were set.
fn nearest_field(
    key: &str,
    trail: &Trail<'_>,
    (root, trials): Sample<'_>,
) -> Option<CompactString> {
    let path = trail.sources();
    let is_masked = |len| root.at(&path[..len]).is_some_and(|it| it.shown_as.is_some());
    if trail.is_masked() || (0..=path.len()).any(is_masked) {
        return None;
    }
    let view = root.at(&path).filter(|it| it.forms.is_struct())?;
    let path_rules = |source: &str| trail.path_rules().step(&Segment::member(source));
    // Each field by the name that goes out, with its source.
    let written =
        view.members.iter().filter(|(_, it)| !it.is_entry && !it.is_computed && !it.is_hidden);
    let mut fields: Vec<_> =
        written.map(|(name, it)| (CompactString::from(*name), it.source)).collect();
    for source in declared_fields(trials, &path).iter().filter(|it| view.member_from(it).is_none())
    {
        fields.push((path_rules(source).shown_name(source, true), source));
    }
    loop {
        let name = nearest(key, fields.iter().map(|(name, _)| name.as_str()))?;
        let (name, source) = fields.remove(fields.iter().position(|(other, _)| other == name)?);
        let is_shown = || {
            trials.find(&[&path, &[Segment::member(source)][..]].concat(), view.type_name)
                == Finding::Shown
        };
        if name != key
            && (view.member_from(source).is_some_and(ClientView::is_open_field) || is_shown())
        {
            return Some(name);
        }
    }
}

/// The names that the struct at `path` gives serde when it is read. Aliases are among them.
fn declared_fields(trials: &Trials<'_>, path: &[Segment]) -> &'static [&'static str] {
    let (mut tree, mut key) = (trials.tree.clone(), Value::from(NO_FIELD));
    key.require();
    let Some(dict) = path.iter().try_fold(&mut tree, part_mut).and_then(Value::as_dict_mut) else {
        return &[];
    };
    dict.insert(key, Value::None);
    match trials.trips.read(&tree).map_err(|error| error.cause()) {
        Err(Cause::UnknownField(fields)) => fields,
        _ => &[],
    }
}
