//! Seeded values that cover all of serde's data model.

use fastrand::Rng;
use serde::ser::{
    SerializeMap, SerializeSeq, SerializeStruct, SerializeStructVariant, SerializeTuple,
    SerializeTupleStruct, SerializeTupleVariant,
};
use serde::{Serialize, Serializer};

/// Few names, so that selectors hit often, and some that need quotes.
pub(crate) const NAMES: [&str; 8] = ["a", "b", "ab", "pw", "a_b", "x.y", "*", "é"];

#[derive(Clone, Debug)]
pub(crate) enum Any {
    Bool(bool),
    U8(u8),
    I16(i16),
    U32(u32),
    I64(i64),
    U128(u128),
    I128(i128),
    F32(f32),
    F64(f64),
    Char(char),
    Str(String),
    Displayed(String),
    Bytes(Vec<u8>),
    None,
    Unit,
    UnitStruct,
    UnitVariant(&'static str),
    Some(Box<Any>),
    Newtype(Box<Any>),
    Secret(Box<Any>),
    NewtypeVariant(&'static str, Box<Any>),
    Items(Items, Vec<Any>),
    Fields(Fields, Vec<(&'static str, Any)>),
    Map(Style, Vec<(Any, Any)>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Items {
    List(Style),
    /// A `HashSet`, which here has the order of its items.
    Set,
    Tuple,
    TupleStruct,
    TupleVariant(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Fields {
    Struct,
    Flattened,
    Variant(&'static str),
}

/// The ways to send a list or a map.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Style {
    Collected,
    CollectedUnsized,
    Stepwise,
}

/// What a generated value may hold.
#[derive(Clone, Copy)]
pub(crate) struct Mix {
    /// Only what `serde_json::to_value` takes and keeps as it is.
    pub(crate) plain_json: bool,
    /// Only containers that know their length.
    pub(crate) sized: bool,
    pub(crate) sets: bool,
}

impl Any {
    pub(crate) fn generate(rng: &mut Rng, mix: Mix, depth: u32) -> Self {
        if depth == 0 || rng.u8(..10) < 2 {
            let leaf = Self::leaf(rng, mix);
            return if rng.u8(..10) == 0 { Self::Secret(leaf.into()) } else { leaf };
        }
        let part = |rng: &mut Rng| Self::generate(rng, mix, depth - 1);
        let name = NAMES[rng.usize(..NAMES.len())];
        let style = [Style::Collected, Style::Stepwise, Style::CollectedUnsized]
            [rng.usize(..if mix.sized { 2 } else { 3 })];
        let mut names = NAMES.to_vec();
        rng.shuffle(&mut names);
        names.truncate(rng.usize(..5));
        match rng.u8(..12) {
            0 => Self::Some(part(rng).into()),
            1 => Self::Newtype(part(rng).into()),
            2 => Self::Secret(part(rng).into()),
            3 => Self::NewtypeVariant(name, part(rng).into()),
            4..=6 => {
                let list = Items::List(style);
                let kinds = [
                    list,
                    list,
                    Items::Tuple,
                    Items::TupleStruct,
                    Items::TupleVariant(name),
                    Items::Set,
                ];
                let kind = kinds[rng.usize(..if mix.sets { 6 } else { 5 })];
                Self::Items(kind, names.iter().map(|_| part(rng)).collect())
            }
            7..=9 => {
                let kinds =
                    [Fields::Struct, Fields::Struct, Fields::Variant(name), Fields::Flattened];
                let kind = kinds[rng.usize(..if mix.sized { 3 } else { 4 })];
                Self::Fields(kind, names.into_iter().map(|name| (name, part(rng))).collect())
            }
            _ => {
                let entry = |(at, name): (usize, &'static str)| {
                    let key = match rng.u8(..if mix.plain_json { 5 } else { 6 }) {
                        0 => Self::U8(at as u8),
                        1 => Self::UnitVariant(name),
                        2 => Self::Newtype(Self::Str(name.into()).into()),
                        5 => Self::I128(i128::MIN + at as i128),
                        _ => Self::Str(name.into()),
                    };
                    (key, part(rng))
                };
                Self::Map(style, names.into_iter().enumerate().map(entry).collect())
            }
        }
    }

    fn leaf(rng: &mut Rng, mix: Mix) -> Self {
        let text =
            |rng: &mut Rng| (0..rng.usize(..3) * 10).map(|_| rng.char(..='\u{2fff}')).collect();
        match rng.u8(..if mix.plain_json { 13 } else { 18 }) {
            0 => Self::Bool(rng.bool()),
            1 => Self::U8(rng.u8(..)),
            2 => Self::I16(rng.i16(..)),
            3 => Self::U32(rng.u32(..)),
            4 => Self::I64(rng.i64(..)),
            5 => Self::Char(rng.char(..)),
            6 => Self::Str(text(rng)),
            7 => Self::Displayed(text(rng)),
            8 => Self::None,
            9 => Self::Unit,
            10 => Self::UnitStruct,
            11 => Self::UnitVariant(NAMES[rng.usize(..NAMES.len())]),
            12 => Self::F64(f64::from(rng.i16(..)) / 4.0),
            13 => Self::U128(rng.u128(..) >> rng.u32(..128)),
            14 => Self::I128(rng.i128(..) >> rng.u32(..128)),
            15 => Self::F32(f32::from_bits(rng.u32(..))),
            16 => Self::F64(f64::from_bits(rng.u64(..))),
            _ => Self::Bytes((0..rng.usize(..4)).map(|_| rng.u8(..)).collect()),
        }
    }
}

impl Serialize for Any {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Bool(value) => value.serialize(out),
            Self::U8(value) => value.serialize(out),
            Self::I16(value) => value.serialize(out),
            Self::U32(value) => value.serialize(out),
            Self::I64(value) => value.serialize(out),
            Self::U128(value) => value.serialize(out),
            Self::I128(value) => value.serialize(out),
            Self::F32(value) => value.serialize(out),
            Self::F64(value) => value.serialize(out),
            Self::Char(value) => value.serialize(out),
            Self::Str(text) => text.serialize(out),
            Self::Displayed(text) => out.collect_str(text),
            Self::Bytes(bytes) => out.serialize_bytes(bytes),
            Self::None => out.serialize_none(),
            Self::Unit => out.serialize_unit(),
            Self::UnitStruct => out.serialize_unit_struct("Marker"),
            Self::UnitVariant(name) => out.serialize_unit_variant("Choice", 0, name),
            Self::Some(inner) => out.serialize_some(inner),
            Self::Newtype(inner) => out.serialize_newtype_struct("Wrap", inner),
            Self::Secret(inner) => asdict::tag::secret(inner, out),
            Self::NewtypeVariant(name, inner) => {
                out.serialize_newtype_variant("Choice", 1, name, inner)
            }
            Self::Items(kind, items) => write_items(out, *kind, items),
            Self::Fields(kind, fields) => write_fields(out, *kind, fields),
            Self::Map(style, entries) => write_map(out, *style, entries),
        }
    }
}

/// The library knows a set by this name.
struct HashSet<'a>(&'a [Any]);

impl<'a> IntoIterator for &HashSet<'a> {
    type Item = &'a Any;
    type IntoIter = std::slice::Iter<'a, Any>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

macro_rules! fill {
    ($open:expr, $parts:expr, |$compound:ident, $part:pat_param| $write:expr) => {{
        let mut $compound = $open?;
        for $part in $parts {
            $write?;
        }
        $compound.end()
    }};
}

fn write_items<S: Serializer>(out: S, kind: Items, items: &[Any]) -> Result<S::Ok, S::Error> {
    let len = items.len();
    match kind {
        Items::Set => out.collect_seq(&HashSet(items)),
        Items::List(Style::Collected) => out.collect_seq(items),
        Items::List(Style::CollectedUnsized) => out.collect_seq(items.iter().filter(|_| true)),
        Items::List(Style::Stepwise) => {
            fill!(out.serialize_seq(Some(len)), items, |to, item| to.serialize_element(item))
        }
        Items::Tuple => {
            fill!(out.serialize_tuple(len), items, |to, item| to.serialize_element(item))
        }
        Items::TupleStruct => fill!(out.serialize_tuple_struct("Row", len), items, |to, item| to
            .serialize_field(item)),
        Items::TupleVariant(name) => {
            fill!(out.serialize_tuple_variant("Choice", 2, name, len), items, |to, item| to
                .serialize_field(item))
        }
    }
}

fn write_fields<S: Serializer>(
    out: S,
    kind: Fields,
    fields: &[(&'static str, Any)],
) -> Result<S::Ok, S::Error> {
    let len = fields.len();
    match kind {
        Fields::Struct => fill!(out.serialize_struct("Thing", len), fields, |to, (name, value)| to
            .serialize_field(name, value)),
        Fields::Flattened => fill!(out.serialize_map(None), fields, |to, (name, value)| to
            .serialize_entry(*name, value)),
        Fields::Variant(name) => fill!(
            out.serialize_struct_variant("Choice", 3, name, len),
            fields,
            |to, (name, value)| { to.serialize_field(name, value) }
        ),
    }
}

fn write_map<S: Serializer>(
    out: S,
    style: Style,
    entries: &[(Any, Any)],
) -> Result<S::Ok, S::Error> {
    let pairs = entries.iter().map(|(key, value)| (key, value));
    match style {
        Style::Collected => out.collect_map(pairs),
        Style::CollectedUnsized => out.collect_map(pairs.filter(|_| true)),
        Style::Stepwise => {
            fill!(out.serialize_map(Some(entries.len())), pairs, |to, (key, value)| {
                to.serialize_key(key).and_then(|()| to.serialize_value(value))
            })
        }
    }
}
