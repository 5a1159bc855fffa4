//! The text of a repr: its indentation, its length, and how it ends.

use std::fmt::{self, Debug, Display, Write};

use crate::base::error::{Error, Result};
use crate::base::text::Visible;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Python,
    Debug,
}

/// Why no more text is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Closed {
    /// `max_chars` is reached.
    Full,
    /// The formatter has failed.
    Broken,
}

pub(super) struct Page<'a, 'f> {
    out: &'a mut fmt::Formatter<'f>,
    pub(super) style: Style,
    pub(super) indents: bool,
    pub(super) level: usize,
    /// How many more characters fit, if there is a limit.
    room: Option<usize>,
    closed: Option<Closed>,
}

impl<'a, 'f> Page<'a, 'f> {
    pub(super) fn new(out: &'a mut fmt::Formatter<'f>, style: Style, room: Option<usize>) -> Self {
        Self { indents: out.alternate(), out, style, level: 0, room, closed: None }
    }

    /// Writes `text`. The error only ends the conversion; [`Self::finish`] knows the cause.
    pub(super) fn print(&mut self, text: impl Display) -> Result<()> {
        write!(self, "{text}").map_err(|_| ended())
    }

    #[inline]
    pub(super) fn put(&mut self, text: &str) -> Result<()> {
        self.write_str(text).map_err(|_| ended())
    }

    /// Writes a leaf as `Debug` does, under the caller's width, precision and other flags.
    pub(super) fn debug(&mut self, leaf: &dyn Debug) -> Result<()> {
        if self.room.is_some() {
            // Flags do not pass through a writer that counts.
            return self.print(format_args!("{leaf:?}"));
        }
        leaf.fmt(self.out).map_err(|_| {
            self.closed = Some(Closed::Broken);
            ended()
        })
    }

    pub(super) fn new_line(&mut self) -> Result<()> {
        self.put("\n")?;
        (0..self.level).try_for_each(|_| self.put("    "))
    }

    pub(super) fn finish(self, printed: Result<()>) -> fmt::Result {
        match (self.closed, printed) {
            (Some(Closed::Broken), _) => Err(fmt::Error),
            (Some(Closed::Full), _) => self.out.write_str("..."),
            (None, Err(error)) => write!(self.out, "<error: {}>", Visible(&error.to_string())),
            (None, Ok(())) => Ok(()),
        }
    }
}

#[cold]
fn ended() -> Error {
    Error::custom("the repr takes no more text")
}

impl Write for Page<'_, '_> {
    fn write_str(&mut self, mut text: &str) -> fmt::Result {
        if self.closed.is_some() {
            return Err(fmt::Error);
        }
        if let Some(room) = &mut self.room {
            if let Some((end, _)) = text.char_indices().nth(*room) {
                text = &text[..end];
                self.closed = Some(Closed::Full);
            }
            *room -= text.chars().count();
        }
        if self.out.write_str(text).is_err() {
            self.closed = Some(Closed::Broken);
        }
        if self.closed.is_some() { Err(fmt::Error) } else { Ok(()) }
    }
}
