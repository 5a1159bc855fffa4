//! Writes events as the JSON text that serde_json would write.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hint::cold_path;
use crate::event::{At, Container, Key, KeyForm, Kind, Leaf, Name, Scalar, Writer};

/// The string that stands for NaN or an infinity.
pub(crate) type SpellNonFinite = fn(f64) -> Result<&'static str>;

#[derive(Clone, Default)]
pub(crate) struct JsonText {
    pub(crate) text: String,
    /// Whether the open container, or the document, has no part yet.
    pub(super) is_first: bool,
    /// How many containers are open, if the text is indented.
    indent: Option<usize>,
    non_finite: Option<SpellNonFinite>,
}

impl JsonText {
    #[inline]
    pub(crate) fn new(is_pretty: bool, non_finite: Option<SpellNonFinite>) -> Self {
        let text = String::with_capacity(128);
        Self { text, is_first: true, indent: is_pretty.then_some(0), non_finite }
    }

    /// Makes ready for another document after this one.
    pub(crate) fn restart(&mut self) {
        self.is_first = true;
    }

    /// Forgets the open container, which began at `start`.
    pub(super) fn take_back(&mut self, kind: &Kind, start: usize, is_first: bool) {
        self.text.truncate(start);
        self.is_first = is_first;
        self.indent = self.indent.map(|level| level - 1 - usize::from(kind.variant().is_some()));
    }

