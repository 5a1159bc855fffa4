//! The outputs that need no options: JSON with no policy, and a policy's tree and report.

use std::any::type_name;

use serde::Serialize;

use crate::base::error::Result;
use crate::convert::{Return, Tree, into_dict, into_tuple};
use crate::policy::{Policy, Report};
use crate::stream::root::Serializer;
use crate::stream::{Engine, Output};
use crate::value::{Dict, Tuple, Value};

/// Writes any value as compact JSON: the bytes of `serde_json::to_string`, with
/// a path in each error and no stack overflow on a cycle.
///
/// ```
/// assert_eq!(asdict::to_json(&(1, "a", 0.3_f32))?, r#"[1,"a",0.3]"#);
/// # Ok::<(), asdict::Error>(())
/// ```
///
/// # Errors
///
/// [`InvalidKey`](crate::ErrorKind::InvalidKey) for a key that JSON cannot hold,
/// and those of [`to_value`](crate::to_value).
pub fn to_json<T: Serialize + ?Sized>(value: &T) -> Result<String> {
    Policy::empty().to_json(value)
}

impl Policy {
    /// As [`to_dict`](crate::to_dict), under this policy.
    ///
    /// # Errors
    ///
    /// [`NotADict`](crate::ErrorKind::NotADict) if the result is no struct or
    /// map, and those of [`to_value`](Self::to_value).
    pub fn to_dict<T: Serialize + ?Sized>(&self, value: &T) -> Result<Dict> {
        into_dict(self.to_value(value)?)
    }

    /// As [`to_value`](crate::to_value), under this policy.
    ///
    /// # Errors
    ///
    /// Those of [`to_value`](crate::to_value) and of the policy's hooks, and
    /// [`DuplicateKey`](crate::ErrorKind::DuplicateKey) if two members get the same name.
    pub fn to_value<T: Serialize + ?Sized>(&self, value: &T) -> Result<Value> {
        let engine = Engine::new(self, Output::TREE);
        let tree = Tree::new(Return, self.rules().depth(), type_name::<T>);
        engine.write(value, tree).map_err(|error| engine.recover(error))
    }

    /// As [`to_tuple`](crate::to_tuple), under this policy. Selectors match the
    /// fields by name, and dropped fields leave no gap.
    ///
    /// # Errors
    ///
    /// [`NotADict`](crate::ErrorKind::NotADict) if the result has no fields, and
    /// those of [`to_value`](Self::to_value).
    pub fn to_tuple<T: Serialize + ?Sized>(&self, value: &T) -> Result<Tuple> {
        into_tuple(self.to_value(value)?)
    }

    /// A [`Serializer`] that applies this policy.
    pub fn serializer(&self) -> Serializer {
        Serializer(self.clone())
    }

    /// Tells what this policy does to `value`, and which selectors match nothing in it.
    ///
    /// A mistyped `redact` is a leak, and this is how a test catches it.
    ///
    /// ```
    /// #[derive(serde::Serialize)]
    /// #[serde(rename_all = "camelCase")]
    /// struct Client { api_key: u32, pin: u32 }
    ///
    /// let policy = asdict::Policy::builder().redact("api_key, pin").build()?;
    /// let report = policy.explain(&Client { api_key: 1, pin: 2 })?;
    /// assert_eq!(report.unmatched(), ["api_key"]);
    /// assert_eq!(report.to_string(), "\
    /// path  change    rule
    /// pin   masked    redact(pin)
    /// unmatched: api_key");
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`to_value`](Self::to_value).
    pub fn explain<T: Serialize + ?Sized>(&self, value: &T) -> Result<Report> {
        Engine::explain(self, value)
    }
}
