//! What a user's rules and computed fields get to see.

use std::fmt;

use super::bindings::Bindings;
use crate::base::error::Result;
use crate::base::path::Path;
use crate::value::Value;

/// Decides about each field and map entry that the selectors let through.
///
/// A skip by any rule wins, and otherwise the first replacement. A rule may be
/// asked twice about one field, so it should give the same answer each time.
/// Closures of the same signature are rules too; [`rule_fn`](crate::PolicyBuilder::rule_fn) infers their types.
///
/// ```
/// use asdict::{Action, Field, Policy, Rule};
///
/// struct Shorten(usize);
///
/// impl Rule for Shorten {
///     fn decide(&self, field: &Field<'_>) -> asdict::Result<Action> {
///         Ok(match field.value()?.as_str() {
///             Some(text) => Action::Replace(text.chars().take(self.0).collect::<String>().into()),
///             None => Action::Keep,
///         })
///     }
/// }
///
/// let policy = Policy::builder().rule(Shorten(3)).build()?;
/// assert_eq!(policy.to_json(&asdict::dict! { "city" => "Bath" })?, r#"{"city":"Bat"}"#);
/// # Ok::<(), asdict::Error>(())
/// ```
pub trait Rule: Send + Sync + 'static {
    /// What to do with `field`.
    ///
    /// # Errors
    ///
    /// An error ends the conversion, and gets the field's path.
    fn decide(&self, field: &Field<'_>) -> Result<Action>;
}

impl<F: Fn(&Field<'_>) -> Result<Action> + Send + Sync + 'static> Rule for F {
    fn decide(&self, field: &Field<'_>) -> Result<Action> {
        self(field)
    }
}

/// A [`Rule`]'s decision.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Leave the field to the other rules.
    Keep,
    /// Drop the field.
    Skip,
    /// Write this value instead. Selectors still apply inside it; value rules and factories do not.
    Replace(Value),
}

/// The engine's side of a [`Field`].
pub(crate) trait Inspect {
    fn name(&self) -> Option<&str>;
    fn owner(&self) -> Option<&str>;
    fn type_name(&self) -> &'static str;
    fn path(&self) -> Path;
    fn has_tag(&self, tag: &str) -> bool;
    fn is_none(&self) -> bool;
    fn is_empty(&self) -> bool;
    fn value(&self) -> Result<Value>;
    fn bindings(&self) -> &Bindings;
}

/// A struct field or map entry that a [`Rule`] or a filter is asked about.
///
/// The last four methods enter the field's `Serialize`, each time that they are
/// called. The others never do.
pub struct Field<'a>(pub(crate) &'a dyn Inspect);

impl Field<'_> {
    /// The source name of the field, or the key's JSON text. `None` for a key that JSON cannot hold.
    pub fn name(&self) -> Option<&str> {
        self.0.name()
    }

    /// The name of the struct or struct variant that has the field. `None` in a map.
    pub fn owner(&self) -> Option<&str> {
        self.0.owner()
    }

    /// The Rust type of the value, as [`std::any::type_name`] spells it.
    ///
    /// For a field with a tag or `serialize_with`, this is a stand-in of serde's.
    pub fn type_name(&self) -> &'static str {
        self.0.type_name()
    }

    /// Where the field lies. Takes O(depth).
    pub fn path(&self) -> Path {
        self.0.path()
    }

    /// The value that [`bind`](crate::Policy::bind) has given this variable.
    ///
    /// ```
    /// let policy = asdict::Policy::builder()
    ///     .filter(|field| field.name() != Some("cost") || field.var("staff").is_some_and(|it| *it == true))
    ///     .build()?;
    /// let line = asdict::dict! { "cost" => 3 };
    /// assert_eq!(policy.to_json(&line)?, "{}");
    /// assert_eq!(policy.bind("staff", true)?.to_json(&line)?, r#"{"cost":3}"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn var(&self, name: &str) -> Option<&Value> {
        self.0.bindings().get(name).map(|it| &it.value)
    }

    /// Whether the field has this [tag](mod@crate::tag).
    pub fn has_tag(&self, tag: &str) -> bool {
        self.0.has_tag(tag)
    }

    /// Whether the value is `None` or `()`.
    pub fn is_none(&self) -> bool {
        self.0.is_none()
    }

    /// Whether the value is empty text, bytes, list or map.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The whole source value, with no rule applied inside it.
    ///
    /// # Errors
    ///
    /// As [`to_value`](crate::to_value).
    pub fn value(&self) -> Result<Value> {
        self.0.value()
    }
}

impl fmt::Debug for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Field").field("path", &self.path()).finish_non_exhaustive()
    }
}

/// The struct that a [computed](crate::PolicyBuilder::computed) field is added to.
pub struct This<'a> {
    pub(crate) get: &'a dyn Fn(&str) -> Result<Value>,
    pub(crate) bindings: &'a Bindings,
}

impl This<'_> {
    /// Evaluates one source field, by its serialized name and with no rule applied.
    ///
    /// A field that `skip_serializing_if` leaves out gives [`Value::None`].
    ///
    /// # Errors
    ///
    /// [`MissingKey`](crate::ErrorKind::MissingKey) if there is no such field.
    /// In a struct with `flatten`, a skipped field counts as missing too.
    pub fn get(&self, field: &str) -> Result<Value> {
        (self.get)(field)
    }

    /// The value that [`bind`](crate::Policy::bind) has given this variable.
    pub fn var(&self, name: &str) -> Option<&Value> {
        self.bindings.get(name).map(|it| &it.value)
    }
}

impl fmt::Debug for This<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("This").finish_non_exhaustive()
    }
}
