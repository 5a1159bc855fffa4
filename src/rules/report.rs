//! What `explain` and `check` find.

use std::fmt;
use std::sync::Arc;

use crate::base::nearest::nearest;
use crate::base::path::{Path, Segment};
use crate::base::text::Visible;
use crate::selector::syntax::{Anchor, Parser, Pattern};

/// What a policy does to one value, from [`Policy::explain`](crate::Policy::explain), or to every
/// value of a type, from [`Policy::check`](crate::Policy::check).
///
/// It holds paths and rules, and no values. It displays as a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub(super) changes: Vec<Change>,
    pub(super) unmatched: Vec<String>,
    pub(super) unchecked: Vec<String>,
    pub(super) exposed: Vec<String>,
    pub(super) writable: Vec<String>,
    /// The names in the schema, of which the nearest is offered for a mistake.
    pub(super) names: Arc<[String]>,
}

impl Report {
    /// Each place that was dropped, masked, replaced or renamed, in the order of the source.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The selectors that matched nothing, as they were typed, and then the type names of
    /// `dict_factory_for` and `computed` that met no value.
    ///
    /// `explain` visits nothing inside a dropped or masked field, so it also lists a selector
    /// that could only match in there. `check` lists only what can match nothing in the type.
    pub fn unmatched(&self) -> Vec<&str> {
        self.unmatched.iter().map(String::as_str).collect()
    }

    /// The selectors and type names that `check` cannot decide about, since they may match only
    /// where the schema cannot see. Tags are among them. `explain` lists none.
    pub fn unchecked(&self) -> Vec<&str> {
        self.unchecked.iter().map(String::as_str).collect()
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

    /// The leaves that a client can change with [`patch`](crate::Policy::patch) or set with
    /// [`create`](crate::Policy::create), spelled as in [`exposed`](Self::exposed).
    ///
    /// To `check`, what only a condition locks is writable.
    ///
    /// ```
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct User { id: u32, roles: Vec<String>, pin: u32 }
    ///
    /// let policy = asdict::Policy::builder().writable("*").read_only("id").write_only("pin").build()?;
    /// assert_eq!(policy.check(&asdict::Schema::of::<User>()).writable(), ["roles[*]", "pin"]);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn writable(&self) -> Vec<&str> {
        self.writable.iter().map(String::as_str).collect()
    }
}

/// One line of a [`Report`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub(super) path: Path,
    pub(super) kind: ChangeKind,
    pub(super) rule: String,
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
    /// It goes out as `"[REDACTED]"`, or as a [`Mask`](crate::Mask).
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
        for text in &self.unmatched {
            write!(f, "\nunmatched: {}", Visible(text))?;
            if let Some(name) = self.nearest_name(text) {
                write!(f, " (nearest name: {})", Visible(name))?;
            }
        }
        self.unchecked.iter().try_for_each(|text| write!(f, "\nunchecked: {}", Visible(text)))
    }
}

impl Report {
    /// The schema's nearest name to the selector's first unknown one, or else to its last.
    ///
    /// A report keeps only text, since a hook's type name stands in the same list as selectors.
    fn nearest_name(&self, selector: &str) -> Option<&str> {
        let selector = Parser::new(selector).allowing_conditions(true).next_selector().ok()??;
        let steps = selector.steps.iter().flat_map(|step| match step {
            Pattern::Name(name) | Pattern::Glob(name) => vec![name.as_str()],
            Pattern::Condition(it) => {
                it.clauses.iter().flat_map(|it| &it.path).filter_map(Segment::name).collect()
            }
            _ => Vec::new(),
        });
        let of_type = if let Anchor::Type(name) | Anchor::Value(name) = &selector.anchor {
            Some(name.as_str())
        } else {
            None
        };
        let typed: Vec<&str> = of_type.into_iter().chain(steps).collect();
        let unknown = typed.iter().find(|name| !self.names.iter().any(|known| known == *name));
        nearest(unknown.or(typed.last())?, self.names.iter().map(String::as_str))
    }
}
