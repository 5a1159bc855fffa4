//! The headings of a table, and which of them a value belongs under.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::Quoted;

/// Where the headings come from.
#[derive(Clone, Debug)]
pub(super) enum Headings {
    OfRows,
    Named(Vec<String>),
    OfSchema(Vec<String>),
    /// A schema was given, and cannot tell.
    OutOfSight,
}

/// What becomes of a heading that is not there yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NewHeading {
    Added,
    Refused,
    LeftOut,
    /// The schema lacks it. It is left out if a column around it holds its JSON, and else refused.
    Unforeseen,
}

pub(super) struct Columns {
    /// Each heading, and whether any value but `None` has stood under it.
    headings: IndexMap<String, bool>,
    /// With a schema, the columns of the members of each struct.
    below: HashMap<String, Vec<usize>>,
    pub(super) new_heading: NewHeading,
    /// The column after the last one that was found. Most rows are like the one before.
    next: usize,
    /// The name of the row's own field that each column last took.
    fields: Vec<Option<&'static str>>,
    /// How many headings there were before the row in hand, and which of them it was first to fill.
    before_row: (usize, Vec<usize>),
}

impl Columns {
    pub(super) fn new(from: &Headings) -> Result<Self> {
        let (named, new_heading) = match from {
            Headings::OfRows => (&[][..], NewHeading::Added),
            Headings::Named(all) => (&all[..], NewHeading::LeftOut),
            Headings::OfSchema(all) => (&all[..], NewHeading::Unforeseen),
            Headings::OutOfSight => {
                let message =
                    "the schema does not show which members a row has; name them with `columns`";
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
        };
        let mut headings = IndexMap::new();
        for heading in named {
            if headings.insert(heading.clone(), true).is_some() {
                let message = format!("`columns` names {} twice", Quoted(heading));
                return Err(Error::new(ErrorKind::DuplicateKey, message));
            }
        }
        let mut below = HashMap::<_, Vec<_>>::new();
        for (column, heading) in
            named.iter().enumerate().filter(|_| new_heading == NewHeading::Unforeseen)
        {
            parents(heading)
                .for_each(|parent| below.entry(parent.into()).or_default().push(column));
        }
        Ok(Self {
            headings,
            below,
            new_heading,
            next: 0,
            fields: Vec::new(),
            before_row: (0, Vec::new()),
        })
    }

    pub(super) fn start_row(&mut self) {
        self.next = 0;
        self.before_row.0 = self.len();
        self.before_row.1.clear();
    }

    /// Forgets what the row in hand has added, as it has failed.
    pub(super) fn cancel_row(&mut self) {
        self.before_row.1.iter().for_each(|&column| self.headings[column] = false);
        self.fields.clear();
        self.headings.truncate(self.before_row.0);
    }

    /// The column that holds the JSON of the container with this heading, if it has one.
    pub(super) fn named(&self, heading: &str) -> Option<usize> {
        let is_fixed = matches!(self.new_heading, NewHeading::LeftOut | NewHeading::Unforeseen);
        (is_fixed && !self.below.contains_key(heading))
            .then(|| self.headings.get_index_of(heading))?
    }

    pub(super) fn below(&self, heading: &str) -> Option<Vec<usize>> {
        self.below.get(heading).cloned()
    }

    pub(super) fn len(&self) -> usize {
        self.headings.len()
    }

    pub(super) fn heading(&self, column: usize) -> &str {
        self.headings.get_index(column).map_or("", |(heading, _)| heading)
    }

    /// Whether this field of the row itself belongs in `column`, as it did in an earlier row. It
    /// compares only the name's address, and if that is another one, `find` must be asked.
    #[inline]
    pub(super) fn takes_again(&mut self, column: usize, field: &'static str) -> bool {
        let is_same = matches!(self.fields.get(column), Some(&Some(it)) if std::ptr::eq(it, field));
        if is_same {
            self.next = column + 1;
        }
        is_same
    }

    /// A column that has had only `None` is not remembered, as `find` must note its first value.
    pub(super) fn remember(&mut self, column: usize, field: &'static str) {
        if self.headings[column] || self.new_heading != NewHeading::Added {
            self.fields.resize(self.len(), None);
            self.fields[column] = Some(field);
        }
    }

    /// The column whose heading is `parents` and then `name`, unless the value is left out.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn find(
        &mut self,
        parents: &str,
        name: &str,
        is_filled: bool,
    ) -> Result<Option<usize>> {
        let next = if self.next < self.len() { self.next } else { 0 };
        let is_next = |heading: &str| match parents {
            "" => heading == name,
            _ => heading.strip_prefix(parents) == Some(name),
        };
        let column = match self.headings.get_index(next) {
            Some((heading, _)) if is_next(heading) => next,
            _ => match self.look_up(parents, name, is_filled)? {
                Some(column) => column,
                None => return Ok(None),
            },
        };
        if is_filled && !std::mem::replace(&mut self.headings[column], true) {
            self.before_row.1.push(column);
        }
        self.next = column + 1;
        Ok(Some(column))
    }

    #[inline(never)]
    fn look_up(&mut self, parents: &str, name: &str, is_filled: bool) -> Result<Option<usize>> {
        let heading = &*compact_str::format_compact!("{parents}{name}");
        match (self.headings.get_index_of(heading), self.new_heading) {
            (None, NewHeading::Added) => {
                Ok(Some(self.headings.insert_full(heading.into(), false).0))
            }
            (None, NewHeading::Refused) if is_filled => {
                let message = format!(
                    "the column {} is new, and the headings have been written; name all the columns with `columns`",
                    Quoted(heading)
                );
                Err(Error::new(ErrorKind::UnknownKey, message))
            }
            (column, _) => Ok(column),
        }
    }

    /// Takes no more headings, and gives the former place of each column that stays. A `None` that
    /// stood for a struct goes, as that struct's fields have columns of their own.
    pub(super) fn close(&mut self) -> Vec<usize> {
        self.new_heading = NewHeading::Refused;
        self.fields.clear();
        let parents: HashSet<&str> = self.headings.keys().flat_map(|it| parents(it)).collect();
        let stays: Vec<bool> = self
            .headings
            .iter()
            .map(|(it, &is_filled)| is_filled || !parents.contains(&**it))
            .collect();
        let mut verdicts = stays.iter();
        self.headings.retain(|_, _| verdicts.next() == Some(&true));
        (0..stays.len()).filter(|&column| stays[column]).collect()
    }
}

/// The headings that the containers around this column would have.
fn parents(heading: &str) -> impl Iterator<Item = &str> {
    heading.match_indices('.').map(|(at, _)| &heading[..at])
}
