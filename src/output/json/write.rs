//! Runs the engine into JSON text: a string, a writer, or lines.

use std::io::Write;

use super::keys::KeyEncoder;
use super::options::{Keys, NonFinite};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::path::Segment;
use crate::engine::{Out, Root, Run, Target};
use crate::event::{At, Container, Kind, Leaf, Writer};
use crate::output::settled::Settled;
use crate::rules::Rules;
use crate::sink::JsonText;

/// How many bytes are collected for one write.
const BATCH: usize = 8 * 1024;

pub(crate) fn to_text(rules: &Rules, root: Root<'_>) -> Result<String> {
    let mut out = Out::Json(JsonText::new(false, None));
    root.read(&Run::new(rules, Target::Plain), &mut out)?;
    Ok(if let Out::Json(json) = out { json.text } else { String::new() })
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    pub(super) is_pretty: bool,
    pub(super) keys: Keys,
    pub(super) non_finite: NonFinite,
}

impl Options {
    fn start(self, rules: &Rules) -> (Run<'_>, JsonText) {
        (Run::new(rules, Target::Plain), JsonText::new(self.is_pretty, self.non_finite.spelling()))
    }

    fn write(self, run: &Run<'_>, root: Root<'_>, json: &mut JsonText) -> Result<()> {
        if self.keys != Keys::Error {
            return self.write_keys(run, root, json);
        }
        let mut out = Out::Json(std::mem::take(json));
        let written = root.read(run, &mut out);
        if let Out::Json(text) = out {
            *json = text;
        }
        written
    }

    /// A map's form depends on all its keys.
    fn write_keys(self, run: &Run<'_>, root: Root<'_>, json: &mut dyn Writer) -> Result<()> {
        let mut encoder = KeyEncoder::new(self.keys, json);
        let mut settled = Settled::new(&mut encoder);
        settled.holds_maps = true;
        settled.read(run, root)
    }

    pub(super) fn to_text(self, rules: &Rules, root: Root<'_>) -> Result<String> {
        let (run, mut json) = self.start(rules);
        self.write(&run, root, &mut json).map(|()| json.text)
    }

    pub(super) fn stream(
        self,
        rules: &Rules,
        root: Root<'_>,
        writer: &mut dyn Write,
    ) -> Result<()> {
        let (run, json) = self.start(rules);
        let mut batches = Batches { json, writer };
        match self.keys {
            Keys::Error => Settled::new(&mut batches).read(&run, root)?,
            _ => self.write_keys(&run, root, &mut batches)?,
        }
        batches.finish()
    }
}

/// JSON text that goes to a writer whenever there is enough of it.
struct Batches<'a> {
    json: JsonText,
    writer: &'a mut dyn Write,
}

impl Batches<'_> {
    #[inline]
    fn write_if_full(&mut self) -> Result<()> {
        if self.json.text.len() < BATCH { Ok(()) } else { self.write() }
    }

    fn write(&mut self) -> Result<()> {
        let written = self.writer.write_all(self.json.text.as_bytes());
        self.json.text.clear();
        written.map_err(Error::io)
    }

    fn finish(mut self) -> Result<()> {
        self.write()?;
        self.writer.flush().map_err(Error::io)
    }
}

impl Writer for Batches<'_> {
    fn leaf(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        self.json.leaf(at, leaf)?;
        self.write_if_full()
    }

    fn open(&mut self, at: &At<'_>, container: &Container) -> Result<()> {
        self.json.open(at, container)
    }

    fn close(&mut self, kind: &Kind) -> Result<()> {
        self.json.close(kind)?;
        self.write_if_full()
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
    pub(super) fn new(rules: &'a Rules, options: Options, writer: &'a mut dyn Write) -> Self {
        let options = Options { is_pretty: false, ..options };
        let (run, mut json) = options.start(rules);
        json.text.reserve(2 * BATCH);
        Self { run, options, batches: Batches { json, writer }, count: 0 }
    }

    pub(super) fn write(&mut self, row: Root<'_>) -> Result<()> {
        let json = &mut self.batches.json;
        let start = json.text.len();
        if let Err(error) = self.options.write(&self.run, row, json) {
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
