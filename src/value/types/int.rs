//! Integers of any width.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::value::tagging::marks::{Marked, Marks};

/// The number in a [`Value::Int`](crate::Value::Int): exact, and equal across widths.
///
/// ```
/// use asdict::Int;
///
/// assert_eq!(Int::from(7_u8), Int::from(7_i128));
/// assert_eq!(Int::from(u128::MAX).as_u128(), Some(u128::MAX));
/// assert_eq!(Int::from(-1).as_u64(), None);
/// ```
#[derive(Clone)]
pub struct Int(pub(in crate::value) Width);

/// Each number has one form, the first that holds it, so the derived traits are right.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::value) enum Width {
    Unsigned(u64),
    Negative(i64),
    Wide(Box<Wide>),
    Marked(Box<Marked<Int>>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::value) enum Wide {
    Unsigned(u128),
    Negative(i128),
    /// From serde_json's `arbitrary_precision`.
    Digits(Box<str>),
}

impl Int {
    /// The number, if it fits.
    #[inline]
    pub fn as_i64(&self) -> Option<i64> {
        match *self.width() {
            Width::Unsigned(number) => number.try_into().ok(),
            Width::Negative(number) => Some(number),
            _ => None,
        }
    }

    /// The number, if it fits.
    #[inline]
    pub fn as_u64(&self) -> Option<u64> {
        match *self.width() {
            Width::Unsigned(number) => Some(number),
            _ => None,
        }
    }

    /// The number, if it fits.
    pub fn as_i128(&self) -> Option<i128> {
        match self.wide() {
            Some(&Wide::Negative(number)) => Some(number),
            _ => self.as_i64().map(i128::from).or_else(|| self.as_u128()?.try_into().ok()),
        }
    }

    /// The number, if it fits.
    pub fn as_u128(&self) -> Option<u128> {
        match self.wide() {
            Some(&Wide::Unsigned(number)) => Some(number),
            _ => self.as_u64().map(u128::from),
        }
    }

    /// The nearest `f64`.
    pub fn as_f64(&self) -> f64 {
        match &self.0 {
            Width::Unsigned(number) => *number as f64,
            Width::Negative(number) => *number as f64,
            _ => self.to_string().parse().unwrap_or(f64::NAN),
        }
    }

    /// Reads an integer as JSON writes one: no `+`, no leading zero, no `-0`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        let plain = digits.starts_with(|c| matches!(c, '1'..='9')) || text == "0";
        if !plain || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let fitted = text.parse::<u128>().map(Self::from).or(text.parse::<i128>().map(Self::from));
        Some(fitted.unwrap_or_else(|_| Self(Width::Wide(Box::new(Wide::Digits(text.into()))))))
    }

    /// The digits of a number that is too wide for 128 bits.
    pub(crate) fn as_digits(&self) -> Option<&str> {
        match self.wide()? {
            Wide::Digits(digits) => Some(digits),
            _ => None,
        }
    }

    pub(in crate::value) fn marks(&self) -> Option<&Marks> {
        if let Width::Marked(marked) = &self.0 { Some(&marked.marks) } else { None }
    }

    pub(in crate::value) fn marks_mut(&mut self) -> &mut Marks {
        if !matches!(self.0, Width::Marked(_)) {
            self.0 = Width::Marked(Marked::new(std::mem::take(self)));
        }
        match &mut self.0 {
            Width::Marked(marked) => &mut marked.marks,
            _ => unreachable!("the number was just marked"),
        }
    }

    /// The number without its marks.
    #[inline]
    fn width(&self) -> &Width {
        match &self.0 {
            Width::Marked(marked) => &marked.plain.0,
            plain => plain,
        }
    }

    fn wide(&self) -> Option<&Wide> {
        match self.width() {
            Width::Wide(wide) => Some(wide),
            _ => None,
        }
    }
}

macro_rules! from_narrow {
    ($($type:ty)* => $wider:ty) => {$(
        impl From<$type> for Int {
            #[inline]
            fn from(number: $type) -> Self {
                Self::from(number as $wider)
            }
        }
    )*};
}

from_narrow!(u8 u16 u32 usize => u64);
from_narrow!(i8 i16 i32 isize => i64);

impl From<u64> for Int {
    #[inline]
    fn from(number: u64) -> Self {
        Self(Width::Unsigned(number))
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(number: i64) -> Self {
        Self(number.try_into().map_or(Width::Negative(number), Width::Unsigned))
    }
}

impl From<u128> for Int {
    fn from(number: u128) -> Self {
        let wide = |_| Self(Width::Wide(Box::new(Wide::Unsigned(number))));
        u64::try_from(number).map_or_else(wide, Self::from)
    }
}

impl From<i128> for Int {
    fn from(number: i128) -> Self {
        match (u128::try_from(number), i64::try_from(number)) {
            (Ok(unsigned), _) => unsigned.into(),
            (_, Ok(narrow)) => narrow.into(),
            _ => Self(Width::Wide(Box::new(Wide::Negative(number)))),
        }
    }
}

impl Default for Int {
    fn default() -> Self {
        Self(Width::Unsigned(0))
    }
}

impl PartialEq for Int {
    fn eq(&self, other: &Self) -> bool {
        self.width() == other.width()
    }
}

impl Eq for Int {}

impl Hash for Int {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.width().hash(state);
    }
}

impl Ord for Int {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Some(left), Some(right)) = (self.as_i128(), other.as_i128()) {
            return left.cmp(&right);
        }
        let (left, right) = (self.to_string(), other.to_string());
        let by_size = (left.len(), &left).cmp(&(right.len(), &right));
        match (left.starts_with('-'), right.starts_with('-')) {
            (false, false) => by_size,
            (true, true) => by_size.reverse(),
            (left_negative, right_negative) => right_negative.cmp(&left_negative),
        }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Width::Unsigned(number) => number.fmt(f),
            Width::Negative(number) => number.fmt(f),
            Width::Marked(marked) => marked.plain.fmt(f),
            Width::Wide(wide) => match &**wide {
                Wide::Unsigned(number) => number.fmt(f),
                Wide::Negative(number) => number.fmt(f),
                Wide::Digits(digits) => f.write_str(digits),
            },
        }
    }
}
