//! A policy as users make it: by the builder, or from a file.

mod builder;
mod config;
mod file;
mod masks;
mod selectors;

use std::fmt;
use std::sync::Arc;

pub use self::builder::PolicyBuilder;
pub use self::selectors::Selectors;
use crate::rules::Rules;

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
pub struct Policy(Arc<Rules>);

impl Policy {
    /// Starts a policy with no rules.
    pub fn builder() -> PolicyBuilder {
        PolicyBuilder::default()
    }

    /// Starts a policy with this one's rules.
    ///
    /// Includes add up, so the new policy can show more than this one. To narrow
    /// a view by a client's selectors, stack two policies with [`apply`](Self::apply).
    pub fn to_builder(&self) -> PolicyBuilder {
        PolicyBuilder::from_settings(self.0.settings.clone())
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.0
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self(Rules::none().clone())
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.settings.describe(f.debug_struct("Policy"))
    }
}
