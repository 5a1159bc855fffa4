//! Python's spelling of strings, bytes and floats.

use std::fmt::{self, Display, Write};

use compact_str::CompactString;

use crate::base::text::is_printable;

/// Displays a string as Python's `repr` does.
pub(crate) struct StrLiteral<'a>(pub(crate) &'a str);

impl Display for StrLiteral<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_literal(f, self.0.as_bytes(), self.0.chars(), is_printable)
    }
}

/// Displays bytes as Python's `repr` does.
pub(crate) struct BytesLiteral<'a>(pub(crate) &'a [u8]);

impl Display for BytesLiteral<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('b')?;
        write_literal(f, self.0, self.0.iter().copied().map(char::from), |c| matches!(c, ' '..='~'))
    }
}

fn write_literal(
    f: &mut fmt::Formatter<'_>,
    bytes: &[u8],
    chars: impl Iterator<Item = char>,
    shown: fn(char) -> bool,
) -> fmt::Result {
    let quote = if bytes.contains(&b'\'') && !bytes.contains(&b'"') { '"' } else { '\'' };
    f.write_char(quote)?;
    for c in chars {
        match (c, u32::from(c)) {
            ('\n', _) => f.write_str("\\n"),
            ('\r', _) => f.write_str("\\r"),
            ('\t', _) => f.write_str("\\t"),
            _ if c == quote || c == '\\' => write!(f, "\\{c}"),
            _ if shown(c) => f.write_char(c),
            (_, code @ ..=0xff) => write!(f, "\\x{code:02x}"),
            (_, code @ ..=0xffff) => write!(f, "\\u{code:04x}"),
            (_, code) => write!(f, "\\U{code:08x}"),
        }?;
    }
    f.write_char(quote)
}

/// A finite decimal number, apart from its spelling. It displays as a Python float.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::value) struct Digits {
    negative: bool,
    /// With no zero at either end, and so empty for zero.
    significant: CompactString,
    /// The power of ten of the first digit.
    exponent: i64,
}

impl Digits {
    /// Reads a number in JSON's syntax.
    pub(in crate::value) fn of(text: &str) -> Self {
        let unsigned = text.trim_start_matches('-');
        let (mantissa, power) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all: CompactString = [whole, fraction].into_iter().collect();
        let unpadded = all.trim_start_matches('0');
        let shift = whole.len() as i64 - (all.len() - unpadded.len()) as i64 - 1;
        let exponent = power.parse().unwrap_or(i64::MAX).saturating_add(shift);
        Self {
            negative: text.starts_with('-'),
            significant: unpadded.trim_end_matches('0').into(),
            exponent: if unpadded.is_empty() { 0 } else { exponent },
        }
    }
}

impl Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, exponent) = (self.significant.as_str(), self.exponent);
        if self.negative {
            f.write_char('-')?;
        }
        match exponent {
            -4..0 => write!(f, "0.{}{digits}", &"000"[..(-exponent - 1) as usize]),
            0..16 => {
                let point = exponent as usize + 1;
                let (whole, fraction) = digits.split_at(point.min(digits.len()));
                write!(f, "{whole:0<point$}.{fraction:0<1}")
            }
            _ => match digits.split_at(1) {
                (first, "") => write!(f, "{first}e{exponent:+03}"),
                (first, rest) => write!(f, "{first}.{rest}e{exponent:+03}"),
            },
        }
    }
}
