//! Finds out whether an unfilled member would be hidden, by filling it with a sample.
//!
//! A tag, a type or a filter drops a member only when serde offers it, and `skip_serializing_if`
//! keeps serde from that. If a client could clear such a secret just when it is unset, it would
//! learn that much.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::base::error::{Cause, Result};
use crate::base::path::Segment;
use crate::patch::body::path_rules::PathRules;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::survey::Survey;
use crate::rules::Rules;
use crate::tools::paths::{part_mut, remove, set};
use crate::tools::update::RoundTrips;
use crate::value::{Dict, Value};

/// A key that no struct has as a field.
const NO_FIELD: &str = "\0";

/// Reads a tree as the type, and surveys the result.
pub(in crate::patch) type Surveyor<'a> = &'a dyn Fn(&Value) -> Result<Survey>;

/// What has become of a member that was filled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::patch) enum Finding {
    Shown,
    Hidden,
    /// It is no field, and has gone into a flattened map.
    Entry {
        is_hidden: bool,
    },
    /// The type takes a sample and writes no such member: an unknown key, an alias, or a field that
    /// serde never writes.
    Unwritten,
    /// The type reads the member and takes no sample, as a `Url` does not.
    Unfillable,
    /// The body has used up its trials.
    Unknown,
}

impl Finding {
    /// Whether the member is a field that goes out when it is set, as far as anything tells.
    pub(in crate::patch) fn may_be_shown(self, path_rules: &PathRules<'_>) -> bool {
        self == Self::Shown
            || self == Self::Unfillable && !path_rules.is_hidden && !path_rules.needs_value()
    }
}

/// The trials on one tree: the old value's, or the one that the body has made.
pub(in crate::patch) struct Trials<'a> {
    rules: &'a Rules,
    pub(in crate::patch) tree: &'a Value,
    pub(in crate::patch) trips: &'a RoundTrips<'a>,
    survey: Surveyor<'a>,
    /// By the struct's name and the field's.
    found: RefCell<HashMap<(&'static str, Segment), Finding>>,
}

impl<'a> Trials<'a> {
    pub(in crate::patch) fn new(
        rules: &'a Rules,
        tree: &'a Value,
        trips: &'a RoundTrips<'a>,
        survey: Surveyor<'a>,
    ) -> Self {
        Self { rules, tree, trips, survey, found: RefCell::default() }
    }

    /// Fills the member at `path`, which belongs in a struct named `owner`.
    pub(in crate::patch) fn find(&self, path: &[Segment], owner: Option<&'static str>) -> Finding {
        let key = owner.filter(|it| !it.is_empty()).zip(path.last().cloned());
        if let Some(known) = key.as_ref().and_then(|key| self.found.borrow().get(key).copied()) {
            return known;
        }
        let finding = self.fill(path).0;
        self.found.borrow_mut().extend(key.map(|key| (key, finding)));
        finding
    }

    /// Whether some sample makes the member at `path` appear.
    pub(in crate::patch) fn can_fill(&self, path: &[Segment]) -> bool {
        let has_member =
            |tree: Value| path.iter().try_fold(&tree, Value::part).is_some_and(|it| !it.is_null());
        let mut results = (0..).map_while(|n| self.trips.try_with(self.tree, path, sample(n)?));
        results.any(|result| result.is_ok_and(has_member))
    }

    /// Whether the struct at `path` would put all these keys into a flattened map, and show them.
    /// One trial answers for all of them.
    pub(in crate::patch) fn shows_as_entries(&self, path: &[Segment], keys: &[&str]) -> bool {
        let probe = [path, &[Segment::member(NO_FIELD)]].concat();
        let (Finding::Entry { .. }, mut tree) = self.fill(&probe) else { return false };
        let Some(sample) = remove(&mut tree, &probe) else { return false };
        let Some(dict) = path.iter().try_fold(&mut tree, part_mut).and_then(Value::as_dict_mut)
        else {
            return false;
        };
        dict.extend(keys.iter().map(|&key| (key, sample.clone())));
        self.trips.take_trial(&tree)
            && (self.survey)(&tree).is_ok_and(|survey| {
                let root = ClientView::of(&survey, self.rules);
                let is_shown = |entry: &ClientView<'_>| entry.is_entry && !entry.is_hidden;
                root.at(path).is_some_and(|it| {
                    keys.iter().all(|key| it.member_from(key).is_some_and(is_shown))
                })
            })
    }

