//! The place of a value within another.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use compact_str::CompactString;
use smallvec::SmallVec;

use crate::base::text::{Quoted, is_name};

/// The most steps that a selector may have.
pub(crate) const MAX_STEPS: usize = 64;

/// How many steps are shown at each end of a path that is too long for a selector.
const SHOWN_STEPS: usize = 4;

/// Where a value lies, counted from the root: `jobs[2].state`.
///
/// A path prints as a selector that matches its place. The root prints as the
/// empty string. A path of more than 64 steps prints its two ends around `**`.
///
/// ```
/// # use asdict::{dict, from_dict};
/// # use std::collections::HashMap;
/// let error = from_dict::<HashMap<String, Vec<u8>>>(dict! { "a.b" => vec![1, 300] }).unwrap_err();
/// assert_eq!(error.path().to_string(), r#"["a.b"][1]"#);
/// ```
#[derive(Clone, Default)]
pub struct Path {
    /// The first steps, in reverse, because an error learns its path while it travels outward.
    outer: Vec<Segment>,
    /// The steps after those. Paths that are built on the way down share them, so that many paths
    /// under one long key take little memory.
    inner: Option<Arc<Link>>,
}

/// The last of some shared steps.
struct Link {
    before: Option<Arc<Link>>,
    segment: Segment,
}

/// A step as a path keeps it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Segment {
    Member(CompactString),
    Item(usize),
    AnyKey,
    AnyItem,
}

/// One step of a [`Path`], from [`Path::steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step<'a> {
    /// A field's name, a key's text or a variant's name.
    Member(&'a str),
    /// A position in a list or a tuple.
    Item(usize),
    /// Every key of a map, or every item of a list. Only [`check`](crate::Policy::check) gives it.
    Any,
}

impl Segment {
    pub(crate) fn member(name: &str) -> Self {
        Self::Member(name.into())
    }

    pub(crate) fn name(&self) -> Option<&str> {
        if let Self::Member(name) = self { Some(name) } else { None }
    }

    /// Writes this as a step of a selector.
    fn write(&self, out: &mut impl fmt::Write, is_first: bool) -> fmt::Result {
        let dot = if is_first { "" } else { "." };
        match self {
            Self::Member(name) if is_name(name) => write!(out, "{dot}{name}"),
            Self::Member(name) => write!(out, "[{}]", Quoted(name)),
            Self::Item(position) => write!(out, "[{position}]"),
            Self::AnyKey => write!(out, "{dot}*"),
            Self::AnyItem => out.write_str("[*]"),
        }
    }
}

impl Path {
    /// The number of steps.
    pub fn len(&self) -> usize {
        self.outer.len() + self.links().count()
    }

    /// Whether this is the root, which has no steps.
    pub fn is_empty(&self) -> bool {
        self.outer.is_empty() && self.inner.is_none()
    }

    /// The steps, from the root on.
    ///
    /// ```
    /// use asdict::{Step, dict, from_dict};
    /// use std::collections::HashMap;
    ///
    /// let error = from_dict::<HashMap<String, Vec<u8>>>(dict! { "a" => vec![300] }).unwrap_err();
    /// assert!(error.path().steps().eq([Step::Member("a"), Step::Item(0)]));
    /// ```
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = Step<'_>> + ExactSizeIterator {
        self.segments().into_iter().map(|segment| match segment {
            Segment::Member(name) => Step::Member(name),
            Segment::Item(position) => Step::Item(*position),
            Segment::AnyKey | Segment::AnyItem => Step::Any,
        })
    }

    /// The path as a JSON Pointer (RFC 6901), such as `/jobs/2/state`. The root gives the empty
    /// string, and [`Step::Any`] gives `*`.
    pub fn to_pointer(&self) -> String {
        let token = |step| match step {
            Step::Member(name) => format!("/{}", name.replace('~', "~0").replace('/', "~1")),
            Step::Item(position) => format!("/{position}"),
            Step::Any => "/*".into(),
        };
        self.steps().map(token).collect()
    }

    pub(crate) fn from_root(segments: impl DoubleEndedIterator<Item = Segment>) -> Self {
        Self { outer: segments.rev().collect(), inner: None }
    }

    /// This path with one more step at its end. Takes O(1) for a path that was built this way.
    pub(crate) fn child(&self, segment: Segment) -> Self {
        let link = Link { before: self.inner.clone(), segment };
        Self { outer: self.outer.clone(), inner: Some(link.into()) }
    }

    /// This path without its last step.
    pub(crate) fn parent(&self) -> Self {
        Self { outer: self.innermost_first().skip(1).cloned().collect(), inner: None }
    }

    fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.inner.as_deref(), |link| link.before.as_deref())
    }

    /// The steps, from the root on.
    pub(crate) fn segments(&self) -> SmallVec<[&Segment; 8]> {
        let mut segments: SmallVec<_> = self.innermost_first().collect();
        segments.reverse();
        segments
    }

    /// The selector with every step written out, however many there are.
    pub(crate) fn in_full(&self) -> String {
        let mut text = String::new();
        for (position, segment) in self.segments().into_iter().enumerate() {
            // A `String` takes all that is written to it.
            let _ = segment.write(&mut text, position == 0);
        }
        text
    }

    pub(crate) fn to_segments(&self) -> Vec<Segment> {
        self.segments().into_iter().cloned().collect()
    }

    pub(crate) fn innermost_first(&self) -> impl Iterator<Item = &Segment> {
        self.links().map(|link| &link.segment).chain(&self.outer)
    }

    pub(crate) fn starts_with(&self, start: &Self) -> bool {
        self.segments().starts_with(&start.segments())
    }

    /// Adds a step at the root's end.
    pub(crate) fn prepend(&mut self, segment: Segment) {
        self.outer.push(segment);
    }
}

impl PartialEq for Path {
    fn eq(&self, other: &Self) -> bool {
        self.innermost_first().eq(other.innermost_first())
    }
}

impl Eq for Path {}

impl Hash for Path {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.segments().hash(state);
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_with(f, &|_| None)
    }
}

impl Path {
    /// Writes the path. `text_for` may give another text for the step at a position.
    pub(crate) fn write_with<'t>(
        &self,
        f: &mut fmt::Formatter<'_>,
        text_for: &dyn Fn(usize) -> Option<&'t str>,
    ) -> fmt::Result {
        let len = self.len();
        let hidden = if len > MAX_STEPS { SHOWN_STEPS..len - SHOWN_STEPS } else { 0..0 };
        for (position, segment) in self.segments().into_iter().enumerate() {
            match segment {
                _ if hidden.contains(&position) && position > hidden.start => {}
                _ if hidden.contains(&position) => f.write_str(".**")?,
                _ => match text_for(position) {
                    Some(text) => f.write_str(text)?,
                    None => segment.write(f, position == 0)?,
                },
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Path({self})")
    }
}

impl PartialEq<str> for Path {
    fn eq(&self, printed: &str) -> bool {
        self.to_string().as_str() == printed
    }
}

impl PartialEq<&str> for Path {
    fn eq(&self, printed: &&str) -> bool {
        self == *printed
    }
}