    /// Writes what comes before a value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn begin(&mut self, key: Key<'_>) -> Result<()> {
        let is_first = std::mem::take(&mut self.is_first);
        match (key, self.indent) {
            (Key::Field(Name { json: Some(json), .. }), None) => {
                self.text.push_str(&json[usize::from(is_first)..]);
            }
            (Key::None, None) if is_first => {}
            (Key::None, None) => self.text.push(','),
            _ => return self.begin_slowly(key, is_first),
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn begin_slowly(&mut self, key: Key<'_>, is_first: bool) -> Result<()> {
        if matches!(key, Key::Entry(entry) if entry.form == KeyForm::Odd) {
            let message = "this map has a key that JSON cannot hold; write it with \
                           policy.json().keys(Keys::Repr) or Keys::Pairs";
            return Err(Error::new(ErrorKind::InvalidKey, message).about_key());
        }
        if !is_first {
            self.text.push(',');
        }
        if let Some(level @ 1..) = self.indent {
            self.new_line(level);
        }
        if let Some(name) = key.text() {
            self.string(name);
            self.text.push_str(if self.indent.is_some() { ": " } else { ":" });
        }
        Ok(())
    }

    fn new_line(&mut self, level: usize) {
        self.text.push('\n');
        (0..level).for_each(|_| self.text.push_str("  "));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter(&mut self, key: Key<'_>, bracket: &str) -> Result<()> {
        self.begin(key)?;
        self.text.push_str(bracket);
        self.is_first = true;
        if let Some(level) = &mut self.indent {
            cold_path();
            *level += 1;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leave(&mut self, bracket: &str) {
        if let Some(level) = self.indent {
            cold_path();
            self.indent = Some(level - 1);
            if !self.is_first {
                self.new_line(level - 1);
            }
        }
        self.text.push_str(bracket);
        self.is_first = false;
    }

    fn string(&mut self, mut text: &str) {
        self.text.reserve(text.len() + 2);
        self.text.push('"');
        while let Some(at) = first_to_escape(text.as_bytes()) {
            self.text.push_str(&text[..at]);
            self.escape(text.as_bytes()[at]);
            text = &text[at + 1..];
        }
        self.text.push_str(text);
        self.text.push('"');
    }

    fn escape(&mut self, byte: u8) {
        self.text.push('\\');
        match byte {
            b'"' | b'\\' => self.text.push(byte.into()),
            0x08 => self.text.push('b'),
            0x0c => self.text.push('f'),
            b'\n' => self.text.push('n'),
            b'\r' => self.text.push('r'),
            b'\t' => self.text.push('t'),
            _ => {
                self.text.push_str("u00");
                self.text.extend(
                    [byte >> 4, byte & 15]
                        .into_iter()
                        .filter_map(|it| char::from_digit(it.into(), 16)),
                );
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn integer(&mut self, number: impl itoa::Integer) {
        self.text.push_str(itoa::Buffer::new().format(number));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn float(&mut self, number: impl zmij::Float + Into<f64> + Copy) -> Result<()> {
        match (number.into().is_finite(), self.non_finite) {
            (true, _) => self.text.push_str(zmij::Buffer::new().format_finite(number)),
            (false, Some(spell)) => self.string(spell(number.into())?),
            (false, None) => self.text.push_str("null"),
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn scalar(&mut self, scalar: Scalar) -> Result<()> {
        match scalar {
            Scalar::None | Scalar::Unit | Scalar::UnitStruct(_) => self.text.push_str("null"),
            Scalar::Bool(true) => self.text.push_str("true"),
            Scalar::Bool(false) => self.text.push_str("false"),
            Scalar::I8(number) => self.integer(i32::from(number)),
            Scalar::I16(number) => self.integer(i32::from(number)),
            Scalar::I32(number) => self.integer(number),
            Scalar::I64(number) => self.integer(number),
            Scalar::I128(bytes) => self.integer(i128::from_ne_bytes(bytes)),
            Scalar::U8(number) => self.integer(u32::from(number)),
            Scalar::U16(number) => self.integer(u32::from(number)),
            Scalar::U32(number) => self.integer(number),
            Scalar::U64(number) => self.integer(number),
            Scalar::U128(bytes) => self.integer(u128::from_ne_bytes(bytes)),
            Scalar::F32(number) => return self.float(number),
            Scalar::F64(number) => return self.float(number),
            Scalar::Char(c) => self.string(c.encode_utf8(&mut [0; 4])),
        }
        Ok(())
    }

    #[inline(never)]
    fn bytes(&mut self, key: Key<'_>, bytes: &[u8]) -> Result<()> {
        self.enter(key, "[")?;
        for &byte in bytes {
            self.begin(Key::None)?;
            self.integer(byte);
        }
        self.leave("]");
        Ok(())
    }
}

impl Writer for JsonText {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leaf(&mut self, at: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        if let Leaf::Bytes(bytes) | Leaf::ByteList(bytes) = leaf {
            return self.bytes(at.key, bytes);
        }
        self.begin(at.key)?;
        match leaf {
            Leaf::Scalar(scalar) => return self.scalar(scalar),
            Leaf::Str(text) | Leaf::Displayed(text, _) => self.string(text),
            Leaf::UnitVariant(id) => self.string(id.name),
            Leaf::Json(_, text) | Leaf::Digits(_, text) => self.text.push_str(text),
            Leaf::Bytes(_) | Leaf::ByteList(_) => {}
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self, at: &At<'_>, container: &Container) -> Result<()> {
        let bracket = if container.kind.has_members() { "{" } else { "[" };
        let Some(id) = container.kind.variant() else { return self.enter(at.key, bracket) };
        self.enter(at.key, "{")?;
        self.enter(Key::Field(&Name::new(id.name)), bracket)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close(&mut self, kind: &Kind) -> Result<()> {
        self.leave(if kind.has_members() { "}" } else { "]" });
        if kind.variant().is_some() {
            self.leave("}");
        }
        Ok(())
    }
}

/// The place of the first quote, backslash or control character. It tests eight bytes at a time.
#[inline]
fn first_to_escape(text: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    // The lowest byte of `word` that is less than `limit` gets its high bit set, and none below it.
    let less = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & (ONES << 7);
    let find = |start: usize, bytes: [u8; 8]| {
        let word = u64::from_le_bytes(bytes);
        let found =
            less(word, 0x20) | less(word ^ (ONES * 0x22), 1) | less(word ^ (ONES * 0x5c), 1);
        (found != 0).then(|| start + found.trailing_zeros() as usize / 8)
    };
    let Some(last) = text.last_chunk() else {
        return text.iter().position(|byte| matches!(byte, ..0x20 | b'"' | b'\\'));
    };
    let mut words = text.as_chunks().0.iter().enumerate();
    words.find_map(|(at, word)| find(at * 8, *word)).or_else(|| find(text.len() - 8, *last))
}
