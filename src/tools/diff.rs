//! What has changed between two values, for audit trails.

use std::fmt;

use serde::Serialize;

use super::compare::{Comparison, Found, Place};
use super::keys::{self, KeyNames};
use crate::base::error::Result;
use crate::base::path::{Path, Step};
use crate::engine::{Offer, Target};
use crate::output::tree::build;
use crate::policy::Policy;
use crate::rules::{Bound, Purpose};
use crate::selector::Effects;
use crate::value::{Dict, Digests, Value};

/// Lists the places at which the JSON of two values differs.
///
/// One item put into a long list is one difference. A `HashSet` has no positions, so it differs
/// whole or not at all. A tag hides nothing here; use [`Policy::diff`] to keep secrets out.
///
/// ```
/// use asdict::dict;
///
/// let old = dict! { "name" => "Ada", "tags" => vec!["a"] };
/// let new = dict! { "name" => "Grace", "tags" => vec!["a", "b"] };
/// assert_eq!(asdict::diff(&old, &new)?.to_string(), "\
/// name: 'Ada' -> 'Grace'
/// tags[1]: added 'b'");
/// # Ok::<(), asdict::Error>(())
/// ```
///
/// # Errors
///
/// As [`to_value`](crate::to_value).
pub fn diff<A: Serialize + ?Sized, B: Serialize + ?Sized>(old: &A, new: &B) -> Result<Diff> {
    compare(Bound::none(), Offer::of(&old), Offer::of(&new))
}

impl Policy {
    /// As [`diff`], under this policy.
    ///
    /// A dropped field is never compared. A masked field is evaluated, and if it has changed it
    /// is listed with its mask on both sides, even if the two look alike. Paths use the names that go out.
    ///
    /// The items of a list with a [key](crate::PolicyBuilder::key_by) are paired by it, if each shows one
    /// of its own. An item that has only moved is a difference with the same value before and after.
    ///
    /// # Errors
    ///
    /// As [`to_value`](Self::to_value).
    pub fn diff<A: Serialize + ?Sized, B: Serialize + ?Sized>(
        &self,
        old: &A,
        new: &B,
    ) -> Result<Diff> {
        compare(self.bound()?, Offer::of(&old), Offer::of(&new))
    }
}

fn compare(rules: Bound<'_>, old: Offer<'_>, new: Offer<'_>) -> Result<Diff> {
    let adapted = rules.for_rules(rules.rules.adapted(Purpose::Diff));
    // A JSON Patch is for what goes out, which lacks the write-only members.
    let for_patch = rules.has(Effects::WRITE_ONLY).then(|| differences(rules, adapted, [old, new]));
    Ok(Diff { all: differences(adapted, adapted, [old, new])?, for_patch: for_patch.transpose()? })
}

/// Compares what `rules` write. `for_keys` are the rules that know the keys of lists.
fn differences(
    rules: Bound<'_>,
    for_keys: Bound<'_>,
    [old, new]: [Offer<'_>; 2],
) -> Result<Vec<Difference>> {
    let (digests, mut all, mut key_names) = (&Digests::default(), Vec::new(), KeyNames::new());
    let views =
        [build(rules, Target::Diff(digests), old)?, build(rules, Target::Diff(digests), new)?];
    for (source, view) in [old, new].into_iter().zip(&views).filter(|_| rules.has(Effects::KEY)) {
        keys::find(for_keys, source, view, &mut key_names)?;
    }
    let note = &mut |Found { place, before, after, moved_from }: Found<'_>| {
        all.push(Difference { place, before: before.cloned(), after: after.cloned(), moved_from });
    };
    Comparison { digests, key_names: &key_names, place: Place::default(), note }
        .values(&views[0], &views[1]);
    Ok(all)
}

/// The differences between two values, from [`diff`]. It displays as one line for each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diff {
    all: Vec<Difference>,
    /// Those that the JSON Patch has, if they are others.
    for_patch: Option<Vec<Difference>>,
}

impl Diff {
    /// The number of differences.
    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// Whether the two values are the same.
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// The differences, in the order of the old value. A keyed list has its removals first.
    pub fn iter(&self) -> std::slice::Iter<'_, Difference> {
        self.all.iter()
    }

    /// The JSON Patch (RFC 6902) that turns the old value's JSON into the new one's.
    ///
    /// ```
    /// let patch = asdict::diff(&(1, 2), &(1, 3))?.to_json_patch();
    /// assert_eq!(asdict::to_json(&patch)?, r#"[{"op":"replace","path":"/1","value":3}]"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn to_json_patch(&self) -> Value {
        self.for_patch.as_ref().unwrap_or(&self.all).iter().map(Difference::to_operation).collect()
    }
}

impl<'a> IntoIterator for &'a Diff {
    type Item = &'a Difference;
    type IntoIter = std::slice::Iter<'a, Difference>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter()
            .enumerate()
            .try_for_each(|(at, it)| write!(f, "{}{it}", if at == 0 { "" } else { "\n" }))
    }
}

/// One entry of a [`Diff`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    place: Place,
    moved_from: Option<usize>,
    before: Option<Value>,
    after: Option<Value>,
}

impl Difference {
    /// The place. A position in a list is the one it has once the entries before it are applied.
    pub fn path(&self) -> &Path {
        &self.place.path
    }

    /// The old value, unless this one was added.
    pub fn before(&self) -> Option<&Value> {
        self.before.as_ref()
    }

    /// The new value, unless this one was removed.
    pub fn after(&self) -> Option<&Value> {
        self.after.as_ref()
    }

    fn to_operation(&self) -> Dict {
        let path = self.path().to_pointer();
        if let Some((from, (list, _))) = self.moved_from.zip(path.rsplit_once('/')) {
            return crate::dict! { "op" => "move", "from" => format!("{list}/{from}"), "path" => path.as_str() };
        }
        let op = match (&self.before, &self.after) {
            (None, _) => "add",
            (_, None) => "remove",
            _ => "replace",
        };
        let mut operation = crate::dict! { "op" => op, "path" => path };
        operation.extend(self.after.clone().map(|value| ("value", value)));
        operation
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Place { path, keys } = &self.place;
        path.write_with(f, &|at| {
            keys.iter().find(|(position, _)| *position == at).map(|(_, key)| &**key)
        })?;
        f.write_str(if path.is_empty() { "" } else { ": " })?;
        if let (Some(from), Some(Step::Item(to))) = (self.moved_from, path.steps().next_back()) {
            return write!(f, "moved from position {from} to {to}");
        }
        match (&self.before, &self.after) {
            (Some(before), Some(after)) => write!(f, "{before} -> {after}"),
            (Some(before), None) => write!(f, "removed {before}"),
            (None, after) => write!(f, "added {}", after.as_ref().unwrap_or(&Value::None)),
        }
    }
}
