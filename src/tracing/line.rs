//! Writes one line, as JSON or for a console, from fields that have been shaped.

use std::fmt::{self, Write};
use std::sync::Arc;
use std::thread;

use tracing_core::Metadata;

use super::fields::Field;
use crate::base::text::{Quoted, Visible};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    pub(super) is_json: bool,
    pub(super) is_flat: bool,
    pub(super) has_target: bool,
    pub(super) has_file: bool,
    pub(super) has_line_number: bool,
    pub(super) has_thread_id: bool,
    pub(super) has_thread_name: bool,
}

pub(super) struct Line<'a> {
    pub(super) options: Options,
    pub(super) time: Option<String>,
    pub(super) metadata: &'a Metadata<'a>,
    pub(super) fields: &'a [Field],
    /// The name and the fields of each span, from the outermost in.
    pub(super) spans: &'a [(&'static str, Arc<Vec<Field>>)],
}

impl Line<'_> {
    pub(super) fn write(&self, out: &mut String) -> fmt::Result {
        if self.options.is_json { self.write_json(out) } else { self.write_text(out) }
    }

    /// tracing-log passes on a record of the `log` crate with its origin in fields, as `log.target`.
    fn is_from_log(&self) -> bool {
        self.metadata.target() == "log" && self.metadata.name() == "log event"
    }

    /// The target, the file and the line number, where they are known and wanted.
    fn origin(&self) -> (Option<&str>, Option<&str>, Option<u64>) {
        let of_log = |name| {
            let fields = if self.is_from_log() { self.fields } else { &[] };
            fields.iter().find(|it| it.name == name)?.source.as_ref()
        };
        let (options, metadata) = (self.options, self.metadata);
        let target = of_log("log.target").and_then(|it| it.as_str()).or(Some(metadata.target()));
        let file = of_log("log.file").and_then(|it| it.as_str()).or(metadata.file());
        let line = of_log("log.line").and_then(|it| it.as_u64()).or(metadata.line().map(u64::from));
        (
            target.filter(|_| options.has_target),
            file.filter(|_| options.has_file),
            line.filter(|_| options.has_line_number),
        )
    }

    /// The thread's name and its id, where they are wanted. With no name, the id stands in.
    fn thread(&self) -> [Option<String>; 2] {
        let id = || format!("{:?}", thread::current().id());
        let Options { has_thread_id, has_thread_name, .. } = self.options;
        let name = || thread::current().name().map(Into::into).or((!has_thread_id).then(id));
        [has_thread_name.then(name).flatten(), has_thread_id.then(id)]
    }

    /// Each member is written with a comma after it, and `close` takes the last one back.
    fn write_json(&self, out: &mut String) -> fmt::Result {
        let ((target, file, line), [thread_name, thread_id]) = (self.origin(), self.thread());
        out.push('{');
        text_member(out, "timestamp", self.time.as_deref())?;
        text_member(out, "level", Some(self.metadata.level().as_str()))?;
        if self.options.is_flat {
            json_fields(out, self.fields)?;
        } else {
            out.push_str("\"fields\":{");
            json_fields(out, self.fields)?;
            close(out, "},");
        }
        text_member(out, "target", target)?;
        text_member(out, "filename", file)?;
        line.map_or(Ok(()), |line| write!(out, "\"line_number\":{line},"))?;
        if let Some((name, fields)) = self.spans.last() {
            out.push_str("\"span\":");
            json_span(out, name, fields)?;
            out.push_str("\"spans\":[");
            self.spans.iter().try_for_each(|(name, fields)| json_span(out, name, fields))?;
            close(out, "],");
        }
        text_member(out, "threadName", thread_name.as_deref())?;
        text_member(out, "threadId", thread_id.as_deref())?;
        close(out, "}\n");
        Ok(())
    }

    fn write_text(&self, out: &mut String) -> fmt::Result {
        self.time.iter().try_for_each(|time| write!(out, "{time} "))?;
        write!(out, "{:>5} ", self.metadata.level().as_str())?;
        self.thread().iter().flatten().try_for_each(|it| write!(out, "{} ", Visible(it)))?;
        for (name, fields) in self.spans {
            write!(out, "{}", Visible(name))?;
            if fields.iter().any(|it| it.shown.is_some()) {
                out.push('{');
                text_fields(out, fields.iter())?;
                out.push('}');
            }
            out.push(':');
        }
        out.push_str(if self.spans.is_empty() { "" } else { " " });
        let (target, file, line) = self.origin();
        target.map_or(Ok(()), |target| write!(out, "{}: ", Visible(target)))?;
        file.map_or(Ok(()), |file| write!(out, "{}:", Visible(file)))?;
        line.map_or(Ok(()), |line| write!(out, "{line}:"))?;
        out.push_str(if file.is_some() || line.is_some() { " " } else { "" });
        let is_origin = |field: &Field| self.is_from_log() && field.name.starts_with("log.");
        text_fields(out, self.fields.iter().filter(|it| !is_origin(it)))?;
        out.write_char('\n')
    }
}

fn close(out: &mut String, end: &str) {
    out.truncate(out.strip_suffix(',').unwrap_or(out).len());
    out.push_str(end);
}

fn json_string(out: &mut String, text: &str) -> fmt::Result {
    if text.bytes().all(|it| matches!(it, b' '..=b'~') && it != b'"' && it != b'\\') {
        out.extend(["\"", text, "\""]);
        return Ok(());
    }
    write!(out, "{}", Quoted(text))
}

fn text_member(out: &mut String, key: &str, text: Option<&str>) -> fmt::Result {
    let Some(text) = text else { return Ok(()) };
    out.extend(["\"", key, "\":"]);
    json_string(out, text)?;
    out.write_char(',')
}

fn json_span(out: &mut String, name: &str, fields: &[Field]) -> fmt::Result {
    out.push('{');
    json_fields(out, fields)?;
    text_member(out, "name", Some(name))?;
    close(out, "},");
    Ok(())
}

fn json_fields(out: &mut String, fields: &[Field]) -> fmt::Result {
    for shown in fields.iter().filter_map(|it| it.shown.as_ref()) {
        json_string(out, &shown.name)?;
        out.push(':');
        escape_controls(out, &shown.json)?;
        out.push(',');
    }
    Ok(())
}

/// JSON allows some characters in a string that a terminal obeys, or that a reader ends a line at.
fn escape_controls(out: &mut String, json: &str) -> fmt::Result {
    let is_control = |c| matches!(c, '\u{7f}'..='\u{9f}' | '\u{2028}' | '\u{2029}');
    // In UTF-8, each of them starts with one of these bytes.
    if !json.bytes().fold(false, |found, it| found | matches!(it, 0x7f | 0xc2 | 0xe2)) {
        return out.write_str(json);
    }
    let mut start = 0;
    for (at, control) in json.match_indices(is_control) {
        write!(out, "{}{}", &json[start..at], Visible(control))?;
        start = at + control.len();
    }
    out.write_str(&json[start..])
}

fn text_fields<'a>(out: &mut String, fields: impl Iterator<Item = &'a Field>) -> fmt::Result {
    let mut space = "";
    for (field, shown) in fields.filter_map(|it| Some((it, it.shown.as_ref()?))) {
        out.push_str(std::mem::replace(&mut space, " "));
        if shown.name != "message" {
            write!(out, "{}=", Visible(&shown.name))?;
        }
        let bare =
            field.is_bare.then(|| serde_json::from_str::<String>(&shown.json).ok()).flatten();
        write!(out, "{}", Visible(bare.as_ref().unwrap_or(&shown.json)))?;
    }
    Ok(())
}
