//! The one error type.

use std::fmt::{self, Display};
use std::io;

use serde::de::{Expected, Unexpected};

use crate::base::path::{Path, Segment};
use crate::base::text::Quoted;

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, and where.
///
/// The messages that this crate writes name keys and types, never a field's
/// value, so they are safe to log. A message from your own `Serialize`,
/// `Deserialize` or hook is passed on as you wrote it.
///
/// ```
/// use asdict::{ErrorKind, dict, from_dict};
///
/// #[derive(serde::Deserialize, Debug)]
/// struct Login { pin: u32 }
///
/// let error = from_dict::<Login>(dict! { "pin" => "s3cr3t" }).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::TypeMismatch);
/// assert_eq!(error.to_string(), "at pin: expected u32, found a string");
/// ```
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    path: Path,
    /// Whether the next step that `within` gets is a key that has no place in a path.
    is_about_key: bool,
    cause: Cause,
    is_client_error: bool,
    /// The other mistakes of the same body.
    others: Vec<Error>,
    source: Option<io::Error>,
}

/// What serde has said about a value that a type refused, for the code that acts on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Other,
    /// Not serde's: `patch` has found that the policy or the old value is at fault, and not the body.
    Server,
    MissingField(&'static str),
    /// The type of a map's keys has refused one.
    BadKey,
    /// The field came twice, as it does under its own name and an alias.
    DuplicateField(&'static str),
    /// With the fields that the struct does have, and their aliases.
    UnknownField(&'static [&'static str]),
    /// With the variants that the enum does have, and their aliases.
    UnknownVariant(&'static [&'static str]),
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A `Serialize`, `Deserialize` or `Display` implementation failed, or a hook did.
    Custom,
    /// `to_dict` or `to_tuple` got a value that has no fields.
    NotADict,
    /// The value nests deeper than the limit, as one with a cycle does.
    TooDeep,
    /// A selector has bad syntax or passes a limit.
    Selector,
    /// A rename, a computed field or a key encoding made two keys equal, or two items of a keyed list share one.
    DuplicateKey,
    /// A map has a key that the target cannot hold.
    InvalidKey,
    /// A field or key that was asked for is not there.
    MissingKey,
    /// A value does not fit the type that it is read into.
    TypeMismatch,
    /// A float is NaN or infinite, and the JSON exporter was told to refuse those.
    NonFinite,
    /// A rule cannot be honoured for this value, so nothing is written in its place.
    Unsupported,
    /// A writer failed, or a policy file cannot be read. [`std::error::Error::source`] gives its error.
    Io,
    /// A dict has a key that the type it is read into would ignore.
    UnknownKey,
    /// A body names or would change a member that the client may not write.
    Forbidden,
    /// A value does not survive the way to a tree and back, so a patch would lose a part of it.
    Lossy,
    /// A condition names a variable that [`bind`](crate::Policy::bind) has not given a value.
    Unbound,
}

