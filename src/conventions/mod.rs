//! What serde's data model does not say, and where this crate learns it instead.

pub(crate) mod protocol;
pub(crate) mod type_name;
