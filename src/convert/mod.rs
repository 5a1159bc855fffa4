//! From any `Serialize` type to the tree, and from the tree to any `Deserialize` type.

mod access;
mod borrowed_dict;
mod compound;
mod destination;
mod node;
mod reader;
mod shape;
mod tree;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) use self::access::unknown_key;
pub(crate) use self::compound::Shape;
use self::destination::{Return, Tree};
pub(crate) use self::shape::{into_dict, into_tuple};
pub(crate) use self::tree::{newtype, newtype_variant};
use crate::base::error::Result;
use crate::base::limits::Depth;
use crate::value::{Dict, Tuple, Value};

/// Converts a struct or a map, and everything in it, as Python's `dataclasses.asdict` does.
///
/// `Some` and newtypes at the root are looked through. A unit struct gives `{}`,
/// and a variant with data gives `{'Variant': ...}`.
///
/// ```
/// #[derive(serde::Serialize)]
/// struct Point(i32, i32);
/// #[derive(serde::Serialize)]
/// struct Pin { label: &'static str, at: Point }
///
/// let pin = asdict::to_dict(&Pin { label: "home", at: Point(1, 2) })?;
/// assert_eq!(pin.to_string(), "{'label': 'home', 'at': Point(1, 2)}");
/// assert_eq!(pin["at"][1], 2);
/// # Ok::<(), asdict::Error>(())
/// ```
///
/// # Errors
///
/// [`NotADict`](crate::ErrorKind::NotADict) for any other kind of value, and those of [`to_value`].
pub fn to_dict<T: Serialize + ?Sized>(value: &T) -> Result<Dict> {
    into_dict(to_value(value)?)
}

/// Converts any value.
///
/// ```
/// assert_eq!(asdict::to_value(&(1, Some("a"), [0.5]))?.to_string(), "(1, 'a', (0.5,))");
/// # Ok::<(), asdict::Error>(())
/// ```
///
/// # Errors
///
/// [`TooDeep`](crate::ErrorKind::TooDeep) past 256 levels, as in a cycle, and
/// [`Custom`](crate::ErrorKind::Custom) if a `Serialize` fails.
pub fn to_value<T: Serialize + ?Sized>(value: &T) -> Result<Value> {
    Tree::write(Return, Depth::DEFAULT, value)
}

/// Converts a struct as Python's `dataclasses.astuple` does: structs become
/// tuples at every depth, and maps stay maps.
///
/// A tuple, a tuple struct or a variant with data at the root gives its items.
///
/// ```
/// #[derive(serde::Serialize)]
/// struct Size { w: u8, h: u8 }
/// #[derive(serde::Serialize)]
/// struct Image { name: &'static str, size: Size }
///
/// let image = Image { name: "a", size: Size { w: 4, h: 3 } };
/// assert_eq!(asdict::to_tuple(&image)?.to_string(), "('a', (4, 3))");
/// # Ok::<(), asdict::Error>(())
/// ```
///
/// # Errors
///
/// [`NotADict`](crate::ErrorKind::NotADict) for any other kind of value, and those of [`to_value`].
pub fn to_tuple<T: Serialize + ?Sized>(value: &T) -> Result<Tuple> {
    into_tuple(to_value(value)?)
}

/// Builds a `T` from a dict.
///
/// ```
/// #[derive(serde::Deserialize, Debug, PartialEq)]
/// struct User { id: u32, name: String }
///
/// let user: User = asdict::from_dict(asdict::dict! { "id" => 7, "name" => "Ada" })?;
/// assert_eq!(user, User { id: 7, name: "Ada".into() });
/// # Ok::<(), asdict::Error>(())
/// ```
///
/// # Errors
///
/// As [`from_value`].
pub fn from_dict<T: DeserializeOwned>(dict: Dict) -> Result<T> {
    from_value(Value::Dict(dict))
}

/// Builds a `T` from a value. To borrow instead, use `T::deserialize(&value)`.
///
/// It reads what [`to_value`] gives, and also the same data in the shape of its JSON.
///
/// # Errors
///
/// [`TypeMismatch`](crate::ErrorKind::TypeMismatch) or
/// [`MissingKey`](crate::ErrorKind::MissingKey) where the value does not fit `T`,
/// and [`TooDeep`](crate::ErrorKind::TooDeep) past 256 levels.
pub fn from_value<T: DeserializeOwned>(value: Value) -> Result<T> {
    T::deserialize(value)
}
