//! JSON text that goes to a writer whenever there is enough of it.
//!
//! Once a leaf or a container has stayed, all the containers around it stay too. So what has been
//! written by then is taken back only after a failure.

use std::io::Write;

use super::json::JsonText;
use crate::base::error::{Error, Result};
use crate::event::{At, Container, Kind, Leaf, Writer};

/// How many bytes are collected for one write.
pub(crate) const BATCH: usize = 8 * 1024;

#[derive(Default)]
pub(crate) struct Batches<'w> {
    pub(crate) json: JsonText,
    /// With none, the text stays whole.
    pub(crate) writer: Option<&'w mut dyn Write>,
    /// How many bytes the writer has got.
    sent: usize,
    /// Whether it has got the start of a container that has failed.
    is_broken: bool,
}

impl<'w> Batches<'w> {
    #[inline]
    pub(crate) fn new(json: JsonText, writer: Option<&'w mut dyn Write>) -> Self {
        Self { json, writer, sent: 0, is_broken: false }
    }

    /// The length of all the text, and in the low bit whether a comma is due.
    #[inline]
    pub(crate) fn mark(&self) -> usize {
        self.sent.wrapping_add(self.json.text.len()) << 1 | usize::from(self.json.is_first)
    }

    /// Forgets the open container, which began at `mark`.
    pub(crate) fn take_back(&mut self, kind: &Kind, mark: usize) {
        let start = mark.wrapping_sub(self.sent << 1) >> 1;
        if self.json.text.is_char_boundary(start) {
            self.json.take_back(kind, start, mark & 1 == 1);
        } else {
            self.is_broken = true;
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn write_if_full(&mut self) -> Result<()> {
        if self.writer.is_some() && self.json.text.len() >= BATCH { self.write() } else { Ok(()) }
    }

    #[cold]
    fn write(&mut self) -> Result<()> {
        let Some(writer) = &mut self.writer else { return Ok(()) };
        let written = writer.write_all(self.json.text.as_bytes());
        self.sent = self.sent.wrapping_add(self.json.text.len());
        self.json.text.clear();
        written.map_err(Error::io)
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        if self.is_broken {
            return Err(Error::went_on());
        }
        self.write()?;
        self.writer.map_or(Ok(()), |writer| writer.flush().map_err(Error::io))
    }
}

impl Writer for Batches<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leaf(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        self.json.leaf(at, leaf)?;
        self.write_if_full()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self, at: &At<'_>, container: &Container) -> Result<()> {
        self.json.open(at, container)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close(&mut self, kind: &Kind) -> Result<()> {
        self.json.close(kind)?;
        self.write_if_full()
    }
}
