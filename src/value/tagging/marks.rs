//! What a tree remembers about its source while a hook or a tool has it. No accessor shows it.
//!
//! A member's tags are kept on its key, and a leaf's on the leaf. So they stay with the data
//! when a hook moves it. A leaf with no room for a mark stands inside its tag's newtype instead.

use serde::{Serialize, Serializer};

use crate::conventions::tags::{Newtypes, copy_of};
use crate::value::{Dict, Record, Value};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Marks {
    pub(crate) tags: Newtypes,
    /// For a mask in a diff: a keyed hash of the value that it hides.
    pub(crate) hides: Option<u64>,
    pub(crate) is_yaml_tag: bool,
    /// For a key: the type that it is read into must not ignore it.
    pub(crate) is_required: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Marked<T> {
    pub(in crate::value) marks: Marks,
    pub(in crate::value) plain: T,
}

impl<T> Marked<T> {
    pub(in crate::value) fn new(plain: T) -> Box<Self> {
        Box::new(Self { marks: Marks::default(), plain })
    }
}

impl Value {
    /// Puts a tag on this leaf, or on each member and leaf inside this container.
    pub(crate) fn tag(&mut self, newtype: &'static str) {
        if self.is_bare() {
            *self = Record::wrapper(newtype, Some(self.take())).into();
            return;
        }
        let marks = match self {
            Self::None | Self::Bool(_) => return,
            Self::Record(tagged) if tagged.name() == newtype => return,
            Self::Int(int) => int.marks_mut(),
            Self::Float(float) => float.marks_mut(),
            Self::Str(text) => text.marks_mut(),
            Self::Bytes(bytes) => bytes.marks_mut(),
            Self::List(items) => return items.iter_mut().for_each(|item| item.tag(newtype)),
            Self::Tuple(items) => return items.iter_mut().for_each(|item| item.tag(newtype)),
            Self::Record(items) => return items.iter_mut().for_each(|item| item.tag(newtype)),
            Self::Dict(dict) => return dict.tag(newtype),
            Self::Variant(variant) => {
                if let Some(data) = variant.payload_mut() {
                    data.tag(newtype);
                }
                return;
            }
        };
        if !marks.tags.contains(&newtype) {
            marks.tags.push(newtype);
        }
    }

    /// Whether neither this value nor anything inside it has room for a mark.
    pub(in crate::value) fn is_bare(&self) -> bool {
        match self {
            Self::None | Self::Bool(_) => true,
            Self::Int(_) | Self::Float(_) | Self::Str(_) | Self::Bytes(_) => false,
            Self::List(items) => items.is_empty(),
            Self::Tuple(items) => items.is_empty(),
            Self::Record(items) => items.is_empty(),
            Self::Dict(dict) => dict.is_empty(),
            Self::Variant(variant) => variant.payload().is_none(),
        }
    }

    /// Marks this key as one that must not be ignored.
    pub(crate) fn require(&mut self) {
        match self {
            Self::Str(text) => text.marks_mut().is_required = true,
            Self::Int(int) => int.marks_mut().is_required = true,
            _ => {}
        }
    }

    pub(crate) fn is_required(&self) -> bool {
        match self {
            Self::Str(text) => text.marks().is_some_and(|marks| marks.is_required),
            Self::Int(int) => int.marks().is_some_and(|marks| marks.is_required),
            _ => false,
        }
    }

    /// Puts a tag on the member that has this value. The parts of a container get a copy, which
    /// counts only once they have been taken out of it.
    pub(crate) fn tag_member(&mut self, key: &mut Self, newtype: &'static str) {
        let Self::Str(_) = key else { return self.tag(newtype) };
        key.tag(newtype);
        let has_parts = self.as_str().is_none() && !self.is_empty() && self.as_bytes().is_none();
        self.tag(if has_parts { copy_of(newtype) } else { newtype });
    }
}

impl Dict {
    fn tag(&mut self, newtype: &'static str) {
        let name = self.struct_name();
        let tagged = |(mut key, mut value): (Value, Value)| {
            value.tag_member(&mut key, newtype);
            (key, value)
        };
        *self = std::mem::take(self).into_iter().map(tagged).collect();
        if let Some(name) = name {
            self.set_struct_name(name);
        }
    }
}

/// A value inside the newtypes of its tags. `Origin` knows this type by its name.
pub(in crate::value) struct Tagged<'a>(
    pub(in crate::value) &'a [&'static str],
    pub(in crate::value) &'a Value,
);

impl Serialize for Tagged<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            [] => self.1.serialize(out),
            [newtype] => out.serialize_newtype_struct(newtype, self.1),
            [newtype, rest @ ..] => out.serialize_newtype_struct(newtype, &Self(rest, self.1)),
        }
    }
}

impl<T: Clone + Into<Value>> Serialize for Marked<T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        Tagged(&self.marks.tags, &self.plain.clone().into()).serialize(out)
    }
}

#[cfg(test)]
mod tests {
    use std::any::type_name;

    use super::*;
    use crate::conventions::type_name::Origin;

    #[test]
    fn tagged_is_known_by_its_name_as_a_stand_in() {
        assert_eq!(Origin::of(type_name::<Tagged<'_>>()), Origin::Hidden);
    }
}
