//! Finds the name that someone most likely meant.

/// Only so many characters are compared, which bounds the work.
const COMPARED: usize = 64;

/// The known name that the fewest edits lead to. Case and the marks between words count last.
pub(crate) fn nearest<'a>(typed: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let letters = |name: &str| -> String {
        name.chars()
            .filter(|c| c.is_alphanumeric())
            .flat_map(char::to_lowercase)
            .take(COMPARED)
            .collect()
    };
    let wanted = letters(typed);
    known.min_by_key(|name| (strsim::osa_distance(&wanted, &letters(name)), *name != typed))
}
