//! What `explain` finds.

use std::fmt;

use super::{Hits, Rules};
use crate::base::path::Path;
use crate::base::text::Visible;

/// What a policy does to one value, from [`Policy::explain`](crate::Policy::explain).
///
/// It holds paths and rules, and no values. It displays as a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    changes: Vec<Change>,
    unmatched: Vec<String>,
}

impl Report {
    /// Each place that was dropped, masked, replaced or renamed, in the order of the source.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The selectors that matched nothing, as they were typed.
    ///
    /// Nothing inside a dropped or masked field is visited, so a selector that
    /// could only match in there is listed too.
    pub fn unmatched(&self) -> Vec<&str> {
        self.unmatched.iter().map(String::as_str).collect()
    }
}

/// One line of a [`Report`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    path: Path,
    kind: ChangeKind,
    rule: String,
}

impl Change {
    /// The place, by the names and positions of the source.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What happened there.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// The builder call that did it, such as `redact(**.token)` or `exclude_none`.
    /// A field that no include reaches has the rule `include`.
    pub fn rule(&self) -> &str {
        &self.rule
    }
}

/// The kinds of [`Change`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// It does not go out.
    Dropped,
    /// It goes out as `"[REDACTED]"`.
    Masked,
    /// A transform or a rule gave it another value.
    Replaced,
    /// It goes out under another name.
    Renamed,
}

impl fmt::Display for ChangeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Dropped => "dropped",
            Self::Masked => "masked",
            Self::Replaced => "replaced",
            Self::Renamed => "renamed",
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// One long path should not push every other line's columns away.
        const WIDEST: usize = 60;
        let paths: Vec<String> =
            self.changes.iter().map(|change| change.path.to_string()).collect();
        let width = paths
            .iter()
            .map(|path| path.chars().count())
            .fold("path".len(), usize::max)
            .min(WIDEST);
        write!(f, "{:width$}  {:8}  rule", "path", "change")?;
        for (path, change) in paths.iter().zip(&self.changes) {
            write!(f, "\n{path:width$}  {:8}  {}", change.kind, Visible(&change.rule))?;
        }
        self.unmatched.iter().try_for_each(|text| write!(f, "\nunmatched: {}", Visible(text)))
    }
}

/// Collects a [`Report`] during a conversion.
#[derive(Default)]
pub(crate) struct Audit {
    changes: Vec<Change>,
    matched: Vec<bool>,
}

impl Audit {
    pub(crate) fn new(rules: &Rules) -> Self {
        Self { changes: Vec::new(), matched: vec![false; rules.selections.len()] }
    }

    pub(crate) fn note_hits(&mut self, hits: &Hits) {
        for &selection in &hits.selections {
            self.matched[usize::from(selection)] = true;
        }
    }

    pub(crate) fn note_change(&mut self, path: Path, kind: ChangeKind, rule: String) {
        self.changes.push(Change { path, kind, rule });
    }

    pub(crate) fn into_report(self, rules: &Rules) -> Report {
        let unmatched = rules.selections.iter().zip(self.matched).filter(|(_, matched)| !matched);
        let unmatched = unmatched.map(|(selection, _)| selection.text.to_string()).collect();
        Report { changes: self.changes, unmatched }
    }
}
