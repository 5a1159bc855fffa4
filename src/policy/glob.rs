//! Compares names with patterns.

use compact_str::CompactString;

/// Whether `name` fits `pattern`, in which `*` stands for any text.
///
/// Taking each piece at its first place never loses a match, so there is no backtracking.
pub(super) fn matches(pattern: &str, name: &str) -> bool {
    let mut pieces = pattern.split('*');
    let (Some(first), Some(last)) = (pieces.next(), pieces.next_back()) else {
        return pattern == name;
    };
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle
        .and_then(|middle| pieces.try_fold(middle, |rest, piece| Some(rest.split_once(piece)?.1)))
        .is_some()
}

/// Calls `then` with the one spelling that all the cases of `name` share.
pub(super) fn with_folded<R>(name: &str, then: impl FnOnce(&str) -> R) -> R {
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
