//! What has changed between two values, for audit trails.

use std::fmt;

use serde::Serialize;

use super::compare::Comparison;
use crate::base::error::Result;
use crate::base::path::{Path, Step};
use crate::engine::{Offer, Target};
use crate::output::tree::build;
use crate::policy::Policy;
use crate::rules::Bound;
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
    let (digests, mut all) = (&Digests::default(), Vec::new());
    let (old, new) =
        (build(rules, Target::Diff(digests), old)?, build(rules, Target::Diff(digests), new)?);
    let note = &mut |path, before: Option<&Value>, after: Option<&Value>| {
        all.push(Difference { path, before: before.cloned(), after: after.cloned() });
    };
    Comparison { digests, path: Path::default(), note }.values(&old, &new);
    Ok(Diff(all))
}

/// The differences between two values, from [`diff`]. It displays as one line for each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diff(Vec<Difference>);

impl Diff {
    /// The number of differences.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether the two values are the same.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The differences, in the order of the old value.
    pub fn iter(&self) -> std::slice::Iter<'_, Difference> {
        self.0.iter()
    }

    /// The JSON Patch (RFC 6902) that turns the old value's JSON into the new one's.
    ///
    /// ```
    /// let patch = asdict::diff(&(1, 2), &(1, 3))?.to_json_patch();
    /// assert_eq!(asdict::to_json(&patch)?, r#"[{"op":"replace","path":"/1","value":3}]"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn to_json_patch(&self) -> Value {
        self.iter().map(Difference::to_operation).collect()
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
    path: Path,
    before: Option<Value>,
    after: Option<Value>,
}

impl Difference {
    /// The place. A position in a list is the one it has once the entries before it are applied.
    pub fn path(&self) -> &Path {
        &self.path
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
        let token = |step| match step {
            Step::Member(name) => format!("/{}", name.replace('~', "~0").replace('/', "~1")),
            Step::Item(position) => format!("/{position}"),
            Step::Any => String::new(),
        };
        let op = match (&self.before, &self.after) {
            (None, _) => "add",
            (_, None) => "remove",
            _ => "replace",
        };
        let mut operation =
            crate::dict! { "op" => op, "path" => self.path.steps().map(token).collect::<String>() };
        operation.extend(self.after.clone().map(|value| ("value", value)));
        operation
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path.is_empty() {
            write!(f, "{}: ", self.path)?;
        }
        match (&self.before, &self.after) {
            (Some(before), Some(after)) => write!(f, "{before} -> {after}"),
            (Some(before), None) => write!(f, "removed {before}"),
            (None, after) => write!(f, "added {}", after.as_ref().unwrap_or(&Value::None)),
        }
    }
}
