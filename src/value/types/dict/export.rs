//! Conversions from a dict into other maps.

use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;

use indexmap::IndexMap;

use super::Dict;
use crate::base::error::{Error, ErrorKind, Result};
use crate::value::Value;

pub(in crate::value) fn invalid_key(key: &Value, target: &str) -> Error {
    let kind = key.unwrapped().describe();
    let message = format!("{target} cannot have {kind} as a key; make the keys strings first");
    Error::new(ErrorKind::InvalidKey, message)
}

pub(in crate::value) fn same_text(key: &str) -> Error {
    Error::new(ErrorKind::DuplicateKey, "two keys have this text; remove or change one")
        .within_member(key)
}

impl<S: BuildHasher + Default> From<Dict> for IndexMap<Value, Value, S> {
    fn from(dict: Dict) -> Self {
        dict.into_iter().collect()
    }
}

impl<S: BuildHasher + Default> From<Dict> for HashMap<Value, Value, S> {
    fn from(dict: Dict) -> Self {
        dict.into_iter().collect()
    }
}

macro_rules! with_string_keys {
    ($($map:ident $(with $hasher:ident)?),*) => {$(
        /// Fails on a key that does not read as a string, and on two that read the same.
        impl<$($hasher: BuildHasher + Default)?> TryFrom<Dict> for $map<String, Value, $($hasher)?> {
            type Error = Error;

            fn try_from(dict: Dict) -> Result<Self> {
                let mut map = Self::default();
                for (key, value) in dict {
                    let text = key.as_str().ok_or_else(|| invalid_key(&key, "this map"))?;
                    if map.insert(text.to_owned(), value).is_some() {
                        return Err(same_text(text));
                    }
                }
                Ok(map)
            }
        }
    )*};
}

with_string_keys!(IndexMap with S, HashMap with S, BTreeMap);
