//! serde's data model as plain data: leaves, wrappers and the kinds of container.

use crate::base::name_bits::Fingerprint;
use crate::conventions::VariantId;
use crate::conventions::notes::MapKind;
use crate::conventions::tags::is_tag;

/// A leaf that borrows nothing. The 128-bit integers are kept as bytes, which keeps this small.
#[derive(Clone, Copy)]
pub(crate) enum Scalar {
    None,
    Unit,
    Bool(bool),
    I8(i8),
    I16(i16),
    I32(i32),
    I64(i64),
    I128([u8; 16]),
    U8(u8),
    U16(u16),
    U32(u32),
    U64(u64),
    U128([u8; 16]),
    F32(f32),
    F64(f64),
    Char(char),
    UnitStruct(&'static str),
}

/// A value with no parts.
#[derive(Clone, Copy)]
pub(crate) enum Leaf<'a> {
    Scalar(Scalar),
    Str(&'a str),
    /// Text from `collect_str`, and where its two pieces part.
    Displayed(&'a str, usize),
    Bytes(&'a [u8]),
    /// A list of `u8` from `collect_seq`. Only `apply` gets these, for the sake of MessagePack.
    ByteList(&'a [u8]),
    UnitVariant(&'a VariantId),
    /// JSON text, in the private struct of this name.
    Json(&'static str, &'a str),
    /// A number from within such text, which an `f64` would spell otherwise.
    Digits(&'static str, &'a str),
}

/// What stands around a value and adds no step to its path.
#[derive(Clone, Copy)]
pub(crate) enum Wrapper {
    Some,
    /// A newtype or a tag.
    Newtype(&'static str),
}

impl Wrapper {
    #[inline]
    pub(crate) fn newtype(self) -> Option<&'static str> {
        match self {
            Self::Newtype(name) => Some(name),
            Self::Some => None,
        }
    }

    pub(crate) fn is_tag(self) -> bool {
        self.newtype().is_some_and(is_tag)
    }
}

/// The kinds of container.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    List,
    Tuple,
    TupleStruct(&'static str),
    TupleVariant(VariantId),
    Struct(&'static str),
    StructVariant(VariantId),
    Map(MapKind),
    /// It has one member, named as the variant, or none if that was dropped.
    NewtypeVariant(VariantId),
    /// The same, where the member is a map of a struct variant's fields.
    FlatVariant(VariantId),
}

impl Kind {
    #[inline]
    pub(crate) fn has_members(&self) -> bool {
        !matches!(self, Self::List | Self::Tuple | Self::TupleStruct(_) | Self::TupleVariant(_))
    }

    /// Whether serde gives the members' names as static strings.
    #[inline]
    pub(crate) fn has_fields(&self) -> bool {
        matches!(self, Self::Struct(_) | Self::StructVariant(_))
    }

    /// Whether a format is told a length that no rule changes.
    #[inline]
    pub(crate) fn has_fixed_len(&self) -> bool {
        !matches!(self, Self::List | Self::Map(_) | Self::Struct(_) | Self::StructVariant(_))
    }

    /// Whether this is a list or a real map.
    #[inline]
    pub(crate) fn is_collection(&self) -> bool {
        matches!(self, Self::List | Self::Map(MapKind::Std | MapKind::Other))
    }

    /// The variant whose fields these are.
    #[inline]
    pub(crate) fn variant(&self) -> Option<&VariantId> {
        match self {
            Self::TupleVariant(id) | Self::StructVariant(id) => Some(id),
            _ => None,
        }
    }

    /// Whether the one member is the step into a variant.
    #[inline]
    pub(crate) fn is_step(&self) -> bool {
        self.step().is_some()
    }

    #[inline]
    pub(crate) fn step(&self) -> Option<&VariantId> {
        match self {
            Self::NewtypeVariant(id) | Self::FlatVariant(id) => Some(id),
            _ => None,
        }
    }

    /// serde's name for the struct or the enum.
    #[inline]
    pub(crate) fn type_name(&self) -> Option<&'static str> {
        match self {
            Self::List | Self::Tuple => None,
            Self::TupleStruct(name) | Self::Struct(name) => Some(name),
            Self::Map(kind) => kind.struct_name(),
            Self::TupleVariant(id)
            | Self::StructVariant(id)
            | Self::NewtypeVariant(id)
            | Self::FlatVariant(id) => Some(id.enum_name),
        }
    }

    /// The name of the struct or struct variant whose fields the members are.
    #[inline]
    pub(crate) fn owner(&self) -> Option<&'static str> {
        match self {
            Self::Struct(_) | Self::Map(_) => self.type_name(),
            Self::StructVariant(id) => Some(id.name),
            _ => None,
        }
    }
}

/// The order in which a container's parts go out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Source,
    /// Members by their keys, and items by their values. A tape does the sorting.
    Sorted,
}

/// What a container needs so as not to be taken back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stays {
    Always,
    /// A part in the source.
    IfFilled,
    /// A part that stays.
    IfKept,
}

/// A container as it opens.
#[derive(Clone, Copy)]
pub(crate) struct Container {
    pub(crate) kind: Kind,
    /// The length that the source claims.
    pub(crate) len: Option<usize>,
    pub(crate) order: Order,
    pub(crate) stays: Stays,
    /// Whether it has a key that JSON cannot hold. Only a tape can tell.
    pub(crate) has_odd_keys: bool,
    /// How many more containers may nest, which tells it from those around it. Only a writer is told.
    pub(crate) depth_left: u32,
}

impl Container {
    #[inline]
    pub(crate) fn new(kind: Kind, len: Option<usize>) -> Self {
        let order = Order::Source;
        Self { kind, len, order, stays: Stays::Always, has_odd_keys: false, depth_left: 0 }
    }
}

/// The name under which a field goes out.
pub(crate) struct Name {
    pub(crate) text: &'static str,
    /// `,"text":`, if that has been worked out.
    pub(crate) json: Option<Box<str>>,
    fingerprint: Option<Fingerprint>,
}

impl Name {
    #[inline]
    pub(crate) const fn new(text: &'static str) -> Self {
        Self { text, json: None, fingerprint: None }
    }

    /// A name that is worth preparing, as it will be used often.
    pub(crate) fn prepared(text: &'static str) -> Self {
        let quoted = serde_json::to_string(text).ok();
        Self {
            text,
            json: quoted.map(|quoted| [",", &quoted, ":"].concat().into()),
            fingerprint: Some(Fingerprint::of(text)),
        }
    }

    #[inline(always)]
    pub(crate) fn fingerprint(&self) -> Fingerprint {
        self.fingerprint.unwrap_or_else(|| Fingerprint::of(self.text))
    }
}
