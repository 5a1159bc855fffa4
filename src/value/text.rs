//! Strings and bytes.

use std::borrow::Borrow;
use std::fmt::{self, Display, Write};
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use compact_str::CompactString;

use crate::base::error::{Error, Result};

/// The text of a [`Value::Str`](crate::Value::Str). It derefs to `str`.
#[derive(Clone)]
pub struct Str(Storage);

#[derive(Clone)]
enum Storage {
    /// A field's or a type's name.
    Static(&'static str),
    /// Inline up to 24 bytes.
    Owned(CompactString),
}

impl Str {
    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        match &self.0 {
            Storage::Static(text) => text,
            Storage::Owned(text) => text,
        }
    }

    #[inline]
    pub(crate) fn from_static(text: &'static str) -> Self {
        Self(Storage::Static(text))
    }

    #[inline]
    pub(crate) fn as_static(&self) -> Option<&'static str> {
        match self.0 {
            Storage::Static(text) => Some(text),
            Storage::Owned(_) => None,
        }
    }

    /// Whether turning this into a `String` is free.
    #[inline]
    pub(crate) fn is_on_heap(&self) -> bool {
        matches!(&self.0, Storage::Owned(text) if text.is_heap_allocated())
    }

    /// What `value` displays. Unlike `to_string`, this survives a failing `Display`.
    pub(crate) fn collect(value: &dyn Display) -> Result<Self> {
        let mut text = CompactString::default();
        write!(text, "{value}").map_err(|_| Error::failed_display())?;
        Ok(Self(Storage::Owned(text)))
    }
}

impl Default for Str {
    fn default() -> Self {
        Self::from_static("")
    }
}

impl Deref for Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl AsRef<str> for Str {
    fn as_ref(&self) -> &str {
        self
    }
}

impl Borrow<str> for Str {
    fn borrow(&self) -> &str {
        self
    }
}

impl From<&str> for Str {
    #[inline]
    fn from(text: &str) -> Self {
        Self(Storage::Owned(text.into()))
    }
}

impl From<String> for Str {
    fn from(text: String) -> Self {
        Self(Storage::Owned(text.into()))
    }
}

impl From<Str> for String {
    fn from(text: Str) -> Self {
        match text.0 {
            Storage::Static(text) => text.into(),
            Storage::Owned(text) => text.into_string(),
        }
    }
}

impl<T: AsRef<str> + ?Sized> PartialEq<T> for Str {
    fn eq(&self, other: &T) -> bool {
        self.as_str() == other.as_ref()
    }
}

impl Eq for Str {}

impl Hash for Str {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

/// The text itself, with no quotes.
impl Display for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

/// The content of a [`Value::Bytes`](crate::Value::Bytes). It derefs to `[u8]`.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Bytes(Box<[u8]>);

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl From<&[u8]> for Bytes {
    fn from(bytes: &[u8]) -> Self {
        Self(bytes.into())
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes.into())
    }
}

impl From<Bytes> for Vec<u8> {
    fn from(bytes: Bytes) -> Self {
        bytes.0.into()
    }
}
