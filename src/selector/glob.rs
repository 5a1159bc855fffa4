//! Compares names with patterns.

use compact_str::CompactString;

/// A pattern in which `*` stands for any text.
#[derive(PartialEq, Eq)]
pub(super) struct Glob {
    start: Box<str>,
    /// The pieces between two stars.
    middle: Box<[Box<str>]>,
    end: Box<str>,
}

impl Glob {
    /// The pattern has at least one `*`.
    pub(super) fn new(pattern: &str) -> Self {
        let mut pieces = pattern.split('*').map(Box::from);
        let (start, end) =
            (pieces.next().unwrap_or_default(), pieces.next_back().unwrap_or_default());
        Self { start, middle: pieces.collect(), end }
    }

    pub(super) fn matches(&self, name: &str) -> bool {
        has_pieces(name, &self.start, self.middle.iter().map(|it| &**it), &self.end)
    }
}

/// Calls `then` with the one spelling that all the cases of `name` share.
pub(crate) fn with_folded<R>(name: &str, then: impl FnOnce(&str) -> R) -> R {
    // Most names are short and ASCII, and are folded on the stack.
    let mut short = [0; 128];
    if let Some(bytes) = short.get_mut(..name.len()).filter(|_| name.is_ascii()) {
        bytes.copy_from_slice(name.as_bytes());
        bytes.make_ascii_lowercase();
        return then(str::from_utf8(bytes).unwrap_or(name));
    }
    // Going by way of capitals joins `ß` with `ss`, and `ς` with `σ`.
    let capitals = name.chars().flat_map(char::to_lowercase).flat_map(char::to_uppercase);
    then(&capitals.flat_map(char::to_lowercase).collect::<CompactString>())
}

/// Whether `text` fits a pattern that is not worth compiling, and may have no `*`.
pub(crate) fn fits(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    has_pieces(text, start, middle.split('*'), end)
}

/// Taking each piece at its first place never loses a match, so there is no backtracking.
fn has_pieces<'a>(
    text: &str,
    start: &str,
    mut middle: impl Iterator<Item = &'a str>,
    end: &str,
) -> bool {
    let rest = text.strip_suffix(end).and_then(|rest| rest.strip_prefix(start));
    rest.and_then(|rest| middle.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)))
        .is_some()
}
