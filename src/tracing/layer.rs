//! The layer: its options, and what it does for each event and span.

use std::cell::Cell;
use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

use tracing_core::span::{Attributes, Id, Record};
use tracing_core::{Event, Subscriber};
use tracing_subscriber::fmt::MakeWriter;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::time::{FormatTime, SystemTime};
use tracing_subscriber::layer::Context;
use tracing_subscriber::registry::LookupSpan;

use super::fields::{self, Collector, Usage};
use super::line::{Line, Options};
use super::shape::Shaper;
use super::spans::LayerId;
use crate::policy::Policy;

/// A layer that writes JSON lines under `policy`, with the keys of tracing-subscriber's own format.
///
/// ```
/// use tracing_subscriber::{filter::LevelFilter, prelude::*};
///
/// let policy = asdict::Policy::builder().redact("**.password").build()?;
/// let layer = asdict::tracing::json(policy).with_writer(std::io::stderr).flatten_event(true);
/// tracing_subscriber::registry().with(layer.with_filter(LevelFilter::INFO)).init();
/// # Ok::<(), asdict::Error>(())
/// ```
pub fn json(policy: Policy) -> Layer {
    text(policy).set(|it| it.is_json = true)
}

/// A layer that writes tracing-subscriber's usual console lines under `policy`, with no colours.
pub fn text(policy: Policy) -> Layer {
    Layer {
        id: LayerId::new(),
        shaper: Arc::new(Shaper::new(policy)),
        options: Options { has_target: true, ..Options::default() },
        timer: Some(Box::new(SystemTime)),
        writer: io::stdout,
    }
}

/// Writes a line for each event, under a policy. [`json`] and [`text`] make one.
///
/// Its options have the names and the defaults of those of tracing-subscriber's `fmt` layer.
#[must_use = "a layer writes nothing until it is added to a subscriber"]
pub struct Layer<W = fn() -> io::Stdout> {
    id: LayerId,
    shaper: Arc<Shaper>,
    options: Options,
    timer: Option<Box<dyn FormatTime + Send + Sync>>,
    writer: W,
}

impl<W> Layer<W> {
    /// Sets where the lines go, which is standard output by default. A line that cannot be written is lost.
    pub fn with_writer<To: for<'w> MakeWriter<'w> + 'static>(self, writer: To) -> Layer<To> {
        let Self { id, shaper, options, timer, .. } = self;
        Layer { id, shaper, options, timer, writer }
    }

    /// Sets how the time is written, which is RFC 3339 in UTC by default.
    pub fn with_timer(self, timer: impl FormatTime + Send + Sync + 'static) -> Self {
        Self { timer: Some(Box::new(timer)), ..self }
    }

    /// Leaves out the time.
    pub fn without_time(self) -> Self {
        Self { timer: None, ..self }
    }

    /// Sets whether a line has the event's target, as it does by default.
    pub fn with_target(self, is_on: bool) -> Self {
        self.set(|it| it.has_target = is_on)
    }

    /// Sets whether a line has the event's source file.
    pub fn with_file(self, is_on: bool) -> Self {
        self.set(|it| it.has_file = is_on)
    }

    /// Sets whether a line has the event's line number.
    pub fn with_line_number(self, is_on: bool) -> Self {
        self.set(|it| it.has_line_number = is_on)
    }

    /// Sets whether a line has the thread's id.
    pub fn with_thread_ids(self, is_on: bool) -> Self {
        self.set(|it| it.has_thread_id = is_on)
    }

    /// Sets whether a line has the thread's name.
    pub fn with_thread_names(self, is_on: bool) -> Self {
        self.set(|it| it.has_thread_name = is_on)
    }

    /// Sets whether an event's fields stand at the top of a JSON line, and not under `fields`.
    /// A console line is flat either way.
    pub fn flatten_event(self, is_on: bool) -> Self {
        self.set(|it| it.is_flat = is_on)
    }

    fn set(mut self, change: impl FnOnce(&mut Options)) -> Self {
        change(&mut self.options);
        self
    }

    fn collector(&self, in_json: Usage, nesting: &Nesting) -> Collector<'_> {
        Collector {
            shaper: &self.shaper,
            usage: if self.options.is_json { in_json } else { Usage::Text },
            reads_values: nesting.outer == 0,
            fields: Vec::new(),
        }
    }

    fn time(&self) -> Option<String> {
        let mut text = String::with_capacity(32);
        let written = self.timer.as_ref()?.format_time(&mut Writer::new(&mut text));
        Some(written.map_or_else(|_| "<unknown time>".into(), |()| text))
    }

    fn record_span<S>(&self, id: &Id, context: &Context<'_, S>, record: fields::Record<'_>)
    where
        S: Subscriber + for<'a> LookupSpan<'a>,
    {
        if let (Some(span), Some(nesting)) = (context.span(id), Nesting::enter()) {
            self.id.record(&span, self.collector(Usage::JsonSpan, &nesting), record);
        }
    }
}

impl<S, W> tracing_subscriber::Layer<S> for Layer<W>
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    W: for<'w> MakeWriter<'w> + 'static,
{
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        self.record_span(id, &context, &|visitor| attributes.record(visitor));
    }

    fn on_record(&self, id: &Id, values: &Record<'_>, context: Context<'_, S>) {
        self.record_span(id, &context, &|visitor| values.record(visitor));
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        let Some(nesting) = Nesting::enter() else { return };
        let (time, metadata) = (self.time(), event.metadata());
        let collector = self.collector(Usage::JsonEvent, &nesting);
        let fields = &collector.shape(&|visitor| event.record(visitor), &[]);
        let scope = context.event_scope(event).into_iter().flat_map(|it| it.from_root());
        let spans = &scope.map(|span| (span.name(), self.id.fields(&span))).collect::<Vec<_>>();

        let mut text = String::with_capacity(256);
        if (Line { options: self.options, time, metadata, fields, spans }).write(&mut text).is_ok()
        {
            // There is no one to tell if the log itself fails.
            _ = self.writer.make_writer_for(metadata).write_all(text.as_bytes());
        }
    }
}

impl<W> fmt::Debug for Layer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layer").field("options", &self.options).finish_non_exhaustive()
    }
}

/// A `Serialize` or a hook may log, and so call a layer from inside a layer.
///
/// Such a call reads no `value`, which could be the very one that is logging, or be locked by it.
/// A call from inside that one is ignored, so the recursion ends.
struct Nesting {
    /// How many calls of a layer are running on this thread around this one.
    outer: u8,
}

thread_local! {
    static RUNNING: Cell<u8> = const { Cell::new(0) };
}

impl Nesting {
    fn enter() -> Option<Self> {
        (RUNNING.get() < 2).then(|| Self { outer: RUNNING.replace(RUNNING.get() + 1) })
    }
}

impl Drop for Nesting {
    fn drop(&mut self) {
        RUNNING.set(self.outer);
    }
}
