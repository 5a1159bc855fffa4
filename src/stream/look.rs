//! Looks at a value's first call, to learn what it is without evaluating the rest.

use std::any::type_name;
use std::fmt::{self, Display, Write};
use std::iter::Peekable;

use serde::ser::{Impossible, SerializeMap};
use serde::{Serialize, Serializer};

use super::rows::{Pairs, Rewrapped, Rows, Wrapper, Wrappers};
use crate::base::error::{Error, Result};
use crate::base::forward::{compound, each_primitive};
use crate::base::limits::Depth;
use crate::conventions::protocol::{self, JSON_RAW};
use crate::conventions::type_name::{Origin, TypeName, is_std_collection};

/// How far to look.
#[derive(Clone, Copy)]
pub(super) struct Want {
    /// Whether to look inside `Some`. If not, only `None` is told from the rest.
    pub(super) inside: bool,
    /// Whether to open a list or a map, to see if a part comes.
    pub(super) emptiness: bool,
    pub(super) human_readable: bool,
}

/// What a value turned out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Head {
    None,
    Leaf {
        empty: bool,
    },
    Container {
        empty: bool,
    },
    /// The look ended at `Some` or at a tag.
    Unseen,
}

impl Head {
    const LEAF: Self = Self::Leaf { empty: false };
    pub(super) const CONTAINER: Self = Self::Container { empty: false };

    pub(super) fn is_empty(self) -> bool {
        matches!(self, Self::Leaf { empty: true } | Self::Container { empty: true })
    }
}

