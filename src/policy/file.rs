//! Reads a policy file as editors save it.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Policy;
use crate::base::error::{Error, Result};

/// Far more than the selectors' own limit and any comments need.
const MAX_BYTES: u64 = 4 << 20;

impl Policy {
    /// Reads a [policy file](crate::guide::policy_files) with the parser of your choice.
    ///
    /// The file may be UTF-8 or UTF-16, with a byte order mark or none, and with any line ends.
    ///
    /// ```
    /// let policy = asdict::Policy::from_file("fixtures/policy-v1/policy.toml", |text| toml::from_str(text))?;
    /// assert_eq!(policy.to_json(&asdict::dict! { "id" => 1, "other" => 2 })?, r#"{"id":1}"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the file cannot be read. [`Custom`](crate::ErrorKind::Custom)
    /// if it is no text or `parse` fails, and also if it is empty or has only comments: a failed
    /// copy must not pass for a policy that hides nothing. Each error names the file.
    pub fn from_file<E: Display>(
        path: impl AsRef<Path>,
        parse: impl FnOnce(&str) -> Result<Self, E>,
    ) -> Result<Self> {
        let path = path.as_ref();
        parse(&read_text(path)?).map_err(|error| refuse(path, &error.to_string().trim_end()))
    }
}

fn refuse(path: &Path, problem: &dyn Display) -> Error {
    Error::custom(format_args!("policy file {}: {problem}", path.display()))
}

fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)).map_err(
        |error| {
            Error::io_while(format_args!("policy file {} cannot be read", path.display()), error)
        },
    )?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(refuse(path, &"it is larger than 4 MiB; is this the right file?"));
    }
    let text = decode(&bytes).map_err(|line| {
        refuse(
            path,
            &format_args!("line {line} is not UTF-8 or UTF-16 text; save the file as UTF-8"),
        )
    })?;
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    if has_only_comments(&text) {
        return Err(refuse(
            path,
            &"it is empty or has only comments, and would hide nothing; if that is meant, set `exclude` to []",
        ));
    }
    Ok(text)
}

/// The text, or else the number of the first line that is none.
fn decode(bytes: &[u8]) -> Result<String, usize> {
    // With no byte order mark, UTF-16 shows in the zero half of its first character.
    let unit: Option<fn([u8; 2]) -> u16> = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(u16::from_be_bytes),
        _ => None,
    };
    // A NUL marks each fault. It has no place in a policy either.
    let text: String = match (unit, bytes.as_chunks()) {
        (Some(unit), (pairs, odd)) => {
            let chars = char::decode_utf16(pairs.iter().map(|pair| unit(*pair)));
            chars.map(|c| c.unwrap_or('\0')).chain(odd.iter().map(|_| '\0')).collect()
        }
        (None, _) => {
            let fault = |invalid: &[u8]| if invalid.is_empty() { "" } else { "\0" };
            bytes.utf8_chunks().flat_map(|chunk| [chunk.valid(), fault(chunk.invalid())]).collect()
        }
    };
    match text.split_once('\0') {
        Some((before, _)) => Err(1 + before.matches('\n').count()),
        None => Ok(text),
    }
}

/// Knows the comments of TOML, YAML, RON and JSON5, and YAML's marks around a document.
fn has_only_comments(mut text: &str) -> bool {
    loop {
        text = text.trim_start();
        let after = |end| text.split_once(end).map_or("", |(_, rest)| rest);
        text = match text.as_bytes() {
            [] => return true,
            [b'#' | b'%', ..] | [b'/', b'/', ..] => after("\n"),
            [b'/', b'*', ..] => after("*/"),
            [b'-', b'-', b'-', ..] | [b'.', b'.', b'.', ..] => &text[3..],
            _ => return false,
        };
    }
}
