//! A policy as users make it: by the builder, or from a file.

mod builder;
mod config;
mod file;
mod input;
mod masks;
mod selectors;

use std::fmt;
use std::sync::{Arc, LazyLock};

use serde::Serialize;

pub use self::builder::PolicyBuilder;
pub use self::selectors::{Selectors, Where};
use crate::base::error::{Error, ErrorKind, Result};
use crate::convert::to_value;
use crate::rules::{Bindings, Bound, Rules};
use crate::selector::condition::Operand;
use crate::value::Value;

/// Chooses which fields go out, and in what shape.
///
/// Build one once and share it: it is cheap to clone and safe to use from many
/// threads. The default policy changes nothing. The [policies](crate::guide::policies)
/// and [selectors](crate::guide::selectors) pages have the details.
///
/// ```
/// use asdict::Policy;
///
/// #[derive(serde::Serialize)]
/// struct User { name: &'static str, password: &'static str, api_token: u32, bio: Option<u8> }
///
/// let public = Policy::builder()
///     .exclude("**.password")
///     .redact("**.*_token")
///     .exclude_none()
///     .build()?;
///
/// let ada = User { name: "Ada", password: "s3cr3t", api_token: 42, bio: None };
/// assert_eq!(public.to_json(&ada)?, r#"{"name":"Ada","api_token":"[REDACTED]"}"#);
/// # Ok::<(), asdict::Error>(())
/// ```
#[derive(Clone)]
pub struct Policy(Arc<Parts>);

struct Parts {
    rules: Arc<Rules>,
    bindings: Bindings,
}

impl Policy {
    /// Starts a policy with no rules.
    pub fn builder() -> PolicyBuilder {
        PolicyBuilder::default()
    }

    /// Starts a policy with this one's rules, and with no variable bound.
    ///
    /// Includes add up, so the new policy can show more than this one. To narrow
    /// a view by a client's selectors, stack two policies with [`apply`](Self::apply).
    pub fn to_builder(&self) -> PolicyBuilder {
        PolicyBuilder::from_settings(self.0.rules.settings.clone())
    }

    /// This policy, with a value for the variable `$name` of its [conditions](crate::guide::selectors#conditions).
    ///
    /// The result shares the compiled rules, so it is cheap to make for each request. A list stands
    /// for any of its items, and `None` equals nothing. Closures read the value with
    /// [`Field::var`](crate::Field::var) and [`This::var`](crate::This::var).
    ///
    /// ```
    /// use asdict::{Policy, Where};
    ///
    /// #[derive(serde::Serialize)]
    /// struct User { id: u32, email: &'static str }
    ///
    /// let policy = Policy::builder().exclude(Where("User::{id != $viewer}.email")).build()?;
    /// let users = [User { id: 1, email: "a@b.c" }, User { id: 2, email: "d@e.f" }];
    /// assert_eq!(policy.bind("viewer", 2)?.to_json(&users)?, r#"[{"id":1},{"id":2,"email":"d@e.f"}]"#);
    /// assert_eq!(policy.to_json(&users).unwrap_err().kind(), asdict::ErrorKind::Unbound);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`to_value`], and [`TypeMismatch`](ErrorKind::TypeMismatch) if a `~` would get a
    /// value that is no text.
    pub fn bind(&self, name: &str, value: impl Serialize) -> Result<Self> {
        self.bind_value(name, to_value(&value)?)
    }

    fn bind_value(&self, name: &str, value: Value) -> Result<Self> {
        let bindings = self.0.bindings.with(name, value);
        let is_pattern = || {
            let conditions = self.0.rules.selections.iter().flat_map(|it| it.conditions());
            let mut patterns = conditions.flat_map(|it| &it.clauses).filter(|it| it.is_pattern);
            patterns.any(|it| matches!(&it.operand, Operand::Variable(other) if other == name))
        };
        if bindings.get(name).is_some_and(|it| !it.candidates.are_all_text()) && is_pattern() {
            let message =
                format!("${name} stands after `~`, so it must be text or a list of texts");
            return Err(Error::new(ErrorKind::TypeMismatch, message));
        }
        Ok(Self(Parts { rules: self.0.rules.clone(), bindings }.into()))
    }

    fn of(rules: Arc<Rules>) -> Self {
        Self(Parts { rules, bindings: Bindings::default() }.into())
    }

    /// The rules, for work that reads no value.
    pub(crate) fn rules(&self) -> &Rules {
        &self.0.rules
    }

    /// The rules with their variables' values, which every output needs.
    #[inline]
    pub(crate) fn bound(&self) -> Result<Bound<'_>> {
        Bound::new(&self.0.rules, &self.0.bindings)
    }
}

impl Default for Policy {
    fn default() -> Self {
        static NONE: LazyLock<Policy> = LazyLock::new(|| Policy::of(Rules::none().clone()));
        NONE.clone()
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.rules.settings.describe(f.debug_struct("Policy"))
    }
}
