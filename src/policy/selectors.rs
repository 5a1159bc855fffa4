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
