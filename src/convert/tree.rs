//! The serializer that builds a tree. It makes no decisions about fields.

use std::fmt::Display;

use serde::{Serialize, Serializer};

use super::compound::{Entries, Fields, Items, Shape};
use super::destination::{Destination, Return, Tree};
use crate::base::error::{Error, Result};
use crate::base::forward::each_primitive;
use crate::base::limits;
use crate::conventions::notes::ContainerNote;
use crate::conventions::private::{Holds, holds};
use crate::conventions::type_name::{Origin, is_variant_fields};
use crate::conventions::{VariantId, tags};
use crate::value::{Bytes, Record, Str, Value, Variant};

impl<D: Destination> Tree<D> {
    #[inline]
    fn put(self, value: impl Into<Value>) -> Result<D::Ok> {
        Ok(self.to.put(value.into()))
    }

    #[inline(always)]
    fn items(self, shape: Shape, len: Option<usize>) -> Result<Items<D>> {
        Ok(Items::new(self.to, self.depth.in_container()?, shape, limits::capacity(len)))
    }

    fn entries(self, name: Option<&'static str>, len: Option<usize>) -> Result<Entries<D>> {
        Ok(Entries::new(self.to, self.depth.in_container()?, name, limits::capacity(len)))
    }
}

macro_rules! primitives {
    ($($method:ident $type:ident $kind:ident),*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Result<D::Ok> {
            self.put(value)
        }
    )*};
}

impl<D: Destination> Serializer for Tree<D> {
    type Ok = D::Ok;
    type Error = Error;
    type SerializeSeq = Items<D>;
    type SerializeTuple = Items<D>;
    type SerializeTupleStruct = Items<D>;
    type SerializeTupleVariant = Items<D>;
    type SerializeMap = Entries<D>;
    type SerializeStruct = Fields<D>;
    type SerializeStructVariant = Fields<D>;

    each_primitive!(primitives);
    primitives!(serialize_char char Char);

    #[inline]
    fn serialize_str(self, text: &str) -> Result<D::Ok> {
        self.put(text)
    }

    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Result<D::Ok> {
        self.put(Str::collect(&value)?)
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<D::Ok> {
        self.put(Bytes::from(bytes))
    }

    #[inline]
    fn serialize_none(self) -> Result<D::Ok> {
        self.put(Value::None)
    }

    #[inline]
    fn serialize_unit(self) -> Result<D::Ok> {
        self.put(Value::None)
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<D::Ok> {
        Self::write(self.to, self.depth.in_wrapper()?, value)
    }

    fn serialize_unit_struct(self, name: &'static str) -> Result<D::Ok> {
        self.put(Record::wrapper(name, None))
    }

    fn serialize_unit_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
    ) -> Result<D::Ok> {
        self.put(Variant::new(VariantId { enum_name, index, name }, None))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<D::Ok> {
        let item = Tree::write(Return, self.depth.in_wrapper()?, value)?;
        self.put(newtype(name, item))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Result<D::Ok> {
        let id = VariantId { enum_name, index, name };
        let is_fields = is_variant_fields(std::any::type_name::<T>());
        // The fields' own map is the variant's one container.
        let depth = if is_fields { self.depth } else { self.depth.in_container()? };
        let payload = Tree::write(Return, depth, value).map_err(|e| e.within_member(name))?;
        self.put(newtype_variant(id, is_fields, payload))
    }

    #[inline(always)]
    fn serialize_seq(self, len: Option<usize>) -> Result<Items<D>> {
        self.items(Shape::List, len)
    }

    #[inline(always)]
    fn serialize_tuple(self, len: usize) -> Result<Items<D>> {
        self.items(Shape::Tuple, Some(len))
    }

    #[inline(always)]
    fn serialize_tuple_struct(self, name: &'static str, len: usize) -> Result<Items<D>> {
        self.items(Shape::Record(name), Some(len))
    }

    fn serialize_tuple_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Items<D>> {
        self.items(Shape::Variant(VariantId { enum_name, index, name }), Some(len))
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Entries<D>> {
        let name = match (ContainerNote::take(), len) {
            (Some(note), _) => note.kind.struct_name(),
            (None, None) => Origin::of((self.type_name)()).map_kind(len).struct_name(),
            (None, Some(_)) => None,
        };
        self.entries(name, len)
    }

    /// Unlike `serialize_map`, this is always a real map, whatever its length.
    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<D::Ok> {
        use serde::ser::SerializeMap;
        let mut entries = entries.into_iter();
        let mut map = self.entries(None, Some(entries.size_hint().0))?;
        entries.try_for_each(|(key, value)| map.serialize_entry(&key, &value))?;
        map.end()
    }

    #[inline(always)]
    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Fields<D>> {
        Ok(Fields::new(self.to, self.depth.in_container()?, name, None, len))
    }

    fn serialize_struct_variant(
        self,
        enum_name: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Fields<D>> {
        let id = VariantId { enum_name, index, name };
        Ok(Fields::new(self.to, self.depth.in_container()?, name, Some(id), len))
    }
}

/// The value of a newtype around `item`. A tag leaves no trace, and nor does the wrapper of a raw
/// BSON document, which promises bytes.
pub(crate) fn newtype(name: &'static str, item: Value) -> Value {
    if tags::is_tag(name) || holds(name) == Some(Holds::Bson) {
        return item;
    }
    Record::wrapper(name, Some(item)).into()
}

/// The value of what serde sends as a newtype variant.
pub(crate) fn newtype_variant(id: VariantId, is_fields: bool, payload: Value) -> Value {
    if is_fields { Variant::with_fields(id, payload) } else { Variant::new(id, Some(payload)) }
        .into()
}
