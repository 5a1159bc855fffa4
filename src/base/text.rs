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
