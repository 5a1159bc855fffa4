//! Which characters can be shown as they are, and how to quote the others.

use std::fmt::{self, Write};

/// Whether `c` has a visible form, by the rule of Python's `str.isprintable`.
pub(crate) fn is_printable(c: char) -> bool {
    if c.is_ascii() {
        return !c.is_ascii_control();
    }
    // Rust escapes the same Unicode categories as Python, and also a combining
    // mark that starts a string, so the character is tested after a letter.
    let mut bytes = [b'a'; 5];
    let len = 1 + c.encode_utf8(&mut bytes[1..]).len();
    str::from_utf8(&bytes[..len]).is_ok_and(|pair| pair.escape_debug().nth(1) == Some(c))
}

/// Whether `c` may stand in a name that is written without quotes.
pub(crate) fn is_name_char(c: char) -> bool {
    match c {
        '_' | '-' | '$' | '@' => true,
        _ if c.is_ascii() => c.is_ascii_alphanumeric(),
        // Persian and Indic words are spelled with these two joiners.
        '\u{200c}' | '\u{200d}' => true,
        // Editors and keyboards put these in place of the syntax's own marks.
        '“' | '”' | '‘' | '’' | '«' | '»' | '，' | '、' | '；' | '：' | '。' | '．' | '＊' => {
            false
        }
        _ => is_printable(c),
    }
}

/// Whether `text` can be written without quotes.
pub(crate) fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_char)
}

/// Text displayed as a JSON string, with nothing invisible left in it.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for c in self.0.chars() {
            match c {
                '"' | '\\' => write!(f, "\\{c}")?,
                _ => write_visible(f, c)?,
            }
        }
        f.write_char('"')
    }
}

/// Text displayed on one line, with JSON's escapes for what has no visible form.
pub(crate) struct Visible<'a>(pub(crate) &'a str);

impl fmt::Display for Visible<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return f.write_str(self.0);
        }
        self.0.chars().try_for_each(|c| write_visible(f, c))
    }
}

fn write_visible(out: &mut impl Write, c: char) -> fmt::Result {
    match c {
        '\n' => out.write_str("\\n"),
        '\r' => out.write_str("\\r"),
        '\t' => out.write_str("\\t"),
        _ if is_printable(c) => out.write_char(c),
        _ => c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04x}")),
    }
}

/// Appends what `value` displays to `text`, and stops after `most` characters.
///
/// If it came in just two pieces, this gives the length of the first, and otherwise zero.
/// Unlike `to_string`, it survives a `Display` that fails.
pub(crate) fn collect(
    value: &dyn fmt::Display,
    text: &mut impl Write,
    most: Option<usize>,
) -> Result<usize, fmt::Error> {
    struct Collector<'a> {
        text: &'a mut dyn Write,
        room: Option<usize>,
        pieces: usize,
        first: usize,
    }

    impl Write for Collector<'_> {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            if self.pieces == 0 {
                self.first = piece.len();
            }
            self.pieces += usize::from(!piece.is_empty());
            let Some(room) = &mut self.room else { return self.text.write_str(piece) };
            piece.chars().try_for_each(|c| {
                *room = room.checked_sub(1).ok_or(fmt::Error)?;
                self.text.write_char(c)
            })
        }
    }

    let mut collector = Collector { text, room: most, pieces: 0, first: 0 };
    match write!(collector, "{value}") {
        Err(error) if collector.room != Some(0) => Err(error),
        _ => Ok(if collector.pieces == 2 { collector.first } else { 0 }),
    }
}

/// Displays a text in two pieces, parted where [`collect`] said.
pub(crate) struct Pieces<'a>(pub(crate) &'a str, pub(crate) usize);

impl fmt::Display for Pieces<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, second) = self.0.split_at_checked(self.1).unwrap_or(("", self.0));
        [first, second].into_iter().filter(|it| !it.is_empty()).try_for_each(|it| f.write_str(it))
    }
}
