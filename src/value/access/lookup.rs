//! Finding a part of a value by key, position or path.

use std::borrow::Cow;
use std::ops::{Index, IndexMut};

use super::key::Probe;
use crate::base::error::Result;
use crate::base::path::Segment;
use crate::selector::syntax::{Anchor, Parser, Pattern};
use crate::value::{Dict, Int, Key, RecordKind, Value};

impl Value {
    /// The entry of a dict, the item of a list, tuple or record, or the data of
    /// the variant of that name.
    ///
    /// Position 0 of a newtype gives its item, unless that item has positions or keys itself.
    pub fn get(&self, key: impl Key) -> Option<&Value> {
        let probe = key.probe();
        match self.unwrapped() {
            Self::Dict(dict) => dict.get(&key),
            Self::Variant(variant) if probe.as_str() == Some(variant.name()) => variant.payload(),
            inner => match (inner.as_slice(), probe.as_position()?) {
                (Some(items), position) => items.get(position),
                (None, position) => self.as_record()?.get(position),
            },
        }
    }

    /// As [`get`](Self::get), to change the part.
    pub fn get_mut(&mut self, key: impl Key) -> Option<&mut Value> {
        let probe = key.probe();
        let part = self.get(&key)?;
        let is_own_item = self.newtype_item().is_some_and(|item| std::ptr::eq(item, part));
        match if is_own_item { self } else { self.unwrapped_mut() } {
            Self::Dict(dict) => dict.get_mut(&key),
            Self::Variant(variant) => variant.payload_mut(),
            Self::List(items) => items.get_mut(probe.as_position()?),
            Self::Tuple(items) => items.get_mut(probe.as_position()?),
            Self::Record(items) if is_own_item || items.kind() == RecordKind::Tuple => {
                items.get_mut(probe.as_position()?)
            }
            _ => None,
        }
    }

    /// The part at a path such as `user.tags[0]` or `headers["x.y"]`.
    ///
    /// The syntax is that of a selector with no `*`, type or tag, and every
    /// position is spelled out. Any other text finds nothing. The empty path is
    /// the value itself.
    pub fn get_path(&self, path: &str) -> Option<&Value> {
        parse_path(path).ok()?.iter().try_fold(self, Self::part)
    }

    /// The part after one step of a path.
    pub(crate) fn part(&self, step: &Segment) -> Option<&Value> {
        match (step, self.as_dict()) {
            (Segment::Member(name), Some(dict)) => dict.get_by_text(name),
            (Segment::Member(name), None) => self.get(name.as_str()),
            (Segment::Item(position), None) => self.get(position),
            _ => None,
        }
    }
}

impl Dict {
    /// The value at a path such as `user.tags[0]`; see [`Value::get_path`].
    pub fn get_path(&self, path: &str) -> Option<&Value> {
        match parse_path(path).ok()?.as_slice() {
            [Segment::Member(name), rest @ ..] => {
                rest.iter().try_fold(self.get_by_text(name)?, Value::part)
            }
            _ => None,
        }
    }

    /// The position of the key that has this text in a path.
    fn position_by_text(&self, text: &str) -> Option<usize> {
        let by_number = || self.position(&Probe::Value(Cow::Owned(Int::parse(text)?.into())));
        let by_search =
            || self.keys().position(|key| key.as_str().is_none() && key.key_text() == text);
        self.position(&Probe::Text(text)).or_else(by_number).or_else(by_search)
    }

    fn get_by_text(&self, text: &str) -> Option<&Value> {
        self.position_by_text(text).map(|position| self.value_at(position))
    }

    pub(crate) fn get_mut_by_text(&mut self, text: &str) -> Option<&mut Value> {
        self.position_by_text(text).map(|position| self.value_at_mut(position))
    }

    pub(crate) fn remove_by_text(&mut self, text: &str) {
        if let Some(position) = self.position_by_text(text) {
            self.remove_at(position);
        }
    }
}

/// The steps of a selector that names one place.
pub(crate) fn parse_path(path: &str) -> Result<Vec<Segment>> {
    const PLAIN: &str =
        "a path names one place, with no `*`, type, tag or list, as in user.tags[0]";
    let mut parser = Parser::new(path);
    let Some(selector) = parser.next_selector()? else { return Ok(Vec::new()) };
    if selector.anchor != Anchor::Root || parser.next_selector()?.is_some() {
        return Err(Parser::new(path).refuse(PLAIN));
    }
    let segment = |step| match step {
        Pattern::Name(name) => Ok(Segment::Member(name)),
        Pattern::Index(position) => Ok(Segment::Item(position)),
        _ => Err(Parser::new(path).refuse(PLAIN)),
    };
    selector.steps.into_iter().map(segment).collect()
}

#[cold]
#[track_caller]
fn missing(key: &Probe<'_>, container: &str) -> ! {
    panic!("no key {key} in {container}; `get` gives an Option instead")
}

/// Panics with the key if it is missing.
impl<K: Key> Index<K> for Value {
    type Output = Value;

    #[track_caller]
    fn index(&self, key: K) -> &Value {
        match self.get(&key) {
            Some(part) => part,
            None => missing(&key.probe(), self.describe()),
        }
    }
}

/// Adds a missing key to a dict, so that `value["new"] = 1.into()` works, and
/// panics with the key for any other kind of value.
impl<K: Key> IndexMut<K> for Value {
    #[track_caller]
    fn index_mut(&mut self, key: K) -> &mut Value {
        let container = self.describe();
        let part = match self.as_dict() {
            Some(_) => self.as_dict_mut().map(|dict| &mut dict[&key]),
            None => self.get_mut(&key),
        };
        match part {
            Some(part) => part,
            None => missing(&key.probe(), container),
        }
    }
}

/// Panics with the key if it is missing.
impl<K: Key> Index<K> for Dict {
    type Output = Value;

    #[track_caller]
    fn index(&self, key: K) -> &Value {
        match self.get(&key) {
            Some(value) => value,
            None => missing(&key.probe(), "the dict"),
        }
    }
}

/// Adds a missing key, so that `dict["new"] = 1.into()` works.
impl<K: Key> IndexMut<K> for Dict {
    fn index_mut(&mut self, key: K) -> &mut Value {
        let probe = key.probe();
        match self.position(&probe) {
            Some(position) => self.value_at_mut(position),
            None => self.entry(probe.to_value()).or_default(),
        }
    }
}
