//! Sets of JSON types.

use std::ops::{BitAnd, BitOr, Sub};

use super::source::Source;
use crate::value::Value;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Kinds(u8);

impl Kinds {
    pub(super) const NONE: Self = Self(0);
    pub(super) const NULL: Self = Self(1);
    const BOOL: Self = Self(2);
    const NUMBER: Self = Self(4);
    pub(super) const STRING: Self = Self(8);
    pub(super) const ARRAY: Self = Self(16);
    pub(super) const OBJECT: Self = Self(32);
    pub(super) const CONTAINERS: Self = Self(Self::ARRAY.0 | Self::OBJECT.0);
    pub(super) const ALL: Self = Self(63);

    pub(super) fn named(name: Option<&str>) -> Self {
        match name {
            Some("null") => Self::NULL,
            Some("boolean") => Self::BOOL,
            Some("integer" | "number") => Self::NUMBER,
            Some("string") => Self::STRING,
            Some("array") => Self::ARRAY,
            Some("object") => Self::OBJECT,
            _ => Self::ALL,
        }
    }

    /// What a schema's own `type`, `enum` and `const` allow.
    pub(super) fn of(source: Source<'_>) -> Self {
        let by_type = source.get("type").map_or(Self::ALL, |types| {
            let names = types.as_slice().unwrap_or(std::slice::from_ref(types));
            names.iter().fold(Self::NONE, |all, it| all | Self::named(it.as_str()))
        });
        let by_value = source.constants().map(Self::of_data).reduce(BitOr::bitor);
        (by_type & by_value.unwrap_or(Self::ALL)).when(source.schema.as_bool() != Some(false))
    }

    fn of_data(data: &Value) -> Self {
        match data {
            _ if data.is_null() => Self::NULL,
            _ if data.as_bool().is_some() => Self::BOOL,
            _ if data.as_str().is_some() => Self::STRING,
            _ if data.as_slice().is_some() => Self::ARRAY,
            _ if data.as_dict().is_some() => Self::OBJECT,
            _ => Self::NUMBER,
        }
    }

    pub(super) fn is_empty(self) -> bool {
        self == Self::NONE
    }

    /// Whether the two sets share a type.
    pub(super) fn has(self, any_of: Self) -> bool {
        !(self & any_of).is_empty()
    }

    pub(super) fn when(self, holds: bool) -> Self {
        if holds { self } else { Self::NONE }
    }
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Kinds {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
