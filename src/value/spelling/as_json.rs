//! Reads and compares a tree as its JSON would read and compare.

use std::cell::RefCell;
use std::collections::HashSet;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use compact_str::CompactString;

use crate::base::error::Result;
use crate::base::limits::Depth;
use crate::conventions::private::{Holds, holds};
use crate::value::{Dict, RecordKind, Value};

/// What the two trees of one comparison share.
#[derive(Default)]
pub(crate) struct Digests {
    pub(crate) keys: RandomState,
    /// The sets that were sorted for the comparison, and have another order in their JSON.
    sets: RefCell<HashSet<u64>>,
}

impl Digests {
    pub(crate) fn note_set(&self, set: &Value) {
        self.sets.borrow_mut().extend((set.len() > 1).then(|| set.digest(&self.keys)));
    }

    pub(crate) fn is_set(&self, list: &Value) -> bool {
        let sets = self.sets.borrow();
        !sets.is_empty() && sets.contains(&list.digest(&self.keys))
    }
}

impl Value {
    /// The dict, unless it is a format's own leaf, such as a TOML date.
    pub(crate) fn as_open_dict(&self) -> Option<&Dict> {
        self.as_dict().filter(|dict| dict.struct_name().and_then(holds) != Some(Holds::Leaf))
    }

    /// The members, by their text, of whatever JSON writes as an object.
    pub(crate) fn members(&self) -> Option<Vec<(CompactString, &Self)>> {
        match self.unwrapped() {
            Self::Dict(dict) => {
                Some(dict.iter().map(|(key, value)| (key.key_text(), value)).collect())
            }
            Self::Variant(variant) => Some(vec![(variant.name().into(), variant.payload()?)]),
            _ => None,
        }
    }

    /// Refuses a tree that nests deeper than a type can read, before anything recurses into it.
    pub(crate) fn check_depth(&self) -> Result<()> {
        fn check(value: &Value, depth: Depth) -> Result<()> {
            match (value.unwrapped(), value.as_slice()) {
                (Value::Dict(dict), _) => {
                    let depth = depth.in_container()?;
                    dict.iter()
                        .try_for_each(|(key, value)| check(key, depth).and(check(value, depth)))
                }
                (Value::Variant(variant), _) => {
                    variant.payload().map_or(Ok(()), |it| check(it, depth.in_wrapper()?))
                }
                (_, Some(items)) => {
                    items.iter().try_for_each(|it| check(it, depth.in_container()?))
                }
                _ => Ok(()),
            }
        }
        check(self, Depth::DEFAULT)
    }

    /// For a mask in a diff, the digest of what it hides.
    pub(in crate::value) fn hidden_digest(&self) -> Option<u64> {
        if let Self::Str(text) = self { text.marks()?.hides } else { None }
    }

    /// Whether JSON writes this as `null`.
    pub(crate) fn is_null(&self) -> bool {
        self.is_none() || self.as_record().is_some_and(|it| it.kind() == RecordKind::Unit)
    }

    /// Whether the two have the same JSON, but for the order of keys. Two masks are the same if
    /// they hide the same.
    pub(crate) fn is_same_json(&self, other: &Self) -> bool {
        let (one, other) = (self.unwrapped(), other.unwrapped());
        match (one, other) {
            (Self::Str(_), Self::Str(_)) => {
                one == other && one.hidden_digest() == other.hidden_digest()
            }
            (Self::Int(_) | Self::Float(_) | Self::Bool(_) | Self::Bytes(_), _) => one == other,
            (Self::Dict(one), Self::Dict(other)) if one.len() != other.len() => false,
            (Self::Dict(one), Self::Dict(other)) if one.keys().eq(other.keys()) => {
                one.values().zip(other.values()).all(|(one, other)| one.is_same_json(other))
            }
            _ => match (one.as_slice().zip(other.as_slice()), one.members().zip(other.members())) {
                (Some((one, other)), _) => {
                    one.len() == other.len()
                        && one.iter().zip(other).all(|(one, other)| one.is_same_json(other))
                }
                (_, Some((one, other))) => {
                    let other: std::collections::HashMap<_, _> = other.into_iter().collect();
                    let is_in_other = |(name, one): &(_, &Self)| {
                        other.get(name).is_some_and(|it| one.is_same_json(it))
                    };
                    one.len() == other.len() && one.iter().all(is_in_other)
                }
                _ => {
                    one.is_null() && other.is_null()
                        || one.as_str().is_some_and(|it| other.as_str() == Some(it))
                }
            },
        }
    }

    /// A keyed hash that agrees with [`Self::is_same_json`].
    pub(crate) fn digest(&self, keys: &RandomState) -> u64 {
        let (value, mut state) = (self.unwrapped(), keys.build_hasher());
        let member = |name: &str, value: &Self| keys.hash_one((name, value.digest(keys)));
        match (value, value.as_slice()) {
            (Self::Dict(dict), _) => {
                let members = dict.iter().map(|(key, value)| member(&key.key_text(), value));
                (0_u8, members.fold(0, u64::wrapping_add)).hash(&mut state);
            }
            (Self::Variant(variant), _) if variant.payload().is_some() => {
                (0_u8, variant.payload().map_or(0, |data| member(variant.name(), data)))
                    .hash(&mut state);
            }
            (_, Some(items)) => {
                1_u8.hash(&mut state);
                items.iter().for_each(|item| item.digest(keys).hash(&mut state));
            }
            _ if value.is_null() => 2_u8.hash(&mut state),
            _ => (3_u8, value, value.hidden_digest()).hash(&mut state),
        }
        state.finish()
    }
}
