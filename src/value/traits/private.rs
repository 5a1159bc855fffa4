//! Sends a format's own types from the tree in the form that the format insists on.
//!
//! The tree forgets the widths of integers and holds human-readable forms.

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::base::forward::attempt;
use crate::conventions::bson::{decimal_bytes, uuid_bytes};
use crate::conventions::private::{
    BSON_DECIMAL, BSON_UUID, Holds, MESSAGEPACK_EXTENSION, holds, struct_name_for_format,
};
use crate::value::{Dict, Value};

/// A private struct, or a struct inside one, with its name and the private struct's.
pub(in crate::value) struct Private<'a> {
    outermost: &'static str,
    name: &'static str,
    fields: &'a Dict,
}

impl<'a> Private<'a> {
    pub(in crate::value) fn of(fields: &'a Dict) -> Option<Self> {
        Self::inside(fields.struct_name().filter(|name| holds(name).is_some())?, fields)
    }

    fn inside(outermost: &'static str, fields: &'a Dict) -> Option<Self> {
        fields.static_fields().and(Some(Self { outermost, name: fields.struct_name()?, fields }))
    }
}

impl Serialize for Private<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let is_binary = !out.is_human_readable();
        let name = struct_name_for_format(self.name, self.fields.len());
        let mut private = attempt!(out.serialize_struct(name, self.fields.len()));
        for (key, value) in self.fields.static_fields().into_iter().flatten() {
            let key = if is_binary && key == BSON_DECIMAL { "$numberDecimalBytes" } else { key };
            attempt!(private.serialize_field(key, &PrivateItem(self.outermost, value)));
        }
        private.end()
    }
}

/// A value inside the private type of this name.
pub(in crate::value) struct PrivateItem<'a>(
    pub(in crate::value) &'static str,
    pub(in crate::value) &'a Value,
);

impl Serialize for PrivateItem<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Self(name, item) = *self;
        if holds(name) != Some(Holds::Leaf) {
            return item.serialize(out);
        }
        let bytes = match (name, item.as_str().filter(|_| !out.is_human_readable())) {
            (BSON_UUID, Some(text)) => uuid_bytes(text),
            (BSON_DECIMAL, Some(text)) => decimal_bytes(text),
            _ => None,
        };
        if let Some(bytes) = bytes {
            out.serialize_bytes(&bytes)
        } else if let Some(extension) = as_extension(name, item) {
            extension.serialize(out)
        } else if let Some(inner) = item.as_dict().and_then(|dict| Private::inside(name, dict)) {
            inner.serialize(out)
        } else if let Some(number) = item.as_i64() {
            // BSON takes the halves of a timestamp as `i64` and nothing else.
            out.serialize_i64(number)
        } else {
            item.serialize(out)
        }
    }
}

/// MessagePack takes an extension's type as an `i8` and nothing else.
fn as_extension<'a>(name: &str, item: &'a Value) -> Option<(i8, &'a Value)> {
    let (MESSAGEPACK_EXTENSION, [code, data]) = (name, item.as_slice()?) else { return None };
    Some((code.as_i64()?.try_into().ok()?, data))
}
