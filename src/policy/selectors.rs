//! The types that a builder takes as selectors.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};

/// A string of [selectors](crate::guide::selectors), or a list of such strings. This trait is sealed.
///
/// ```
/// let from_client = String::from("id, name");
/// asdict::Policy::builder()
///     .include(&from_client)
///     .exclude(["password", "**._*"])
///     .redact(vec![format!("**.{}", "token")])
///     .build()?;
/// # Ok::<(), asdict::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a selector or a list of selectors",
    note = "pass a string, or an array, slice or `Vec` of strings; collect an iterator into a `Vec` first",
    note = "for an `Option`, say what `None` means: `unwrap_or(\"*\")` selects all, and `unwrap_or(\"\")` nothing"
)]
pub trait Selectors: sealed::Texts {}

mod sealed {
    pub trait Texts {
        fn into_texts(self) -> Vec<String>;

        fn allows_conditions(&self) -> bool {
            false
        }
    }
}

/// Selectors that may have [conditions](crate::guide::selectors#conditions), in a string or a list of strings.
///
/// It says that the text is the server's own. **Never wrap a client's text**, which could then read
/// a hidden field letter by letter. A plain string refuses conditions for that reason.
///
/// ```
/// use asdict::{Policy, Where, dict};
///
/// let policy = Policy::builder().redact(Where(r#"env{name ~ "*_KEY"}.value"#)).build()?;
/// let env = vec![dict! { "name" => "API_KEY", "value" => "s3cr3t" }, dict! { "name" => "TZ", "value" => "UTC" }];
/// assert_eq!(
///     policy.to_json(&dict! { "env" => env })?,
///     r#"{"env":[{"name":"API_KEY","value":"[REDACTED]"},{"name":"TZ","value":"UTC"}]}"#,
/// );
/// # Ok::<(), asdict::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Where<S>(pub S);

impl<S: Selectors> Selectors for Where<S> {}

impl<S: Selectors> sealed::Texts for Where<S> {
    fn into_texts(self) -> Vec<String> {
        self.0.into_texts()
    }

    fn allows_conditions(&self) -> bool {
        true
    }
}

macro_rules! one {
    ($($type:ty),*) => {$(
        impl Selectors for $type {}

        impl sealed::Texts for $type {
            fn into_texts(self) -> Vec<String> {
                vec![self.to_string()]
            }
        }
    )*};
}

one!(&str, &&str, String, &String, Cow<'_, str>, Box<str>);

macro_rules! many {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<S: AsRef<str>, $($generics)*> Selectors for $type {}

        impl<S: AsRef<str>, $($generics)*> sealed::Texts for $type {
            fn into_texts(self) -> Vec<String> {
                self.iter().map(|text| text.as_ref().to_owned()).collect()
            }
        }
    )*};
}

many!(
    [] Vec<S>, [] &Vec<S>, [] &[S], [const N: usize] [S; N], [const N: usize] &[S; N],
    [] BTreeSet<S>, [] &BTreeSet<S>, [H] HashSet<S, H>, [H] &HashSet<S, H>
);
