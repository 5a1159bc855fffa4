//! Runs the engine into JSON text: a string, a writer, or lines.

use std::io::Write;

use super::keys::KeyEncoder;
use super::options::{Keys, NonFinite};
use crate::base::error::{ErrorKind, Result};
use crate::base::path::Segment;
use crate::buffer::{BATCH, Batches, JsonText};
use crate::engine::{Offer, Out, Run, Target};
use crate::output::settled::Settled;
use crate::rules::Bound;

pub(crate) fn to_text(rules: Bound<'_>, root: Offer<'_>) -> Result<String> {
    let mut out = Out::Json(Batches::new(JsonText::new(false, None), None));
    root.read_root(&Run::new(rules, Target::Plain), &mut out)?;
    Ok(if let Out::Json(text) = out { text.json.text } else { String::new() })
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    pub(super) is_pretty: bool,
    pub(super) keys: Keys,
    pub(super) non_finite: NonFinite,
}

impl Options {
    fn start<'w>(self, writer: Option<&'w mut dyn Write>) -> Batches<'w> {
        Batches::new(JsonText::new(self.is_pretty, self.non_finite.spelling()), writer)
    }

    fn write(self, run: &Run<'_>, root: Offer<'_>, batches: &mut Batches<'_>) -> Result<()> {
        if self.keys != Keys::Error {
            // A map's form depends on all its keys.
            let mut encoder = KeyEncoder::new(self.keys, batches);
            let mut settled = Settled::new(&mut encoder);
            settled.holds_maps = true;
            return settled.read(run, root);
        }
        let mut out = Out::Json(std::mem::take(batches));
        let written = root.read_root(run, &mut out);
        if let Out::Json(filled) = out {
            *batches = filled;
        }
        written
    }

    pub(super) fn to_text(self, rules: Bound<'_>, root: Offer<'_>) -> Result<String> {
        let mut batches = self.start(None);
        self.write(&Run::new(rules, Target::Plain), root, &mut batches).map(|()| batches.json.text)
    }

    pub(super) fn stream(
        self,
        rules: Bound<'_>,
        root: Offer<'_>,
        writer: &mut dyn Write,
    ) -> Result<()> {
        let mut batches = self.start(Some(writer));
        self.write(&Run::new(rules, Target::Plain), root, &mut batches)?;
        batches.finish()
    }
}

/// JSON Lines. Only whole lines go to the writer.
pub(super) struct Lines<'a> {
    run: Run<'a>,
    options: Options,
    batches: Batches<'a>,
    count: usize,
}

impl<'a> Lines<'a> {
    pub(super) fn new(rules: Bound<'a>, options: Options, writer: &'a mut dyn Write) -> Self {
        let options = Options { is_pretty: false, ..options };
        let mut batches = options.start(Some(writer));
        batches.json.text.reserve(2 * BATCH);
        Self { run: Run::new(rules, Target::Plain), options, batches, count: 0 }
    }

    pub(super) fn write(&mut self, row: Offer<'_>) -> Result<()> {
        let (start, writer) = (self.batches.json.text.len(), self.batches.writer.take());
        let written = self.options.write(&self.run, row, &mut self.batches);
        self.batches.writer = writer;
        let json = &mut self.batches.json;
        if let Err(error) = written {
            json.text.truncate(start);
            return Err(error.within(Segment::Item(self.count)));
        }
        // Raw JSON may bring line breaks, which can only stand between its tokens.
        if json.text.as_bytes()[start..]
            .iter()
            .fold(false, |found, it| found | matches!(it, b'\n' | b'\r'))
        {
            let line = json.text.split_off(start);
            json.text += &line.replace(['\n', '\r'], " ");
        }
        json.text.push('\n');
        json.restart();
        self.count += 1;
        self.batches.write_if_full()
    }

    /// The rows before one that failed still go out.
    pub(super) fn finish(self, written: Result<()>) -> Result<()> {
        match written {
            Err(error) if error.kind() == ErrorKind::Io => Err(error),
            written => self.batches.finish().and(written),
        }
    }
}
