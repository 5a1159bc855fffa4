//! Collects the fields of an event or a span, and has each one shaped.

use std::cell::Cell;
use std::error::Error;
use std::fmt::{Debug, Write};
use std::rc::Rc;
use std::sync::Arc;

use compact_str::{CompactString, format_compact};
use tracing_core::field::{Field as Key, Visit};

use super::shape::{Job, Shaper, Shown, Sibling};
use super::value::{Answer, Question, ask};
use crate::base::error::ErrorKind;
use crate::rules::REDACTED;
use crate::value::Value;

/// An error may be its own source.
const MAX_SOURCES: usize = 64;

/// Shows each field of an event or a span to a visitor.
pub(super) type Record<'a> = &'a dyn Fn(&mut dyn Visit);

#[derive(Clone)]
pub(super) struct Field {
    pub(super) name: CompactString,
    /// The value before any rule. A `value` has it only if a condition may test it.
    pub(super) source: Option<Value>,
    /// The key of a `value`, by which it is found again.
    borrowed: Option<Key>,
    /// Whether a console line shows its text with no quotes, as for `?` and `%`.
    pub(super) is_bare: bool,
    /// `None` if the policy drops it.
    pub(super) shown: Option<Shown>,
    /// A field that it was tested against has been replaced, so it may never show more than it does.
    is_sealed: bool,
}

/// Where tracing-subscriber's own formats differ in what they make of a field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    JsonEvent,
    JsonSpan,
    Text,
}

/// The fields of one event or one call on a span, not yet shaped.
pub(super) struct Collector<'a> {
    pub(super) shaper: &'a Arc<Shaper>,
    pub(super) usage: Usage,
    /// If not, a `value` is the name of its type.
    pub(super) reads_values: bool,
    pub(super) fields: Vec<Field>,
}

impl Collector<'_> {
    /// Gives the fields that `record` has, each shaped, and then those of `earlier` that they change.
    pub(super) fn shape(mut self, record: Record<'_>, earlier: &[Field]) -> Vec<Field> {
        record(&mut self);
        let Self { shaper, mut fields, .. } = self;
        let is_kept = |old: &&Field| fields.iter().all(|new| new.name != old.name);
        let kept: Vec<&Field> = earlier.iter().filter(is_kept).collect();
        let replaces = earlier.iter().any(|old| !is_kept(&old) && shaper.may_test(&old.name));
        let tested = fields.iter().chain(kept.iter().copied());
        let siblings: Rc<[Sibling]> =
            tested.filter(|it| shaper.may_test(&it.name)).map(Field::to_sibling).collect();
        let new_siblings =
            &siblings[..fields.iter().filter(|it| shaper.may_test(&it.name)).count()];
        let job = |field: &Field| Job {
            shaper: shaper.clone(),
            name: field.name.clone(),
            siblings: siblings.clone(),
        };

        for field in &mut fields {
            field.shown = match (&field.borrowed, &field.source) {
                (Some(key), _) => shape_value(record, key, job(field)),
                (None, Some(source)) => job(field).shape(source),
                (None, None) => Some(Shown::failure(&field.name, ErrorKind::Custom)),
            };
        }
        if !new_siblings.is_empty() {
            let again = |old: &Field| old.shaped_again(&job(old), new_siblings, replaces);
            fields.extend(kept.into_iter().map(again));
        }
        fields
    }

    fn add(&mut self, key: &Key, source: Option<Value>, is_bare: bool) -> &mut Field {
        let (name, at) = (name_of(key).into(), self.fields.len());
        self.fields.push(Field {
            name,
            source,
            borrowed: None,
            is_bare,
            shown: None,
            is_sealed: false,
        });
        &mut self.fields[at]
    }
}

impl Field {
    fn to_sibling(&self) -> Sibling {
        Sibling {
            name: self.name.clone(),
            value: self.source.clone(),
            was_tested: Cell::new(false),
        }
    }

