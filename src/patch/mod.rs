//! A merge patch from a client, under a policy.
//!
//! `plan` has the steps, and each folder holds one of them:
//!
//! | Step | Where | Gives |
//! | --- | --- | --- |
//! | read the old value | `view` | its tree, and what the policy shows and hides of it |
//! | translate the body | `body` | edits in the source's names, less what is only sent back |
//! | merge, and have the type read the tree | `tools::update` | the new value |
//! | judge the result | `judge` | success, or a refusal |
//! | word the error | `wording` | a path in the body's names, and a text with no secret |
//!
//! The promise rests on `judge/guarantee.rs` alone. The rest finds what a body means, and refuses it
//! with a good error that does not depend on what the hidden members hold.
//!
//! Each module below imports only from those after it.

mod plan;

mod wording;

mod judge;

mod body;

mod refusal;

mod view;

use std::cell::Cell;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::error::Result;
use crate::engine::Offer;
use crate::policy::Policy;
use crate::value::Value;

impl Policy {
    /// A copy of `old` with the changes in `body`, which is a JSON Merge Patch (RFC 7396) on what
    /// this policy writes. A client can change what the policy shows it, and nothing else changes.
    ///
    /// A role may read more than it may write, so give writing a policy of its own, which starts
    /// from an [`include`](crate::PolicyBuilder::include). The [guide](crate::guide::patching) has the rules.
    ///
    /// ```
    /// use asdict::{Case, ErrorKind, Policy, dict};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
    /// struct User { display_name: String, is_admin: bool }
    ///
    /// let writable = Policy::builder().include("display_name").rename_all(Case::Camel).build()?;
    /// let ada = User { display_name: "Ada".into(), is_admin: false };
    /// assert_eq!(writable.patch(&ada, dict! { "displayName" => "A." })?.display_name, "A.");
    ///
    /// let error = writable.patch(&ada, dict! { "isAdmin" => true }).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Forbidden);
    /// assert_eq!(error.to_string(), "at isAdmin: this member cannot be set");
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// These are the client's fault, and can be sent to it. Each has its path in the body's names.
    ///
    /// - [`Forbidden`](crate::ErrorKind::Forbidden) if the body names or would change a hidden member
    /// - [`UnknownKey`](crate::ErrorKind::UnknownKey) for any other key that the policy would not write
    /// - [`TypeMismatch`](crate::ErrorKind::TypeMismatch) or [`MissingKey`](crate::ErrorKind::MissingKey)
    ///   if `T` does not take the result
    /// - [`NotADict`](crate::ErrorKind::NotADict) or [`TooDeep`](crate::ErrorKind::TooDeep) for a body
    ///   that is no dict, or nests too deeply
    ///
    /// These are yours:
    ///
    /// - [`Lossy`](crate::ErrorKind::Lossy) if `old` does not come back equal from its own tree, as
    ///   with `#[serde(skip)]`; use [`patch_keeping`](Self::patch_keeping)
    /// - [`Unsupported`](crate::ErrorKind::Unsupported) for a policy with a factory
    /// - those of [`to_value`](Self::to_value) on `old`, with no path
    pub fn patch<T>(&self, old: &T, body: impl Into<Value>) -> Result<T>
    where
        T: Serialize + DeserializeOwned + PartialEq,
    {
        self.patch_keeping(old, body, |_, _| {})
    }

    /// As [`patch`](Self::patch), for a type with parts that serde loses. `keep` copies them from
    /// the old value to a new one. It is called more than once, so it should do nothing else.
    ///
    /// ```
    /// #[derive(serde::Serialize, serde::Deserialize, PartialEq)]
    /// struct User { name: String, #[serde(skip)] hash: u64 }
    ///
    /// let writable = asdict::Policy::builder().include("name").build()?;
    /// let (ada, body) = (User { name: "Ada".into(), hash: 7 }, asdict::dict! { "name" => "A." });
    /// let new = writable.patch_keeping(&ada, body, |old, new| new.hash = old.hash)?;
    /// assert_eq!((new.name.as_str(), new.hash), ("A.", 7));
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`patch`](Self::patch). [`Lossy`](crate::ErrorKind::Lossy) means that `keep` has missed a part.
    pub fn patch_keeping<T>(
        &self,
        old: &T,
        body: impl Into<Value>,
        keep: impl Fn(&T, &mut T),
    ) -> Result<T>
    where
        T: Serialize + DeserializeOwned + PartialEq,
    {
        let of_type = TypeOf { old, keep: &keep, result: Cell::new(None) };
        plan::run(self.bound()?, Offer::of(&old), &body.into(), &of_type)?;
        of_type.result.take().ok_or_else(refusal::lossy)
    }
}

struct TypeOf<'a, T> {
    old: &'a T,
    keep: &'a dyn Fn(&T, &mut T),
    result: Cell<Option<T>>,
}

impl<T: DeserializeOwned> TypeOf<'_, T> {
    fn make(&self, tree: &Value) -> Result<T> {
        let mut new = T::deserialize(tree)?;
        (self.keep)(self.old, &mut new);
        Ok(new)
    }
}

impl<T: Serialize + DeserializeOwned + PartialEq> plan::Type for TypeOf<'_, T> {
    fn reads_as_old(&self, tree: &Value) -> bool {
        self.make(tree).is_ok_and(|it| it == *self.old)
    }

    fn read_alike(&self, one: &Value, other: &Value) -> Option<bool> {
        Some(self.make(one).ok()? == self.make(other).ok()?)
    }

    fn read(
        &self,
        tree: &Value,
        is_result: bool,
        then: &mut dyn FnMut(Offer<'_>) -> Result<()>,
    ) -> Result<()> {
        let new = self.make(tree)?;
        then(Offer::of(&&new))?;
        if is_result {
            self.result.set(Some(new));
        }
        Ok(())
    }
}
