//! The headings of a table, and which of them a value belongs under.

use std::collections::HashSet;

use indexmap::IndexMap;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::Quoted;

/// What becomes of a heading that is not there yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NewHeading {
    Added,
    Refused,
    LeftOut,
}

pub(super) struct Columns {
    /// Each heading, and whether any value but `None` has stood under it.
    headings: IndexMap<String, bool>,
    pub(super) new_heading: NewHeading,
    /// The column after the last one that was found. Most rows are like the one before.
    next: usize,
    /// How many headings there were before the row in hand, and which of them it was first to fill.
    before_row: (usize, Vec<usize>),
}

impl Columns {
    pub(super) fn new(named: Option<&[String]>) -> Result<Self> {
        let mut headings = IndexMap::new();
        for heading in named.unwrap_or_default() {
            if headings.insert(heading.clone(), true).is_some() {
                let message = format!("`columns` names {} twice", Quoted(heading));
                return Err(Error::new(ErrorKind::DuplicateKey, message));
            }
        }
        let new_heading = if named.is_some() { NewHeading::LeftOut } else { NewHeading::Added };
        Ok(Self { headings, new_heading, next: 0, before_row: (0, Vec::new()) })
    }

    pub(super) fn start_row(&mut self) {
        self.before_row.0 = self.len();
        self.before_row.1.clear();
    }

    /// Forgets what the row in hand has added, as it has failed.
    pub(super) fn cancel_row(&mut self) {
        self.before_row.1.iter().for_each(|&column| self.headings[column] = false);
        self.headings.truncate(self.before_row.0);
    }

    /// The column with this heading, if the caller has named it.
    pub(super) fn named(&self, heading: &str) -> Option<usize> {
        (self.new_heading == NewHeading::LeftOut).then(|| self.headings.get_index_of(heading))?
    }

    pub(super) fn len(&self) -> usize {
        self.headings.len()
    }

    pub(super) fn heading(&self, column: usize) -> &str {
        self.headings.get_index(column).map_or("", |(heading, _)| heading)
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
        let parents: HashSet<&str> = self
            .headings
            .keys()
            .flat_map(|it| it.match_indices('.').map(|(at, _)| &it[..at]))
            .collect();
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
