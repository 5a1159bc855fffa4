//! The cases that `rename_all` writes.

use std::fmt;
use std::str::FromStr;

use compact_str::CompactString;

use crate::base::derived::Derived;
use crate::base::error::{Error, Result};
use crate::base::text::Quoted;
use crate::conventions::private::split_xml_mark;

/// A way to write field names, for [`rename_all`](crate::PolicyBuilder::rename_all).
///
/// For a name in snake case, each gives what serde's attribute of the same name
/// gives. Names in the other cases are split into words first. quick-xml's `$text`,
/// `$value` and leading `@` keep their meaning. A case parses
/// from, and displays as, serde's spelling.
///
/// ```
/// assert_eq!("camelCase".parse::<asdict::Case>()?, asdict::Case::Camel);
/// # Ok::<(), asdict::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Case {
    /// `lowercase`, which leaves underscores as they are.
    Lower,
    /// `UPPERCASE`, which leaves underscores as they are.
    Upper,
    /// `PascalCase`
    Pascal,
    /// `camelCase`
    Camel,
    /// `snake_case`
    Snake,
    /// `SCREAMING_SNAKE_CASE`
    ScreamingSnake,
    /// `kebab-case`
    Kebab,
    /// `SCREAMING-KEBAB-CASE`
    ScreamingKebab,
}

impl Case {
    const ALL: [Self; 8] = [
        Self::Lower,
        Self::Upper,
        Self::Pascal,
        Self::Camel,
        Self::Snake,
        Self::ScreamingSnake,
        Self::Kebab,
        Self::ScreamingKebab,
    ];

    fn spelling(self) -> &'static str {
        match self {
            Self::Lower => "lowercase",
            Self::Upper => "UPPERCASE",
            Self::Pascal => "PascalCase",
            Self::Camel => "camelCase",
            Self::Snake => "snake_case",
            Self::ScreamingSnake => "SCREAMING_SNAKE_CASE",
            Self::Kebab => "kebab-case",
            Self::ScreamingKebab => "SCREAMING-KEBAB-CASE",
        }
    }

    /// Like serde, this changes the case of ASCII letters only.
    pub(crate) fn apply(self, name: &str) -> CompactString {
        let shouts = matches!(self, Self::Upper | Self::ScreamingSnake | Self::ScreamingKebab);
        let (mark, name) = split_xml_mark(name);
        let mut renamed = CompactString::from(mark);
        let mut starts_word = true;
        for c in with_word_breaks(name, !matches!(self, Self::Lower | Self::Upper)) {
            match (self, c) {
                (Self::Pascal | Self::Camel, '_') => {}
                (Self::Kebab | Self::ScreamingKebab, '_') => renamed.push('-'),
                (Self::Camel, _) if renamed == mark => renamed.push(c.to_ascii_lowercase()),
                (Self::Pascal | Self::Camel, _) if starts_word => {
                    renamed.push(c.to_ascii_uppercase())
                }
                _ if shouts => renamed.push(c.to_ascii_uppercase()),
                _ => renamed.push(c.to_ascii_lowercase()),
            }
            starts_word = c == '_';
        }
        renamed
    }

    /// As [`Self::apply`], for a struct, whose names serde wants to be static.
    pub(crate) fn apply_static(self, name: &'static str) -> &'static str {
        static NAMES: Derived<(u8, &str)> = Derived::new();
        NAMES.get((self as u8, name), || self.apply(name).into_string())
    }
}

/// The characters of `name`, with `_` for each break between words if `split` is set.
fn with_word_breaks(name: &str, split: bool) -> impl Iterator<Item = char> {
    name.char_indices().flat_map(move |(at, c)| {
        let before = name[..at].chars().next_back().unwrap_or('_');
        let after = name[at + c.len_utf8()..].chars().next().unwrap_or('_');
        // `userID` breaks before the capitals, and `HTTPServer` before the last of them.
        let breaks = c.is_ascii_uppercase()
            && before.is_alphanumeric()
            && (!before.is_ascii_uppercase() || after.is_ascii_lowercase());
        let c = if split && c == '-' { '_' } else { c };
        (split && breaks).then_some('_').into_iter().chain([c])
    })
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.spelling())
    }
}

impl FromStr for Case {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|case| case.spelling() == text.trim()).ok_or_else(|| {
            let (text, known) = (Quoted(text), Self::ALL.map(Self::spelling).join(", "));
            Error::custom(format_args!("unknown case {text}; the cases are: {known}"))
        })
    }
}