    /// This field of a span, once others have been recorded that a condition may test.
    fn shaped_again(&self, job: &Job, new_siblings: &[Sibling], replaces: bool) -> Self {
        let mut field = Self { is_sealed: self.is_sealed || replaces, ..self.clone() };
        match (&self.borrowed, &self.source) {
            (None, Some(source)) => match job.shape(source) {
                // There is no telling which of two results hides more.
                Some(new) if field.is_sealed => {
                    if field.shown.as_ref() != Some(&new) {
                        field.redact();
                    }
                }
                new => field.shown = new,
            },
            // The value is gone. A trial with no value shows whether a condition could hide it now.
            _ => {
                new_siblings.iter().for_each(|it| it.was_tested.set(false));
                job.shape(&());
                if new_siblings.iter().any(|it| it.was_tested.get()) {
                    field.redact();
                }
            }
        }
        field
    }

    pub(super) fn redact(&mut self) {
        if let Some(shown) = &mut self.shown {
            shown.json = format!("\"{REDACTED}\"");
        }
    }
}

/// Older versions of tracing leave the `r#` on a name such as `r#type`.
fn name_of(key: &Key) -> &'static str {
    key.name().strip_prefix("r#").unwrap_or(key.name())
}

/// Finds the `value` with this key again, and has it run the policy.
fn shape_value(record: Record<'_>, key: &Key, job: Job) -> Option<Shown> {
    let (mut job, mut shown) = (Some(job), None);
    record(&mut |other: &Key, field: &dyn Debug| {
        if let Some(job) = job.take_if(|_| other == key) {
            shown = match ask(field, Question::Shape(job), &mut String::new()) {
                Ok(Some(Answer::Shaped(shown))) => shown,
                _ => Some(Shown::failure(name_of(key), ErrorKind::Custom)),
            };
        }
    });
    shown
}

macro_rules! record_scalars {
    ($($method:ident $type:ty),*) => {$(
        fn $method(&mut self, key: &Key, value: $type) {
            self.add(key, Some(value.into()), false);
        }
    )*};
}

impl Visit for Collector<'_> {
    record_scalars!(record_bool bool, record_i64 i64, record_u64 u64, record_f64 f64);

    fn record_str(&mut self, key: &Key, text: &str) {
        self.add(key, Some(text.into()), key.name() == "message");
    }

    fn record_bytes(&mut self, key: &Key, bytes: &[u8]) {
        if self.usage == Usage::JsonSpan {
            self.add(key, Some(bytes.iter().map(|&it| Value::from(it)).collect()), false);
        } else {
            let pairs: Vec<String> = bytes.iter().map(|it| format!("{it:02x}")).collect();
            self.record_debug(key, &format_args!("[{}]", pairs.join(" ")));
        }
    }

    fn record_error(&mut self, key: &Key, error: &(dyn Error + 'static)) {
        self.record_debug(key, &format_args!("{error}"));
        if self.usage != Usage::JsonEvent && error.source().is_some() {
            let sources = std::iter::successors(error.source(), |&it| it.source());
            let texts = sources.take(MAX_SOURCES).map(|it| {
                let mut text = String::new();
                write!(text, "{it}").ok().map(|()| Value::from(text))
            });
            self.add(key, texts.collect(), false).name =
                format_compact!("{}.sources", name_of(key));
        }
    }

    fn record_debug(&mut self, key: &Key, field: &dyn Debug) {
        let question =
            if self.shaper.may_test(name_of(key)) { Question::Copy } else { Question::Kind };
        let mut text = String::new();
        let answer = match self.reads_values {
            true => ask(field, question, &mut text),
            false => write!(text, "{field:?}").map(|()| None),
        };
        match answer {
            Ok(Some(answer)) => {
                let copy = if let Answer::Copy(copy) = answer { copy.ok() } else { None };
                self.add(key, copy, false).borrowed = Some(key.clone());
            }
            written => _ = self.add(key, written.ok().map(|_| text.into()), true),
        }
    }
}
