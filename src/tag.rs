//! Tags put a flag on a field, for a policy to select with `#name`.
//!
//! A tag is a function for serde's `serialize_with`. It wraps the value in a
//! specially named newtype, which JSON, YAML, TOML, CSV, MessagePack, CBOR and
//! postcard do not show. RON adds parentheses. Declare your own with [`tag!`](crate::tag!).
//!
//! A tag alone hides nothing, except from [`repr`](crate::repr()).
//!
//! ```
//! #[derive(serde::Serialize)]
//! struct Login {
//!     user: &'static str,
//!     #[serde(serialize_with = "asdict::tag::secret")]
//!     pin: u32,
//! }
//!
//! let login = Login { user: "ada", pin: 1234 };
//! let policy = asdict::Policy::builder().exclude("#secret").build()?;
//! assert_eq!(policy.to_json(&login)?, r#"{"user":"ada"}"#);
//! assert_eq!(asdict::to_json(&login)?, r#"{"user":"ada","pin":1234}"#);
//! assert_eq!(asdict::repr(&login).to_string(), "Login(user='ada', pin='[REDACTED]')");
//! # Ok::<(), asdict::Error>(())
//! ```

/// Declares functions that put [tags](mod@crate::tag) on a field.
///
/// A tag's name is made of ASCII letters and digits, `_`, `-`, and the letters of other scripts.
///
/// ```
/// asdict::tag!(pub fn staff_only = ["staff", "pii"]);
///
/// #[derive(serde::Serialize)]
/// struct Person {
///     name: &'static str,
///     #[serde(serialize_with = "staff_only")]
///     salary: u32,
/// }
///
/// let policy = asdict::Policy::builder().exclude("#pii").build()?;
/// assert_eq!(policy.to_json(&Person { name: "Ada", salary: 9 })?, r#"{"name":"Ada"}"#);
/// # Ok::<(), asdict::Error>(())
/// ```
///
/// For a field that already has `with` or `serialize_with`, give its type and its function:
///
/// ```
/// fn hex<S: serde::Serializer>(key: &u32, out: S) -> Result<S::Ok, S::Error> {
///     out.collect_str(&format_args!("{key:x}"))
/// }
/// asdict::tag!(fn secret_hex(u32) = "secret", with hex);
///
/// #[derive(serde::Serialize)]
/// struct Door { #[serde(serialize_with = "secret_hex")] key: u32 }
///
/// assert_eq!(asdict::to_json(&Door { key: 255 })?, r#"{"key":"ff"}"#);
/// assert_eq!(asdict::repr(&Door { key: 255 }).to_string(), "Door(key='[REDACTED]')");
/// # Ok::<(), asdict::Error>(())
/// ```
///
/// In place of `with = "m"`, name `m::serialize` there, and add `deserialize_with = "m::deserialize"`
/// to the field.
///
/// A name that no selector could spell does not compile:
///
/// ```compile_fail
/// asdict::tag!(fn broken = ["two words"]);
/// ```
#[macro_export]
macro_rules! tag {
    ($(#[$attribute:meta])* $visibility:vis fn $name:ident = [$($tag:literal),+ $(,)?] $(; $($rest:tt)*)?) => {
        $(#[$attribute])*
        $visibility fn $name<T, S>(value: &T, serializer: S) -> ::core::result::Result<S::Ok, S::Error>
        where
            T: $crate::__private::Serialize + ?::core::marker::Sized,
            S: $crate::__private::Serializer,
        {
            $(const _: () = ::core::assert!(
                $crate::__private::is_tag_name($tag),
                "a tag's name must not be empty, and holds only letters, digits, `_` and `-`",
            );)+
            $crate::__private::write_tagged(
                ::core::concat!("__asdict_tag" $(, ".", $tag)+),
                value,
                serializer,
            )
        }
        $($crate::tag!($($rest)*);)?
    };
    ($(#[$attribute:meta])* $visibility:vis fn $name:ident = $tag:literal $(; $($rest:tt)*)?) => {
        $crate::tag!($(#[$attribute])* $visibility fn $name = [$tag] $(; $($rest)*)?);
    };
    ($(#[$attribute:meta])* $visibility:vis fn $name:ident($type:ty) = $tags:tt, with $inner:expr $(; $($rest:tt)*)?) => {
        $(#[$attribute])*
        #[allow(clippy::ptr_arg, clippy::ref_option, clippy::trivially_copy_pass_by_ref)]
        $visibility fn $name<S>(value: &$type, serializer: S) -> ::core::result::Result<S::Ok, S::Error>
        where
            S: $crate::__private::Serializer,
        {
            struct __With<'a>(&'a $type);
            impl $crate::__private::Serialize for __With<'_> {
                fn serialize<__S>(&self, serializer: __S) -> ::core::result::Result<__S::Ok, __S::Error>
                where
                    __S: $crate::__private::Serializer,
                {
                    $inner(self.0, serializer)
                }
            }
            $crate::tag!(fn __tagged = $tags);
            __tagged(&__With(value), serializer)
        }
        $($crate::tag!($($rest)*);)?
    };
    () => {};
}

crate::tag! {
    /// The tag `#secret`. [`repr`](crate::repr()) masks such a field.
    ///
    /// # Errors
    ///
    /// Those of `value` and `serializer`.
    pub fn secret = "secret";

    /// The tag `#no_repr`. [`repr`](crate::repr()) leaves such a field out.
    ///
    /// # Errors
    ///
    /// Those of `value` and `serializer`.
    pub fn no_repr = "no_repr";
}

#[doc(hidden)]
pub const fn is_tag_name(name: &str) -> bool {
    let mut rest = name.as_bytes();
    while let [byte, tail @ ..] = rest {
        if !matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'-' | 0x80..) {
            return false;
        }
        rest = tail;
    }
    !name.is_empty()
}
