//! A policy's output to any serde format.

use std::borrow::Cow;
use std::fmt;

use serde::ser::Error as _;
use serde::{Serialize, Serializer};

use crate::conventions::protocol;
use crate::policy::Policy;
use crate::stream::{Engine, Lengths, Output};

impl Policy {
    /// Wraps `value` so that it serializes under this policy, into any serde format and with no tree in between.
    ///
    /// The result is a value like any other, so policies stack, and the outer one
    /// can only narrow what the inner one allows.
    ///
    /// ```
    /// use asdict::Policy;
    ///
    /// #[derive(serde::Serialize)]
    /// struct User { id: u32, name: &'static str, password: &'static str }
    ///
    /// let user = User { id: 1, name: "Ada", password: "s3cr3t" };
    /// let server = Policy::builder().exclude("password").build()?;
    /// assert_eq!(toml::to_string(&server.apply(&user))?, "id = 1\nname = \"Ada\"\n");
    ///
    /// let client = Policy::builder().include("id, password").build()?;
    /// assert_eq!(client.to_json(&server.apply(&user))?, r#"{"id":1}"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn apply<T: Serialize>(&self, value: T) -> Applied<'_, T> {
        Applied { policy: Cow::Borrowed(self), value, lengths: Lengths::Counted }
    }
}

/// A value that serializes under a policy, from [`Policy::apply`].
///
/// Where a rule can change the length of a container, the container is entered
/// twice: once to count and once to write. A failure of the policy becomes an
/// error of the format, with the path in its message.
#[derive(Clone)]
#[must_use = "the policy is applied only when this is serialized"]
pub struct Applied<'p, T> {
    policy: Cow<'p, Policy>,
    value: T,
    lengths: Lengths,
}

impl<T> Applied<'_, T> {
    /// Skips the counting, for formats that ignore lengths: JSON, YAML, TOML, RON and CSV.
    ///
    /// Never use it with MessagePack, CBOR or another format that writes a
    /// struct's length first: the output would be corrupt.
    pub fn single_pass(self) -> Self {
        Self { lengths: Lengths::Uncounted, ..self }
    }

    /// Takes a share in the policy instead of borrowing it, so that a function can return the result.
    pub fn into_owned(self) -> Applied<'static, T> {
        Applied {
            policy: Cow::Owned(self.policy.into_owned()),
            value: self.value,
            lengths: self.lengths,
        }
    }
}

impl<T: Serialize> Serialize for Applied<'_, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let is_stacked = protocol::is_ours::<S>();
        let enters_once = self.lengths == Lengths::Uncounted && !is_stacked;
        let engine = Engine::new(
            &self.policy,
            Output { lengths: self.lengths, enters_once, ..Output::TREE },
        );
        engine.write(&self.value, out).map_err(|error| match engine.own_failure() {
            // One of this crate's serializers notes the path itself.
            Some(failure) if !is_stacked => S::Error::custom(failure),
            _ => error,
        })
    }
}

/// Shows the policy and not the value, which is unfiltered.
impl<T> fmt::Debug for Applied<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Applied").field("policy", &self.policy).finish_non_exhaustive()
    }
}
