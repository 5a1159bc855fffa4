//! Enum variants.

use std::hash::{Hash, Hasher};

use crate::conventions::VariantId;
use crate::value::Value;

/// A variant of an externally tagged enum: the enum's name, its own, and its data.
///
/// The other representations look to serde like structs or plain values, and
/// convert as those.
///
/// ```
/// #[derive(serde::Serialize)]
/// enum Shape { Dot { r: u8 } }
///
/// let shape = asdict::to_value(&Shape::Dot { r: 1 })?;
/// assert_eq!(shape.to_string(), "Shape.Dot(r=1)");
/// assert_eq!(shape["Dot"]["r"], 1);
/// assert_eq!(shape.as_variant().map(|variant| variant.name()), Some("Dot"));
/// # Ok::<(), asdict::Error>(())
/// ```
#[derive(Clone)]
pub struct Variant(Box<Parts>);

#[derive(Clone)]
struct Parts {
    id: VariantId,
    payload: Option<Value>,
    /// Whether a tuple or dict payload is the variant's own list of fields.
    spread: bool,
}

/// A variant's data, by the kind of variant.
pub(crate) enum Payload<'a> {
    Unit,
    Newtype(&'a Value),
    Tuple(&'a [Value]),
    Struct(&'a crate::value::Dict),
}

impl Variant {
    /// The variant's name.
    pub fn name(&self) -> &str {
        self.0.id.name
    }

    /// The enum's name.
    pub fn enum_name(&self) -> &str {
        self.0.id.enum_name
    }

    /// The data: a newtype variant's value, a tuple variant's [`Tuple`](crate::Tuple),
    /// a struct variant's [`Dict`](crate::Dict), or `None` for a unit variant.
    pub fn payload(&self) -> Option<&Value> {
        self.0.payload.as_ref()
    }

    /// The data, to change it.
    pub fn payload_mut(&mut self) -> Option<&mut Value> {
        self.0.payload.as_mut()
    }

    /// The data, by value.
    pub fn into_payload(self) -> Option<Value> {
        self.0.payload
    }

    /// A unit or newtype variant.
    pub(crate) fn new(id: VariantId, payload: Option<Value>) -> Self {
        Self(Box::new(Parts { id, payload, spread: false }))
    }

    /// A tuple or struct variant. With a payload of another kind it is a newtype variant.
    pub(crate) fn with_fields(id: VariantId, mut fields: Value) -> Self {
        if let Value::Dict(dict) = &mut fields
            && dict.struct_name() == Some("")
        {
            dict.set_struct_name(id.name);
        }
        Self(Box::new(Parts { id, payload: Some(fields), spread: true }))
    }

    pub(crate) fn id(&self) -> VariantId {
        self.0.id
    }

    pub(crate) fn parts(&self) -> Payload<'_> {
        match &self.0.payload {
            None => Payload::Unit,
            Some(Value::Tuple(items)) if self.0.spread => Payload::Tuple(items),
            Some(Value::Dict(fields)) if self.0.spread && fields.struct_name().is_some() => {
                Payload::Struct(fields)
            }
            Some(value) => Payload::Newtype(value),
        }
    }
}

impl PartialEq for Variant {
    fn eq(&self, other: &Self) -> bool {
        (self.name(), self.enum_name(), self.payload())
            == (other.name(), other.enum_name(), other.payload())
    }
}

impl Eq for Variant {}

impl Hash for Variant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.name(), self.payload()).hash(state);
    }
}