    /// Tries each sample in turn at the place where the type has last failed. It also gives the last tree.
    fn fill(&self, member: &[Segment]) -> (Finding, Value) {
        if !self.trips.take_trial(self.tree) {
            return (Finding::Unknown, Value::None);
        }
        let mut tree = self.tree.clone();
        let (mut at, mut variant, mut tried) = (member.to_vec(), None, HashMap::<_, usize>::new());
        let (mut finding, mut siblings) = (Finding::Unfillable, None);
        let outer = &member[..member.len().saturating_sub(1)];
        let count_siblings =
            |tree: &Value| outer.iter().try_fold(tree, Value::part).map_or(0, Value::len);
        loop {
            let count = tried.entry(at.clone()).and_modify(|count| *count += 1).or_default();
            let value = variant.take().filter(|_| *count == 1).or_else(|| sample(*count));
            if value.is_none_or(|value| set(&mut tree, &at, value).is_err()) {
                return (finding, tree);
            }
            if !self.trips.take_trial(&tree) {
                return (Finding::Unknown, tree);
            }
            let error = match (self.survey)(&tree) {
                Ok(survey) => {
                    if let Some(found) = judge(ClientView::of(&survey, self.rules).at(member)) {
                        return (found, tree);
                    }
                    // A flattened `Option` refuses a sample by dropping all its members.
                    let before = || self.trips.read(self.tree).map_or(0, |it| count_siblings(&it));
                    if count_siblings(&survey.tree) >= *siblings.get_or_insert_with(before) {
                        finding = Finding::Unwritten;
                    }
                    at = member.to_vec();
                    continue;
                }
                Err(error) => error,
            };
            at = error.path().to_segments();
            match error.cause() {
                Cause::UnknownVariant(variants) => variant = variants.first().map(|&it| it.into()),
                Cause::MissingField(field) => at.push(Segment::member(field)),
                Cause::UnknownField(_) if at.len() <= member.len() => {
                    return (Finding::Unwritten, tree);
                }
                // An alias must get the same answer whether or not its field is set.
                Cause::DuplicateField(field)
                    if remove(&mut tree, &[outer, &[Segment::member(field)]].concat())
                        .is_some() =>
                {
                    tried.clear();
                }
                _ => {}
            }
            if !at.starts_with(member) {
                at = member.to_vec();
            }
        }
    }
}

/// What the view of a filled member shows, unless the member is not there.
fn judge(member: Option<&ClientView<'_>>) -> Option<Finding> {
    match member? {
        it if it.is_entry => Some(Finding::Entry { is_hidden: it.is_hidden }),
        it if it.is_hidden => Some(Finding::Hidden),
        it => it.is_filled.then_some(Finding::Shown),
    }
}

/// These are frozen. What a client may clear depends on them, so one more would change answers.
pub(in crate::patch) fn sample(number: usize) -> Option<Value> {
    Some(match number {
        0 => "a".into(),
        1 => 7.into(),
        2 => true.into(),
        3 => false.into(),
        4 => "2001-01-01T00:00:00Z".into(),
        5 => "2001-01-01".into(),
        6 => "00000000-0000-0000-0000-000000000007".into(),
        7 => vec!["a"].into(),
        8 => Dict::from([("7", "a")]).into(),
        _ => return None,
    })
}

/// The names that the struct at `path` of `tree` gives serde when it is read. Aliases are among them.
pub(in crate::patch) fn declared_fields(
    trips: &RoundTrips<'_>,
    mut tree: Value,
    path: &[Segment],
) -> &'static [&'static str] {
    let Some(dict) = path.iter().try_fold(&mut tree, part_mut).and_then(Value::as_dict_mut) else {
        return &[];
    };
    let mut key = Value::from(NO_FIELD);
    key.require();
    dict.insert(key, Value::None);
    match trips.take_trial(&tree).then(|| trips.read(&tree).map_err(|error| error.cause())) {
        Some(Err(Cause::UnknownField(fields))) => fields,
        _ => &[],
    }
}
