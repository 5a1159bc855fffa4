//! Finds the name that someone most likely meant.

/// Only so many characters are compared, which bounds the work.
const COMPARED: usize = 64;

/// The known name that the fewest edits lead to, if it is near: about one edit for three letters, or
/// one name inside the other. Case and the marks between words count last.
pub(crate) fn nearest<'a>(typed: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = letters(typed);
    let if_near = |name: &'a str| {
        let letters = letters(name);
        let distance = strsim::osa_distance(&wanted, &letters);
        let lengths = [&wanted, &letters].map(|it| it.chars().count());
        let is_inside = wanted.contains(&letters) || letters.contains(&wanted);
        let is_near = 3 * distance <= lengths[0].max(lengths[1]) + 1
            || is_inside && lengths[0].min(lengths[1]) >= 3;
        is_near.then_some((distance, name))
    };
    let near = known.filter_map(if_near);
    near.min_by_key(|&(distance, name)| (distance, name != typed)).map(|(_, name)| name)
}

fn letters(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .take(COMPARED)
        .collect()
}
