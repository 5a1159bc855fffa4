//! Takes rows one at a time.

use std::fmt;
use std::io::Write;

use serde::Serialize;

use super::table::{Options, Table};
use crate::base::error::Result;
use crate::engine::{Offer, Run, Target};
use crate::policy::Policy;

/// Writes CSV one row at a time, from [`Exporter::writer`](super::Exporter::writer).
///
/// It buffers, and with no named columns it holds the first 1,000 rows. When it is dropped it writes
/// what it holds, but only [`finish`](Self::finish) can report an error.
pub struct Writer<W: Write> {
    policy: Policy,
    options: Options,
    /// Made on first use, where its error can be returned.
    table: Option<Table>,
    /// `None` once it has finished.
    out: Option<W>,
}

impl<W: Write> Writer<W> {
    pub(super) fn new(policy: Policy, options: Options, out: W) -> Self {
        Self { policy, options, table: None, out: Some(out) }
    }

    /// Adds a row. One that fails is left out whole, and later rows can still be written.
    ///
    /// # Errors
    ///
    /// As [`Exporter::to_writer`](super::Exporter::to_writer). After an [`Io`](crate::ErrorKind::Io)
    /// error, each call fails.
    pub fn write<T: Serialize + ?Sized>(&mut self, row: &T) -> Result<()> {
        let Some(out) = &mut self.out else { return Ok(()) };
        let run = Run::new(self.policy.bound()?, Target::Csv);
        started(&mut self.table, &self.options)?.add(&run, Offer::of(&row), out)
    }

    /// Writes what it holds, and flushes.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write), but for the errors of a row.
    pub fn finish(mut self) -> Result<()> {
        self.write_rest()
    }

    fn write_rest(&mut self) -> Result<()> {
        let Some(mut out) = self.out.take() else { return Ok(()) };
        self.policy.bound()?;
        started(&mut self.table, &self.options)?.finish(&mut out)
    }
}

fn started<'t>(table: &'t mut Option<Table>, options: &Options) -> Result<&'t mut Table> {
    match table {
        Some(table) => Ok(table),
        None => Ok(table.insert(Table::new(options)?)),
    }
}

impl<W: Write> Drop for Writer<W> {
    fn drop(&mut self) {
        _ = self.write_rest();
    }
}

impl<W: Write> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("options", &self.options).finish_non_exhaustive()
    }
}
