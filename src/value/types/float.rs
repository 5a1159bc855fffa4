//! Floats that keep their digits.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::value::spelling::python::Digits;
use crate::value::tagging::marks::{Marked, Marks};

/// The number in a [`Value::Float`](crate::Value::Float).
///
/// An `f32` keeps its own shortest digits, so `0.3_f32` is `0.3` and equals
/// `0.3_f64`. NaN equals itself, and the two zeros are equal.
///
/// ```
/// use asdict::Float;
///
/// assert_eq!(Float::from(0.3_f32).as_f64(), 0.3);
/// assert_eq!(Float::from(1e16).to_string(), "1e+16");
/// ```
#[derive(Clone)]
pub struct Float(pub(crate) Precision);

#[derive(Clone)]
pub(crate) enum Precision {
    Single(f32),
    Double(f64),
    Decimal(Box<Decimal>),
    Marked(Box<Marked<Float>>),
}

/// A number from raw JSON or `arbitrary_precision` that an `f64` would write otherwise.
#[derive(Clone)]
pub(crate) struct Decimal {
    pub(crate) text: Box<str>,
    nearest: f64,
    /// Set when `nearest` is another number, and not only another spelling.
    exact: Option<Digits>,
    /// Whether serde has no way to send these digits, so that it gets `nearest`.
    pub(crate) is_rounded_for_serde: bool,
}

impl Float {
    /// The `f64` nearest to the number's digits.
    pub fn as_f64(&self) -> f64 {
        match &self.0 {
            Precision::Single(number) => {
                zmij::Buffer::new().format(*number).parse().unwrap_or(f64::from(*number))
            }
            Precision::Double(number) => *number,
            Precision::Decimal(decimal) => decimal.nearest,
            Precision::Marked(marked) => marked.plain.as_f64(),
        }
    }

    pub(in crate::value) fn marks_mut(&mut self) -> &mut Marks {
        if !matches!(self.0, Precision::Marked(_)) {
            self.0 = Precision::Marked(Marked::new(std::mem::take(self)));
        }
        match &mut self.0 {
            Precision::Marked(marked) => &mut marked.marks,
            _ => unreachable!("the number was just marked"),
        }
    }

    /// Reads a JSON number so that it is written back as `text`.
    pub(in crate::value) fn parse(text: &str) -> Option<Self> {
        let nearest: f64 = text.parse().ok()?;
        let mut buffer = zmij::Buffer::new();
        let shortest = buffer.format(nearest);
        if shortest == text {
            return Some(nearest.into());
        }
        let digits = Digits::of(text);
        let exact = (!nearest.is_finite() || digits != Digits::of(shortest)).then_some(digits);
        let decimal = Decimal { text: text.into(), nearest, exact, is_rounded_for_serde: false };
        Some(Self(Precision::Decimal(decimal.into())))
    }

    /// As [`Self::parse`], where only raw JSON can take the digits back.
    pub(in crate::value) fn parse_raw(text: &str) -> Option<Self> {
        let mut float = Self::parse(text)?;
        if let Precision::Decimal(decimal) = &mut float.0 {
            decimal.is_rounded_for_serde = true;
        }
        Some(float)
    }

    /// The bits that decide equality: one pattern for all NaNs, and one for both zeros.
    pub(in crate::value) fn canonical(&self) -> f64 {
        let number = self.as_f64();
        if number.is_nan() { f64::NAN } else { number + 0.0 }
    }

    fn exact(&self) -> Option<&Digits> {
        match &self.0 {
            Precision::Decimal(decimal) => decimal.exact.as_ref(),
            Precision::Marked(marked) => marked.plain.exact(),
            _ => None,
        }
    }
}

impl From<f32> for Float {
    #[inline]
    fn from(number: f32) -> Self {
        Self(Precision::Single(number))
    }
}

impl From<f64> for Float {
    #[inline]
    fn from(number: f64) -> Self {
        Self(Precision::Double(number))
    }
}

impl Default for Float {
    fn default() -> Self {
        0.0_f64.into()
    }
}

impl PartialEq for Float {
    fn eq(&self, other: &Self) -> bool {
        self.canonical().to_bits() == other.canonical().to_bits() && self.exact() == other.exact()
    }
}

impl Eq for Float {}

impl Hash for Float {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.canonical().to_bits(), self.exact()).hash(state);
    }
}

impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0, self.as_f64()) {
            (Precision::Marked(marked), _) => marked.plain.fmt(f),
            (Precision::Decimal(decimal), _) if decimal.exact.is_some() => {
                f.write_str(&decimal.text)
            }
            (_, number) if number.is_nan() => f.write_str("nan"),
            (_, f64::INFINITY) => f.write_str("inf"),
            (_, f64::NEG_INFINITY) => f.write_str("-inf"),
            (_, number) => Digits::of(zmij::Buffer::new().format_finite(number)).fmt(f),
        }
    }
}
