//! What goes out in place of a value that is masked.

use std::sync::Arc;

use compact_str::CompactString;

/// What `redact` writes.
pub(crate) const REDACTED: &str = "[REDACTED]";

const STARS: &str = "****";

/// How many hex digits a pseudonym has.
#[cfg(feature = "pseudonym")]
const PSEUDONYM_LEN: usize = 16;

/// What [`PolicyBuilder::mask`](crate::PolicyBuilder::mask) writes in place of a value.
///
/// A number is masked by its JSON text, and a newtype by what is inside. `None` stays `None`, so an
/// unset secret does not look set. A container becomes `"[REDACTED]"`.
///
/// ```
/// use asdict::{Mask, Policy, dict};
///
/// let logs = Policy::builder().mask("card", Mask::last(4)).mask("*token", Mask::text("***")).build()?;
/// let payment = dict! { "card" => 4111_1111_1111_1234_u64, "token" => "s3cr3t", "old_token" => () };
/// assert_eq!(logs.to_json(&payment)?, r#"{"card":"****1234","token":"***","old_token":null}"#);
/// # Ok::<(), asdict::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mask(Form);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    First(usize),
    Last(usize),
    Email,
    Text(Arc<str>),
    #[cfg(feature = "pseudonym")]
    Pseudonym,
}

impl Mask {
    /// Four stars, and then the last `count` characters if the text has at least twice as many.
    pub fn last(count: usize) -> Self {
        Self(Form::Last(count))
    }

    /// The first `count` characters if the text has at least twice as many, and then four stars.
    pub fn first(count: usize) -> Self {
        Self(Form::First(count))
    }

    /// Four stars, and then the `@` and the domain, if the text ends as `ada@example.org` does.
    ///
    /// ```
    /// let policy = asdict::Policy::builder().mask("[*]", asdict::Mask::email()).build()?;
    /// assert_eq!(policy.to_json(&["ada@example.org", "ada"])?, r#"["****@example.org","****"]"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn email() -> Self {
        Self(Form::Email)
    }

    /// This text, whatever the value.
    pub fn text(text: impl Into<String>) -> Self {
        Self(Form::Text(text.into().into()))
    }

    /// The first 16 hex digits of the text's HMAC-SHA-256, so that log lines can be joined. It needs
    /// the cargo feature `pseudonym`, and writes `"[REDACTED]"` until the policy has a
    /// [`pseudonym_key`](crate::PolicyBuilder::pseudonym_key).
    #[cfg(feature = "pseudonym")]
    pub fn pseudonym() -> Self {
        Self(Form::Pseudonym)
    }

    pub(super) fn needs_key(&self) -> bool {
        !matches!(self.0, Form::First(_) | Form::Last(_) | Form::Email | Form::Text(_))
    }

    /// What stands for `text`.
    #[cfg_attr(not(feature = "pseudonym"), expect(unused_variables))]
    pub(super) fn apply(&self, text: &str, key: &[u8]) -> CompactString {
        match &self.0 {
            Form::Text(own) => CompactString::from(&**own),
            &Form::Last(count) => CompactString::const_new(STARS) + last(text, count),
            &Form::First(count) => CompactString::from(first(text, count)) + STARS,
            Form::Email => CompactString::const_new(STARS) + at_domain(text),
            #[cfg(feature = "pseudonym")]
            Form::Pseudonym => pseudonym(text, key).unwrap_or_else(|| REDACTED.into()),
        }
    }

    /// Whether `text` looks like something that this mask writes.
    pub(super) fn has_form_of(&self, text: &str) -> bool {
        match &self.0 {
            Form::Text(own) => text == &**own,
            &Form::Last(count) => text
                .strip_prefix(STARS)
                .is_some_and(|rest| rest.is_empty() || rest.chars().count() == count),
            &Form::First(count) => text
                .strip_suffix(STARS)
                .is_some_and(|rest| rest.is_empty() || rest.chars().count() == count),
            Form::Email => text.strip_prefix(STARS) == Some(at_domain(text)),
            // Sixteen plain digits are far more likely to be the number of a card.
            #[cfg(feature = "pseudonym")]
            Form::Pseudonym => {
                text.len() == PSEUDONYM_LEN
                    && text.bytes().all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f'))
                    && !text.bytes().all(|it| it.is_ascii_digit())
            }
        }
    }
}

/// The first `count` characters, or none if they are more than half of `text`.
fn first(text: &str, count: usize) -> &str {
    let mut ends = text.char_indices().map(|(at, c)| at + c.len_utf8());
    let mut skip = || ends.nth(count.checked_sub(1)?);
    skip().filter(|_| skip().is_some()).map_or("", |at| &text[..at])
}

/// The last `@` and the domain after it, or nothing if `text` does not end as an address does.
///
/// People type their password into the field for their address, and it may have an `@` too.
fn at_domain(text: &str) -> &str {
    let is_label =
        |it: &str| !it.is_empty() && it.chars().all(|it| it.is_alphanumeric() || it == '-');
    let is_domain = |it: &str| it.contains('.') && it.split('.').all(is_label);
    text.rfind('@').filter(|&at| at > 0 && is_domain(&text[at + 1..])).map_or("", |at| &text[at..])
}

/// The last `count` characters, or none if they are more than half of `text`.
fn last(text: &str, count: usize) -> &str {
    let mut starts = text.char_indices().rev().map(|(at, _)| at);
    let mut skip = || starts.nth(count.checked_sub(1)?);
    skip().filter(|_| skip().is_some()).map_or("", |at| &text[at..])
}

/// With no key, anyone could work out the pseudonym of a guess.
#[cfg(feature = "pseudonym")]
fn pseudonym(text: &str, key: &[u8]) -> Option<CompactString> {
    use hmac::{Hmac, KeyInit, Mac};

    let mac = Hmac::<sha2::Sha256>::new_from_slice(key).ok().filter(|_| !key.is_empty())?;
    let start = *mac.chain_update(text).finalize().into_bytes().first_chunk()?;
    Some(compact_str::format_compact!("{:0PSEUDONYM_LEN$x}", u64::from_be_bytes(start)))
}
