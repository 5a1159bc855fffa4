//! Strings and bytes.

use std::borrow::Borrow;
use std::fmt::{self, Display};
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use compact_str::CompactString;

use crate::base::error::{Error, Result};
use crate::base::text::collect;
use crate::conventions::private::is_yaml_tag;
use crate::value::tagging::marks::{Marked, Marks};

/// The text of a [`Value::Str`](crate::Value::Str). It derefs to `str`.
#[derive(Clone)]
pub struct Str(Storage);

#[derive(Clone)]
enum Storage {
    /// A field's or a type's name.
    Static(&'static str),
    /// Inline up to 24 bytes.
    Owned(CompactString),
    Marked(Box<Marked<Str>>),
}

impl Str {
    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        match &self.0 {
            Storage::Static(text) => text,
            Storage::Owned(text) => text,
            Storage::Marked(marked) => marked.text(),
        }
    }

    #[inline]
    pub(in crate::value) fn marked(&self) -> Option<&Marked<Self>> {
        match &self.0 {
            Storage::Marked(marked) => Some(marked),
            _ => None,
        }
    }

    pub(crate) fn marks(&self) -> Option<&Marks> {
        self.marked().map(|marked| &marked.marks)
    }

    pub(crate) fn marks_mut(&mut self) -> &mut Marks {
        if self.marked().is_none() {
            self.0 = Storage::Marked(Marked::new(std::mem::take(self)));
        }
        match &mut self.0 {
            Storage::Marked(marked) => &mut marked.marks,
            _ => unreachable!("the text was just marked"),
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
            _ => None,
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
        let split = collect(value, &mut text, None).map_err(|_| Error::failed_display())?;
        Ok(Self(Storage::Owned(text)).displayed(split))
    }

    /// Keeps what the pieces of a `Display` mean.
    pub(crate) fn displayed(mut self, split: usize) -> Self {
        if is_yaml_tag(&self, split) {
            self.marks_mut().is_yaml_tag = true;
        }
        self
    }
}

impl Marked<Str> {
    #[cold]
    #[inline(never)]
    fn text(&self) -> &str {
        &self.plain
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
            Storage::Marked(marked) => marked.plain.into(),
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
#[derive(Clone)]
pub struct Bytes(pub(in crate::value) ByteStorage);

#[derive(Clone)]
pub(in crate::value) enum ByteStorage {
    Plain(Box<[u8]>),
    Marked(Box<Marked<Bytes>>),
}

impl Bytes {
    pub(in crate::value) fn marks_mut(&mut self) -> &mut Marks {
        if let ByteStorage::Plain(_) = self.0 {
            self.0 = ByteStorage::Marked(Marked::new(std::mem::take(self)));
        }
        match &mut self.0 {
            ByteStorage::Marked(marked) => &mut marked.marks,
            ByteStorage::Plain(_) => unreachable!("the bytes were just marked"),
        }
    }
}

impl Default for Bytes {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl PartialEq for Bytes {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Bytes {}

impl Hash for Bytes {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.0 {
            ByteStorage::Plain(bytes) => bytes,
            ByteStorage::Marked(marked) => &marked.plain,
        }
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl From<&[u8]> for Bytes {
    fn from(bytes: &[u8]) -> Self {
        Self(ByteStorage::Plain(bytes.into()))
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(bytes: Vec<u8>) -> Self {
        Self(ByteStorage::Plain(bytes.into()))
    }
}

impl From<Bytes> for Vec<u8> {
    fn from(bytes: Bytes) -> Self {
        match bytes.0 {
            ByteStorage::Plain(bytes) => bytes.into(),
            ByteStorage::Marked(marked) => marked.plain.into(),
        }
    }
}
