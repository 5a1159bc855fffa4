//! A dict's place for one key.

use crate::value::Value;

/// The place for a key in a [`Dict`](crate::Dict), filled or not.
///
/// ```
/// let mut counts = asdict::dict! { "a" => 1 };
/// counts.entry("a").and_modify(|count| *count = 2.into()).or_insert(0);
/// counts.entry("b").or_insert(0);
/// assert_eq!(counts, asdict::dict! { "a" => 2, "b" => 0 });
/// ```
#[derive(Debug)]
#[must_use]
pub struct Entry<'a>(pub(super) indexmap::map::Entry<'a, Value, Value>);

impl<'a> Entry<'a> {
    /// The key.
    pub fn key(&self) -> &Value {
        self.0.key()
    }

    /// The value, which is first set to `default` if there is none.
    pub fn or_insert(self, default: impl Into<Value>) -> &'a mut Value {
        self.or_insert_with(|| default)
    }

    /// The value, which is first set to the result of `default` if there is none.
    pub fn or_insert_with<V: Into<Value>>(self, default: impl FnOnce() -> V) -> &'a mut Value {
        self.0.or_insert_with(|| default().into())
    }

    /// The value, which is first set to [`Value::None`] if there is none.
    pub fn or_default(self) -> &'a mut Value {
        self.0.or_default()
    }

    /// Changes the value, if there is one.
    pub fn and_modify(self, modify: impl FnOnce(&mut Value)) -> Self {
        Self(self.0.and_modify(modify))
    }
}
