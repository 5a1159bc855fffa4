//! The place of a value within another.

use std::fmt;

use compact_str::CompactString;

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
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Path {
    /// Innermost first, because an error learns its path while it travels outward.
    reversed: Vec<Segment>,
}

/// One step of a [`Path`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Segment {
    Member(CompactString),
    Item(usize),
}

impl Segment {
    pub(crate) fn member(name: &str) -> Self {
        Self::Member(name.into())
    }
}

impl Path {
    /// The number of steps.
    pub fn len(&self) -> usize {
        self.reversed.len()
    }

    /// Whether this is the root, which has no steps.
    pub fn is_empty(&self) -> bool {
        self.reversed.is_empty()
    }

    pub(crate) fn from_root(segments: impl DoubleEndedIterator<Item = Segment>) -> Self {
        Self { reversed: segments.rev().collect() }
    }

    /// Adds a step at the root's end.
    pub(crate) fn prepend(&mut self, segment: Segment) {
        self.reversed.push(segment);
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let len = self.len();
        let hidden = if len > MAX_STEPS { SHOWN_STEPS..len - SHOWN_STEPS } else { 0..0 };
        for (position, segment) in self.reversed.iter().rev().enumerate() {
            match segment {
                _ if hidden.contains(&position) && position > hidden.start => {}
                _ if hidden.contains(&position) => f.write_str(".**")?,
                Segment::Item(index) => write!(f, "[{index}]")?,
                Segment::Member(name) if !is_name(name) => write!(f, "[{}]", Quoted(name))?,
                Segment::Member(name) if position == 0 => f.write_str(name)?,
                Segment::Member(name) => write!(f, ".{name}")?,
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
