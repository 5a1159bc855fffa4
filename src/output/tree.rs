//! A policy's tree and report.

use std::cell::RefCell;

use serde::Serialize;

use crate::base::error::Result;
use crate::convert::{into_dict, into_tuple};
use crate::engine::{Out, Root, Run, Target};
use crate::event::Discard;
use crate::policy::Policy;
use crate::rules::{Audit, Report, Rules};
use crate::sink::Builder;
use crate::value::{Dict, Tuple, Value};

pub(crate) fn build(rules: &Rules, target: Target<'_>, root: Root<'_>) -> Result<Value> {
    let mut tree = Builder::root(false, false);
    root.read(&Run::new(rules, target), Out::Tree(&mut tree))?;
    Ok(finish(rules, tree.into_root()))
}

/// Hooks get their dicts in the order of the source, so a tree is sorted last of all.
#[inline]
pub(super) fn finish(rules: &Rules, mut tree: Value) -> Value {
    if rules.settings.sort_keys {
        tree.sort_all_keys();
    }
    tree
}

fn explain(rules: &Rules, root: Root<'_>) -> Result<Report> {
    let audit = RefCell::new(Audit::new(rules));
    root.read(&Run::new(rules, Target::Audit(&audit)), Out::Push(&mut (&mut Discard as _)))?;
    Ok(audit.into_inner().into_report(rules, Default::default()))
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
        build(self.rules(), Target::Plain, Root::of(&value))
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
        explain(self.rules(), Root::of(&value))
    }
}