/// Follows a look.
pub(super) trait Watcher {
    /// Gets a tag's newtype, and says whether to look further.
    fn tag(&mut self, newtype: &'static str) -> bool;

    /// Hears of an iterator that the value might not give a second time, and
    /// says whether to pass it to [`Self::take_rows`].
    fn wants_rows(&mut self, _source: TypeName, _may_have_rows: bool) -> bool {
        false
    }

    /// Gets a stand-in for the whole value, which can be serialized once.
    fn take_rows<V: Serialize>(&mut self, _head: Head, _value: &V) {}
}

impl Watcher for &mut dyn FnMut(&'static str) -> bool {
    fn tag(&mut self, newtype: &'static str) -> bool {
        self(newtype)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn look<T: Serialize + ?Sized>(
    value: &T,
    want: Want,
    watcher: &mut impl Watcher,
) -> Result<Head> {
    // The answer goes by this variable, as a `Serialize` may rewrite the error that stops it.
    let mut head = None;
    let peek = Peek {
        head: &mut head,
        watcher,
        want,
        depth: Depth::DEFAULT,
        wrappers: None,
        source: type_name::<T>,
        mode: Mode::Bare,
    };
    match (value.serialize(peek), head) {
        (Err(Stop(Some(error))), None) => Err(error),
        _ => Ok(head.unwrap_or(Head::Unseen)),
    }
}

/// Ends a value's `Serialize` early, or carries its own failure.
#[derive(Debug)]
struct Stop(Option<Error>);

impl Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_ref().map_or(Ok(()), |error| error.fmt(f))
    }
}

impl std::error::Error for Stop {}

impl serde::ser::Error for Stop {
    fn custom<T: Display>(message: T) -> Self {
        Self(Some(Error::custom(message)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Bare,
    /// Inside `Some`, where `None` is a value like any other.
    InSome,
    /// The string is raw JSON, which stood bare or not.
    RawJson {
        bare: bool,
    },
}

struct Peek<'a, W> {
    head: &'a mut Option<Head>,
    watcher: &'a mut W,
    want: Want,
    depth: Depth,
    wrappers: Option<&'a Wrappers<'a>>,
    source: TypeName,
    mode: Mode,
}

impl<'a, W: Watcher> Peek<'a, W> {
    #[inline]
    fn found(self, head: Head) -> Result<(), Stop> {
        *self.head = Some(head);
        Ok(())
    }

    #[inline]
    fn stop<C>(self, head: Head) -> Result<C, Stop> {
        *self.head = Some(head);
        Err(Stop(None))
    }

    #[inline]
    fn named<C>(self, name: &str) -> Result<C, Stop> {
        self.stop(if protocol::is_private(name) { Head::LEAF } else { Head::CONTAINER })
    }

    #[inline]
    fn open(self, can_be_empty: bool) -> Result<Opened<'a>, Stop> {
        if !(self.want.emptiness && can_be_empty) {
            return self.stop(Head::CONTAINER);
        }
        Ok(Opened { head: self.head, mode: self.mode })
    }

    fn unwrap<T: Serialize + ?Sized>(self, wrapper: Wrapper, value: &T) -> Result<(), Stop> {
        let depth = self.depth.in_wrapper().map_err(|error| Stop(Some(error)))?;
        let mode = if wrapper == Wrapper::Some { Mode::InSome } else { self.mode };
        let wrappers = Some(&Wrappers { innermost: wrapper, outer: self.wrappers });
        value.serialize(Peek { depth, mode, wrappers, source: type_name::<T>, ..self })
    }

    /// Looks at an iterator. `stand_in` makes a value of it again.
    #[inline]
    fn rows<'r, I: Iterator, V: Serialize>(
        self,
        rows: &'r mut Peekable<I>,
        stand_in: impl FnOnce(&'r mut Peekable<I>) -> V,
    ) -> Result<(), Stop> {
        let (least, most) = rows.size_hint();
        let empty = self.want.emptiness && least == 0 && rows.peek().is_none();
        let head = Head::Container { empty };
        if !is_std_collection((self.source)())
            && self.watcher.wants_rows(self.source, most != Some(0))
        {
            let wrappers = Wrappers::outermost_first(self.wrappers);
            self.watcher
                .take_rows(head, &Rewrapped { wrappers: &wrappers, inner: &stand_in(rows) });
        }
        self.found(head)
    }
}

macro_rules! primitives {
    ($($method:ident $type:ident $kind:ident),*) => {$(
        #[inline]
        fn $method(self, _: $type) -> Result<(), Stop> {
            self.found(Head::LEAF)
        }
    )*};
}

impl<'a, W: Watcher> Serializer for Peek<'a, W> {
    type Ok = ();
    type Error = Stop;
    type SerializeSeq = Opened<'a>;
    type SerializeMap = Opened<'a>;
    type SerializeStruct = Opened<'a>;
    type SerializeTuple = Impossible<(), Stop>;
    type SerializeTupleStruct = Impossible<(), Stop>;
    type SerializeTupleVariant = Impossible<(), Stop>;
    type SerializeStructVariant = Impossible<(), Stop>;

    each_primitive!(primitives);
    primitives!(serialize_char char Char);

    #[inline]
    fn serialize_str(self, text: &str) -> Result<(), Stop> {
        match self.mode {
            Mode::RawJson { bare } => self.found(head_of_json(text, bare)),
            _ => self.found(Head::Leaf { empty: text.is_empty() }),
        }
    }

