//! What serde's data model does not say, and where this crate learns it instead.

pub(crate) mod bson;
pub(crate) mod notes;
pub(crate) mod private;
pub(crate) mod raw_json;
pub(crate) mod tags;
pub(crate) mod type_name;

/// What serde tells about an enum variant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VariantId {
    pub(crate) enum_name: &'static str,
    pub(crate) index: u32,
    pub(crate) name: &'static str,
}
