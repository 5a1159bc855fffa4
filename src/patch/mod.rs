//! A body from a client, under a policy: `patch` merges it into an old value, and `create` into nothing.
//!
//! `plan` has the steps:
//!
//! | Step | Where | Gives |
//! | --- | --- | --- |
//! | read the old value | `view` | its tree, and what the policy shows, hides and locks of it |
//! | translate the body | `body` | edits in the source's names, less what is only sent back |
//! | merge, and have the type read the tree | `tools::update`, `reader` | the new value |
//! | if the type refuses, find all that it refuses | `repair` | its errors |
//! | judge the result | `judge` | success, or the body's mistakes |
//! | word the errors | `wording` | paths in the body's names, and texts with no secret |
//!
//! The promise rests on `judge/guarantee.rs` and `judge/access.rs` alone. The rest finds what a body
//! means, and refuses it with good errors that do not depend on what the hidden members hold.
//!
//! Each module below imports only from those after it.

mod plan;

mod wording;

mod reader;
mod repair;

mod judge;

mod body;

mod mistakes;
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
    /// this policy writes. A client can change what is shown and [writable](crate::PolicyBuilder::writable),
    /// and nothing else changes.
    ///
    /// With no `writable`, all that is shown can be changed. The [guide](crate::guide::patching) has the rules.
    ///
    /// ```
    /// use asdict::{Case, ErrorKind, Policy, dict};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
    /// struct User { display_name: String, is_admin: bool }
    ///
    /// let policy = Policy::builder().writable("display_name").rename_all(Case::Camel).build()?;
    /// let ada = User { display_name: "Ada".into(), is_admin: false };
    /// assert_eq!(policy.patch(&ada, dict! { "displayName" => "A." })?.display_name, "A.");
    ///
    /// let error = policy.patch(&ada, dict! { "isAdmin" => true }).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Forbidden);
    /// assert_eq!(error.to_string(), "at isAdmin: this member is read-only");
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// These are [the client's fault](crate::Error::is_client_error), and can be sent to it. Each has
    /// its path in the body's names, and [`all`](crate::Error::all) lists the body's other mistakes.
    ///
    /// - [`Forbidden`](crate::ErrorKind::Forbidden) if the body would change what the client may not write
    /// - [`UnknownKey`](crate::ErrorKind::UnknownKey) for a key that the policy would not write
    /// - [`TypeMismatch`](crate::ErrorKind::TypeMismatch) or [`MissingKey`](crate::ErrorKind::MissingKey)
    ///   if `T` does not take the result
    /// - [`DuplicateKey`](crate::ErrorKind::DuplicateKey) if a keyed list has one key twice
    /// - [`NotADict`](crate::ErrorKind::NotADict) or [`TooDeep`](crate::ErrorKind::TooDeep) for a body
    ///   that is no dict, or nests too deeply
    ///
    /// These are yours:
    ///
    /// - [`Lossy`](crate::ErrorKind::Lossy) if `old` does not come back equal from its own tree, as
    ///   with `#[serde(skip)]`; use [`patch_keeping`](Self::patch_keeping)
    /// - [`Unsupported`](crate::ErrorKind::Unsupported) for a policy with a factory, a key that is not
    ///   shown, or a new record that lacks a [`fill`](crate::PolicyBuilder::fill)
    /// - [`DuplicateKey`](crate::ErrorKind::DuplicateKey) if it is `old` that has a key twice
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
        let of_type = TypeOf {
            keep: &|new| keep(old, new),
            is_old: &|new| new == old,
            differ: &|one, other| one != other,
            result: Cell::new(None),
        };
        plan::run(self.bound()?, Some(Offer::of(&old)), &body.into(), &of_type)?;
        of_type.result.take().ok_or_else(refusal::lossy)
    }

    /// A new value from `body`, as for a POST. The body has the names that this policy writes.
    ///
    /// What the type requires stays required. A member that is not writable is refused, and takes its
    /// [`fill`](crate::PolicyBuilder::fill) or else its serde default.
    ///
    /// ```
    /// use asdict::{ErrorKind, Policy, dict};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
    /// struct User { id: u32, name: String }
    ///
    /// let policy = Policy::builder().writable("name").fill("id", 0).build()?;
    /// assert_eq!(policy.create::<User>(dict! { "name" => "Ada" })?, User { id: 0, name: "Ada".into() });
    /// assert_eq!(policy.create::<User>(dict! {}).unwrap_err().kind(), ErrorKind::MissingKey);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`patch`](Self::patch).
    pub fn create<T: Serialize + DeserializeOwned>(&self, body: impl Into<Value>) -> Result<T> {
        let of_type = TypeOf {
            keep: &|_| {},
            is_old: &|_| false,
            differ: &|_, _| true,
            result: Cell::new(None),
        };
        plan::run(self.bound()?, None, &body.into(), &of_type)?;
        of_type.result.take().ok_or_else(refusal::lossy)
    }
}

struct TypeOf<'a, T> {
    /// Copies what serde loses from the old value to a new one.
    keep: &'a dyn Fn(&mut T),
    is_old: &'a dyn Fn(&T) -> bool,
    differ: &'a dyn Fn(&T, &T) -> bool,
    result: Cell<Option<T>>,
}

impl<T: DeserializeOwned> TypeOf<'_, T> {
    fn make(&self, tree: &Value) -> Result<T> {
        let mut new = T::deserialize(tree)?;
        (self.keep)(&mut new);
        Ok(new)
    }
}

impl<T: Serialize + DeserializeOwned> reader::Type for TypeOf<'_, T> {
    fn reads_as_old(&self, tree: &Value) -> bool {
        self.make(tree).is_ok_and(|it| (self.is_old)(&it))
    }

    fn tells_apart(&self, one: &Value, other: &Value) -> bool {
        matches!((self.make(one), self.make(other)), (Ok(one), Ok(other)) if (self.differ)(&one, &other))
    }

    fn read(&self, tree: &Value, is_result: bool, then: &mut dyn FnMut(Offer<'_>)) -> Result<()> {
        let new = self.make(tree)?;
        then(Offer::of(&&new));
        if is_result {
            self.result.set(Some(new));
        }
        Ok(())
    }
}
