//! What `explain` finds.

use std::fmt;

use indexmap::IndexSet;

use super::compiled::Rules;
use crate::base::path::Path;
use crate::base::text::{Quoted, Visible, is_name};
use crate::selector::Hits;

/// What a policy does to one value, from [`Policy::explain`](crate::Policy::explain).
///
/// It holds paths and rules, and no values. It displays as a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    changes: Vec<Change>,
    unmatched: Vec<String>,
    exposed: Vec<String>,
}

impl Report {
    /// Each place that was dropped, masked, replaced or renamed, in the order of the source.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The selectors that matched nothing, as they were typed, and then the type names of
    /// `dict_factory_for` and `computed` that met no value.
    ///
    /// Nothing inside a dropped or masked field is visited, so a selector that
    /// could only match in there is listed too.
    pub fn unmatched(&self) -> Vec<&str> {
        self.unmatched.iter().map(String::as_str).collect()
    }

    /// The leaves that go out neither dropped nor masked, each once, in order of first appearance.
    ///
    /// Each is a selector by the source's names, with `[*]` for a list's items and `*` for a map's
    /// keys. A field that is `None`, empty or left out by `skip_serializing_if` is listed too, as
    /// it would go out when filled. Assert on this list, and a new field fails your test.
    ///
    /// ```
    /// #[derive(serde::Serialize)]
    /// struct User { id: u32, roles: Vec<&'static str>, bio: Option<String>, pin: u32 }
    ///
    /// let policy = asdict::Policy::builder().redact("pin").exclude_none().build()?;
    /// let report = policy.explain(&User { id: 1, roles: vec!["admin"], bio: None, pin: 2 })?;
    /// assert_eq!(report.exposed(), ["id", "roles[*]", "bio"]);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn exposed(&self) -> Vec<&str> {
        self.exposed.iter().map(String::as_str).collect()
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

/// One step of an exposed path.
#[derive(Clone, Copy)]
pub(crate) enum Exposure<'a> {
    Member(&'a str),
    AnyKey,
    Item(usize),
    AnyItem,
}

impl Exposure<'_> {
    /// Adds this step to a selector.
    pub(crate) fn append_to(self, selector: &mut String) {
        let dot = if selector.is_empty() { "" } else { "." };
        *selector += &match self {
            Self::Member(name) if is_name(name) => format!("{dot}{name}"),
            Self::Member(name) => format!("[{}]", Quoted(name)),
            Self::AnyKey => format!("{dot}*"),
            Self::Item(index) => format!("[{index}]"),
            Self::AnyItem => "[*]".into(),
        };
    }
}

/// Collects a [`Report`].
pub(crate) struct Audit {
    changes: Vec<Change>,
    matched: Vec<bool>,
    /// The type names of hooks that have met no value yet.
    hook_types: IndexSet<String>,
    exposed: IndexSet<String>,
}

impl Audit {
    pub(crate) fn new(rules: &Rules) -> Self {
        Self {
            changes: Vec::new(),
            matched: vec![false; rules.selections.len()],
            hook_types: rules.hook_types().map(String::from).collect(),
            exposed: IndexSet::new(),
        }
    }

    pub(crate) fn note_hits(&mut self, hits: &Hits) {
        for &selection in &hits.selections {
            self.matched[usize::from(selection)] = true;
        }
    }

    /// A struct that answers to `names` was met.
    pub(crate) fn note_struct(&mut self, names: &[&str]) {
        self.hook_types.retain(|name| !names.contains(&name.as_str()));
    }

    pub(crate) fn note_change(&mut self, path: Path, kind: ChangeKind, rule: String) {
        self.changes.push(Change { path, kind, rule });
    }

    /// The root has no selector, and is left out.
    pub(crate) fn note_exposed(&mut self, selector: String) {
        self.exposed.extend(Some(selector).filter(|selector| !selector.is_empty()));
    }

    pub(crate) fn into_report(self, rules: &Rules) -> Report {
        let unmatched = rules.selections.iter().zip(self.matched).filter(|(_, matched)| !matched);
        let unmatched = unmatched.map(|(selection, _)| selection.text.to_string());
        Report {
            changes: self.changes,
            unmatched: unmatched.chain(self.hook_types).collect(),
            exposed: self.exposed.into_iter().collect(),
        }
    }
}
