//! The builder's rules for what may come in.

use serde::Serialize;

use super::{PolicyBuilder, Selectors};
use crate::convert::to_value;
use crate::rules::Effect;

impl PolicyBuilder {
    /// Lets [`patch`](crate::Policy::patch) and [`create`](crate::Policy::create) change what the
    /// selectors match, as far as it is shown, and nothing else.
    ///
    /// Calls add up. With no call all that is shown is writable, and a call with no selectors allows
    /// nothing. The [guide](crate::guide::patching) has the rules.
    ///
    /// ```
    /// use asdict::{ErrorKind, Policy, dict};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
    /// struct User { id: u32, name: String }
    ///
    /// let policy = Policy::builder().writable("name").build()?;
    /// let ada = User { id: 1, name: "Ada".into() };
    /// assert_eq!(policy.patch(&ada, dict! { "id" => 1, "name" => "A." })?.name, "A.");
    /// assert_eq!(policy.patch(&ada, dict! { "id" => 2 }).unwrap_err().kind(), ErrorKind::Forbidden);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn writable(self, selectors: impl Selectors) -> Self {
        self.select(Effect::Writable, selectors)
    }

    /// Keeps a client from changing what the selectors match. Wins over [`writable`](Self::writable).
    ///
    /// A [condition](crate::Where) is put to the old value and to the new, and either locks. In a new
    /// record, a clause about a member that has a [`fill`](Self::fill) does not hold.
    pub fn read_only(self, selectors: impl Selectors) -> Self {
        self.select(Effect::ReadOnly, selectors)
    }

    /// Drops what the selectors match from every output, as a password must be. It can still be
    /// written where [`writable`](Self::writable) covers it.
    ///
    /// [`diff`](crate::Policy::diff) lists its change, masked, and the JSON Patch leaves it out.
    pub fn write_only(self, selectors: impl Selectors) -> Self {
        self.select(Effect::WriteOnly, selectors)
    }

    /// Tells the items of these lists apart by `field`, which has the source's name: in
    /// [`diff`](crate::Policy::diff), and in [`patch`](crate::Policy::patch) under
    /// [`writable`](Self::writable). The last call that matches wins.
    ///
    /// ```
    /// use asdict::{Policy, dict};
    ///
    /// let pod = |image| dict! { "containers" => vec![dict! { "name" => "app", "image" => image }] };
    /// let audit = Policy::builder().key_by("containers", "name").build()?;
    /// assert_eq!(
    ///     audit.diff(&pod("a:1"), &pod("a:2"))?.to_string(),
    ///     r#"containers{name = "app"}.image: 'a:1' -> 'a:2'"#,
    /// );
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn key_by(self, lists: impl Selectors, field: impl Into<String>) -> Self {
        self.select(Effect::KeyBy(field.into().into()), lists)
    }

    /// Gives these members `value` in each new record, in place of any serde default, and makes them
    /// [read-only](Self::read_only). Each selector must end with a name. The last call that matches wins.
    pub fn fill(self, selectors: impl Selectors, value: impl Serialize) -> Self {
        match to_value(&value) {
            Ok(value) => self.select(Effect::Fill(value), selectors),
            Err(error) => {
                self.refuse(error.kind(), format!("fill cannot convert its value: {error}"))
            }
        }
    }
}