    fn collect_str<T: Display + ?Sized>(self, value: &T) -> Result<(), Stop> {
        let empty = self.want.emptiness && write!(RefuseText, "{value}").is_ok();
        self.found(Head::Leaf { empty })
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<(), Stop> {
        self.found(Head::Leaf { empty: bytes.is_empty() })
    }

    #[inline]
    fn serialize_none(self) -> Result<(), Stop> {
        let head = if self.mode == Mode::Bare { Head::None } else { Head::LEAF };
        self.found(head)
    }

    #[inline]
    fn serialize_unit(self) -> Result<(), Stop> {
        self.serialize_none()
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<(), Stop> {
        if self.want.inside { self.unwrap(Wrapper::Some, value) } else { self.found(Head::Unseen) }
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<(), Stop> {
        self.found(Head::LEAF)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, _: &'static str) -> Result<(), Stop> {
        self.found(Head::LEAF)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<(), Stop> {
        if protocol::is_private(name) && !protocol::wraps_user_data(name) {
            self.found(Head::LEAF)
        } else if protocol::is_tag(name) && !self.watcher.tag(name) {
            self.found(Head::Unseen)
        } else {
            self.unwrap(Wrapper::Newtype(name), value)
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        of: &'static str,
        _: u32,
        _: &'static str,
        _: &T,
    ) -> Result<(), Stop> {
        if of == protocol::NAMED_MAP { self.found(Head::CONTAINER) } else { self.named(of) }
    }

    #[inline]
    fn serialize_seq(self, _: Option<usize>) -> Result<Opened<'a>, Stop> {
        self.open(true)
    }

    #[inline]
    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, rows: I) -> Result<(), Stop> {
        self.rows(&mut rows.into_iter().peekable(), Rows::new)
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Opened<'a>, Stop> {
        let is_map = self.want.emptiness
            && Origin::flattened_struct(self.source, len).is_none_or(str::is_empty);
        self.open(is_map)
    }

    #[inline]
    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        rows: I,
    ) -> Result<(), Stop> {
        self.rows(&mut rows.into_iter().peekable(), Pairs::new)
    }

    #[inline]
    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Opened<'a>, Stop> {
        if name != JSON_RAW {
            return self.named(name);
        }
        Ok(Opened { head: self.head, mode: Mode::RawJson { bare: self.mode == Mode::Bare } })
    }

    #[inline]
    fn serialize_tuple(self, _: usize) -> Result<Self::SerializeTuple, Stop> {
        self.stop(Head::CONTAINER)
    }

    #[inline]
    fn serialize_tuple_struct(
        self,
        name: &'static str,
        _: usize,
    ) -> Result<Self::SerializeTuple, Stop> {
        self.named(name)
    }

    fn serialize_tuple_variant(
        self,
        of: &'static str,
        _: u32,
        _: &'static str,
        _: usize,
    ) -> Result<Self::SerializeTuple, Stop> {
        self.named(of)
    }

    fn serialize_struct_variant(
        self,
        of: &'static str,
        _: u32,
        _: &'static str,
        _: usize,
    ) -> Result<Self::SerializeTuple, Stop> {
        self.named(of)
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.want.human_readable
    }
}

/// Fails at the first character that is written to it.
struct RefuseText;

impl Write for RefuseText {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if text.is_empty() { Ok(()) } else { Err(fmt::Error) }
    }
}

pub(super) fn head_of_json(json: &str, bare: bool) -> Head {
    match json.trim().as_bytes() {
        b"null" if bare => Head::None,
        [b'[' | b'{', inside @ .., _] => {
            Head::Container { empty: inside.trim_ascii_start().is_empty() }
        }
        text => Head::Leaf { empty: text == br#""""# },
    }
}

/// A list or a map that may yet be empty, or the struct around raw JSON.
struct Opened<'a> {
    head: &'a mut Option<Head>,
    mode: Mode,
}

impl Opened<'_> {
    fn item<T: ?Sized>(&mut self, _: &T) -> Result<(), Stop> {
        *self.head = Some(Head::CONTAINER);
        Err(Stop(None))
    }

    fn field<T: Serialize + ?Sized>(&mut self, _: &'static str, json: &T) -> Result<(), Stop> {
        let want = Want { inside: false, emptiness: false, human_readable: true };
        let mut watcher: &mut dyn FnMut(&'static str) -> bool = &mut |_| false;
        let (head, mode, depth) = (&mut *self.head, self.mode, Depth::DEFAULT);
        json.serialize(Peek {
            head,
            watcher: &mut watcher,
            want,
            depth,
            wrappers: None,
            source: type_name::<T>,
            mode,
        })
    }

    fn skipped(&mut self, _: &'static str) -> Result<(), Stop> {
        Ok(())
    }

    fn finish(self) -> Result<(), Stop> {
        self.head.get_or_insert(Head::Container { empty: true });
        Ok(())
    }
}

compound!([] Opened<'_> => (), Stop: SerializeSeq, SerializeStruct);

impl SerializeMap for Opened<'_> {
    type Ok = ();
    type Error = Stop;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Stop> {
        self.item(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Stop> {
        self.item(value)
    }

    fn end(self) -> Result<(), Stop> {
        self.finish()
    }
}