impl Error {
    /// An error of kind [`ErrorKind::Custom`], for a hook to fail with.
    pub fn custom(message: impl Display) -> Self {
        Self::new(ErrorKind::Custom, message)
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Where it went wrong, by the names and positions of the source. From
    /// [`patch`](crate::Policy::patch), it is by those of the body.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The text, with no path.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Whether a client's text is at fault, so that the error may be sent back to it: the body of
    /// [`patch`](crate::Policy::patch) or [`create`](crate::Policy::create), or the fields of
    /// [`select`](crate::Schema::select). Any other error is yours, and belongs in a log.
    pub fn is_client_error(&self) -> bool {
        self.0.is_client_error
    }

    /// Each mistake that was found in a body, this one first, up to 16. Any other error gives only itself.
    ///
    /// ```
    /// #[derive(serde::Serialize, serde::Deserialize, Debug)]
    /// struct User { name: String, age: u8 }
    ///
    /// let error = asdict::Policy::default().create::<User>(asdict::dict! { "age" => "old" }).unwrap_err();
    /// let mistakes: Vec<_> = error.all().map(|it| (it.path().to_pointer(), it.message())).collect();
    /// assert_eq!(mistakes, [("/age".into(), "expected u8, found a string"), ("".into(), "missing field `name`")]);
    /// assert!(error.is_client_error());
    /// ```
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.0.others)
    }

    pub(crate) fn by_client(mut self) -> Self {
        self.0.is_client_error = true;
        self
    }

    pub(crate) fn with_others(mut self, others: Vec<Self>) -> Self {
        self.0.others = others;
        self
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self::written(kind, format_args!("{message}"))
    }

    #[cold]
    fn written(kind: ErrorKind, text: fmt::Arguments<'_>) -> Self {
        let mut message = String::new();
        // What a failing `Display` wrote before it failed is still the best message.
        let _ = fmt::write(&mut message, text);
        Self::of(kind, message)
    }

    fn of(kind: ErrorKind, message: String) -> Self {
        let path = Path::default();
        let cause = Cause::Other;
        Self(Box::new(Details {
            kind,
            message,
            path,
            is_about_key: false,
            cause,
            is_client_error: false,
            others: Vec::new(),
            source: None,
        }))
    }

    pub(crate) fn cause(&self) -> Cause {
        self.0.cause
    }

    pub(crate) fn caused_by(mut self, cause: Cause) -> Self {
        self.0.cause = cause;
        self
    }

    /// Whether the two say the same about the same place.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.message() == other.message() && self.path() == other.path()
    }

    /// The kind and the message, with no path.
    pub(crate) fn summary(&self) -> Self {
        let mut summary = Self::of(self.kind(), self.0.message.clone());
        summary.0.is_about_key = self.0.is_about_key;
        summary.0.cause = self.0.cause;
        summary
    }

    /// Whether `other` is this error's summary, perhaps after a spell as text.
    pub(crate) fn is_summary(&self, other: &Self) -> bool {
        other.path().is_empty() && self.message() == other.message()
    }

    /// The same error at another place.
    pub(crate) fn at(mut self, path: Path) -> Self {
        self.0.path = path;
        self
    }

    /// Makes the path end at the map, and not at the entry whose key is at fault.
    pub(crate) fn about_key(mut self) -> Self {
        self.0.is_about_key = true;
        self
    }

    pub(crate) fn io(source: io::Error) -> Self {
        Self::io_while("the writer failed", source)
    }

    pub(crate) fn io_while(context: impl Display, source: io::Error) -> Self {
        let mut error = Self::new(ErrorKind::Io, format_args!("{context}: {source}"));
        error.0.source = Some(source);
        error
    }

    pub(crate) fn failed_display() -> Self {
        Self::custom("a Display implementation failed while its text was being serialized")
    }

    pub(crate) fn unpaired_entry() -> Self {
        Self::custom("a map's Serialize must send each key and then its value, in turns")
    }

    #[cold]
    pub(crate) fn went_on() -> Self {
        Self::custom("a Serialize implementation went on after an error")
    }

    #[cold]
    pub(crate) fn changed_length() -> Self {
        Self::custom(
            "this container does not have the length that was announced for it: its Serialize gave \
             a false length, or it changed after it was counted; for a value that can be read only \
             once, use one of the policy's own outputs, or single_pass() for a text format",
        )
    }

    /// The same error as seen from the container that holds the value at `segment`.
    #[cold]
    pub(crate) fn within(mut self, segment: Segment) -> Self {
        if !std::mem::take(&mut self.0.is_about_key) {
            self.0.path.prepend(segment);
        }
        self
    }

    /// The same error as seen from the root, if it has happened at `place`.
    pub(crate) fn inside(self, place: &Path) -> Self {
        place.innermost_first().cloned().fold(self, Self::within)
    }

    #[cold]
    pub(crate) fn within_member(self, name: &str) -> Self {
        self.within(Segment::member(name))
    }

    /// The same error, placed at the value in hand rather than somewhere inside it.
    #[cold]
    pub(crate) fn without_path(self) -> Self {
        self.at(Path::default())
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path().is_empty() {
            write!(f, "at {}: ", self.path())?;
        }
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Error({:?}, {self})", self.kind())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_ref().map(|source| source as _)
    }
}

/// Gives back the writer's own error, and wraps any other as `InvalidData`.
impl From<Error> for io::Error {
    fn from(mut error: Error) -> Self {
        error.0.source.take().unwrap_or_else(|| Self::new(io::ErrorKind::InvalidData, error))
    }
}

impl serde::ser::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::custom(message)
    }
}

/// serde's stock messages quote the offending value, which may be a secret.
impl serde::de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::custom(message)
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        mismatch(format_args!("expected {expected}, found {}", describe(found)))
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        mismatch(format_args!("expected {expected}, found {} that does not fit", describe(found)))
    }

    fn invalid_length(len: usize, expected: &dyn Expected) -> Self {
        mismatch(format_args!("expected {expected}, found a length of {len}"))
    }

    fn unknown_variant(_: &str, expected: &'static [&'static str]) -> Self {
        mismatch(format_args!("unknown variant; the variants are: {}", expected.join(", ")))
            .caused_by(Cause::UnknownVariant(expected))
    }

    fn unknown_field(field: &str, expected: &'static [&'static str]) -> Self {
        let (field, known) = (Quoted(field), expected.join(", "));
        mismatch(format_args!("unknown field {field}; the fields are: {known}"))
            .caused_by(Cause::UnknownField(expected))
    }

    fn missing_field(field: &'static str) -> Self {
        Self::new(ErrorKind::MissingKey, format_args!("missing field `{field}`"))
            .caused_by(Cause::MissingField(field))
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::custom(format_args!("duplicate field `{field}`"))
            .caused_by(Cause::DuplicateField(field))
    }
}

fn mismatch(message: fmt::Arguments<'_>) -> Error {
    Error::written(ErrorKind::TypeMismatch, message)
}

fn describe(found: Unexpected<'_>) -> &'static str {
    match found {
        Unexpected::Bool(_) => "a bool",
        Unexpected::Unsigned(_) | Unexpected::Signed(_) => "an integer",
        Unexpected::Float(_) => "a float",
        Unexpected::Char(_) | Unexpected::Str(_) => "a string",
        Unexpected::Bytes(_) => "bytes",
        Unexpected::Unit => "None",
        Unexpected::Option => "an option",
        Unexpected::NewtypeStruct => "a newtype",
        Unexpected::Seq => "a sequence",
        Unexpected::Map => "a dict",
        Unexpected::Enum => "a variant",
        Unexpected::UnitVariant => "a unit variant",
        Unexpected::NewtypeVariant => "a newtype variant",
        Unexpected::TupleVariant => "a tuple variant",
        Unexpected::StructVariant => "a struct variant",
        // serde spells a 128-bit integer out in this free text.
        Unexpected::Other(text) if text.contains("128") => "a 128-bit integer",
        Unexpected::Other(_) => "a value",
    }
}
