//! What several test modules share.

pub(crate) mod any;
pub(crate) mod conditions;
pub(crate) mod hooks;
pub(crate) mod naive;
pub(crate) mod rounds;
pub(crate) mod seeds;

use std::cell::Cell;
use std::collections::BTreeMap;

use asdict::{Error, ErrorKind, Policy, PolicyBuilder};
use serde::ser::{Error as _, SerializeMap, SerializeStruct};
use serde::{Serialize, Serializer};

pub(crate) fn policy() -> PolicyBuilder {
    Policy::builder()
}

/// The JSON of `value` under a policy, after checking that every route gives the same.
#[track_caller]
pub(crate) fn json(builder: PolicyBuilder, value: &impl Serialize) -> String {
    let policy = builder.build().unwrap();
    let json = policy.to_json(value).unwrap();
    let applied = policy.apply(value);
    assert_eq!(serde_json::to_string(&policy.to_value(value).unwrap()).unwrap(), json, "the tree");
    assert_eq!(serde_json::to_string(&applied).unwrap(), json, "apply");
    assert_eq!(serde_json::to_string(&applied.single_pass()).unwrap(), json, "single_pass");
    json
}

/// The JSON of `value` under `inner` and then `outer`. Each stacked route takes long to compile,
/// so this tries only one.
#[track_caller]
pub(crate) fn stacked(
    outer: PolicyBuilder,
    inner: PolicyBuilder,
    value: &impl Serialize,
) -> String {
    outer.build().unwrap().to_json(&inner.build().unwrap().apply(value)).unwrap()
}

/// What the tree of `value` prints as under a policy.
#[track_caller]
pub(crate) fn tree(builder: PolicyBuilder, value: &impl Serialize) -> String {
    builder.build().unwrap().to_value(value).unwrap().to_string()
}

/// The error for `value` under a policy, after checking that every route gives the same.
#[track_caller]
pub(crate) fn failure(builder: PolicyBuilder, value: &impl Serialize) -> Error {
    let policy = builder.build().unwrap();
    let error = policy.to_value(value).unwrap_err();
    for other in [policy.to_json(value).unwrap_err(), policy.explain(value).unwrap_err()] {
        assert_eq!((other.kind(), other.to_string()), (error.kind(), error.to_string()));
    }
    assert!(serde_json::to_string(&policy.apply(value)).is_err());
    error
}

#[track_caller]
pub(crate) fn assert_error(error: &Error, kind: ErrorKind, path: &str) {
    assert_eq!((error.kind(), error.path().to_string().as_str()), (kind, path), "{error}");
}

pub(crate) fn map<K: Ord, V, const N: usize>(entries: [(K, V); N]) -> BTreeMap<K, V> {
    entries.into()
}

#[derive(Serialize, Clone, Debug)]
pub(crate) struct Holder<T> {
    pub(crate) item: T,
}

pub(crate) fn hold<T>(item: T) -> Holder<T> {
    Holder { item }
}

#[derive(Serialize, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cell2(pub(crate) u8, pub(crate) u8);

#[derive(Serialize)]
pub(crate) struct Inner {
    pub(crate) n: u8,
}

#[derive(Serialize)]
pub(crate) struct Pair(pub(crate) Inner, pub(crate) u8);

#[derive(Serialize)]
pub(crate) struct Id<T>(pub(crate) T);

#[derive(Serialize)]
pub(crate) struct Marker;

pub(crate) struct Fails;

impl Serialize for Fails {
    fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
        Err(S::Error::custom("cannot be converted"))
    }
}

pub(crate) struct Panics;

impl Serialize for Panics {
    fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
        panic!("this field must never be evaluated")
    }
}

/// Counts how often its `Serialize` is entered.
pub(crate) struct Counted<'a, T>(pub(crate) &'a Cell<usize>, pub(crate) T);

impl<T: Serialize> Serialize for Counted<'_, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.0.set(self.0.get() + 1);
        self.1.serialize(out)
    }
}

/// A hand-written map that sends keys and values separately.
pub(crate) struct SplitMap<K, V>(pub(crate) Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for SplitMap<K, V> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = out.serialize_map(Some(self.0.len()))?;
        for (key, value) in &self.0 {
            map.serialize_key(key)?;
            map.serialize_value(value)?;
        }
        map.end()
    }
}

/// A hand-written struct, with any names.
pub(crate) struct Struct<V>(pub(crate) &'static str, pub(crate) Vec<(&'static str, V)>);

impl<V: Serialize> Serialize for Struct<V> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut fields = out.serialize_struct(self.0, self.1.len())?;
        self.1.iter().try_for_each(|(name, value)| fields.serialize_field(name, value))?;
        fields.end()
    }
}

/// Whether the tests run with serde_json's `arbitrary_precision`.
pub(crate) fn arbitrary_precision() -> bool {
    "1e999".parse::<serde_json::Number>().is_ok()
}

/// Declares a type whose `Serialize` is the given closure's body.
macro_rules! serializes {
    ($name:ident $(($($field:ty),*))?, |$this:pat_param, $out:ident| $body:expr) => {
        struct $name $(($($field),*))?;

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, $out: S) -> Result<S::Ok, S::Error> {
                let $this = self;
                $body
            }
        }
    };
}

pub(crate) use serializes;
