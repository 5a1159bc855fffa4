//! Notes that pass beside serde's calls, between two parts of this crate on one thread.
//!
//! serde has no place for a map's name or a value's Rust type. To send them inside the data
//! would show them to formats, and a sender cannot tell from the serializer's type who will get
//! the call, since any wrapper may stand in between. So the sender leaves a note for the length
//! of one call. A reader of this crate takes it, and anyone else never sees it.

use std::cell::Cell;
use std::marker::PhantomData;
use std::thread::LocalKey;

/// The unit struct that an inner policy sends to an outer one for a part that it has withdrawn.
pub(crate) const ABSENT: &str = "__asdict_absent";

/// What a map stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MapKind {
    /// One of std's maps.
    Std,
    /// Some other map, which may once have been a struct.
    Other,
    /// A struct with this name, which is empty if it is out of reach.
    Struct(&'static str),
}

impl MapKind {
    pub(crate) fn struct_name(self) -> Option<&'static str> {
        match self {
            Self::Struct(name) => Some(name),
            _ => None,
        }
    }
}

/// About the container that is being opened.
#[derive(Clone, Copy)]
pub(crate) struct ContainerNote {
    /// For a map.
    pub(crate) kind: MapKind,
    /// Whether an inner policy may send more or fewer parts than the length says.
    pub(crate) resizes: bool,
}

/// About the value that an inner policy is handing to an outer one.
#[derive(Clone, Copy)]
pub(crate) struct ValueNote {
    pub(crate) type_name: fn() -> &'static str,
}

/// The tag of a leaf that is being sent to a wrapper which has dropped the tag's newtype.
#[derive(Clone, Copy)]
pub(crate) struct LeafNote(pub(crate) &'static str);

thread_local! {
    static LEAF: Cell<Option<LeafNote>> = const { Cell::new(None) };
    static CONTAINER: Cell<Option<ContainerNote>> = const { Cell::new(None) };
    static VALUE: Cell<Option<ValueNote>> = const { Cell::new(None) };
    /// How many conversions that care about tags are running.
    static LISTENERS: Cell<usize> = const { Cell::new(0) };
    /// Whether the last tag that was sent has arrived at one of them.
    static TAG_ARRIVED: Cell<bool> = const { Cell::new(false) };
}

/// A note's place, and what is left there when this is dropped.
#[must_use]
pub(crate) struct Posted<T: 'static>(&'static LocalKey<Cell<Option<T>>>, Option<T>);

impl<T> Drop for Posted<T> {
    fn drop(&mut self) {
        self.0.set(self.1.take());
    }
}

impl ContainerNote {
    pub(crate) fn post(self) -> Posted<Self> {
        CONTAINER.set(Some(self));
        Posted(&CONTAINER, None)
    }

    #[inline]
    pub(crate) fn peek() -> Option<Self> {
        CONTAINER.get()
    }

    #[inline]
    pub(crate) fn take() -> Option<Self> {
        CONTAINER.get().and_then(|_| CONTAINER.take())
    }
}

impl ValueNote {
    pub(crate) fn post(self) -> Posted<Self> {
        VALUE.set(Some(self));
        Posted(&VALUE, None)
    }

    #[inline]
    pub(crate) fn peek() -> Option<Self> {
        VALUE.get()
    }

    /// Puts the present note back when the result is dropped, for the value's next entry.
    pub(crate) fn keep() -> Posted<Self> {
        Posted(&VALUE, VALUE.get())
    }

    #[inline]
    pub(crate) fn take() -> Option<Self> {
        VALUE.take()
    }
}

impl LeafNote {
    pub(crate) fn post(self) -> Posted<Self> {
        LEAF.set(Some(self));
        Posted(&LEAF, None)
    }

    /// The note, if the entry with this key is where a wrapper puts a leaf. typetag does so for an
    /// internally tagged trait object (ser.rs).
    #[inline]
    pub(crate) fn take_for(key: &str) -> Option<Self> {
        LEAF.get().filter(|_| key == "value").and_then(|_| LEAF.take())
    }
}

/// While this lives, tags on its thread check that they arrive.
pub(crate) struct Listening(PhantomData<*const ()>);

impl Listening {
    pub(crate) fn start() -> Self {
        LISTENERS.set(LISTENERS.get() + 1);
        Self(PhantomData)
    }

    #[inline]
    pub(crate) fn is_anyone() -> bool {
        LISTENERS.get() > 0
    }

    /// Whether a conversion that listens is running inside another that does.
    #[inline]
    pub(crate) fn is_nested() -> bool {
        LISTENERS.get() > 1
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        LISTENERS.set(LISTENERS.get() - 1);
    }
}

pub(crate) fn set_tag_arrived(arrived: bool) {
    TAG_ARRIVED.set(arrived);
}

/// Whether someone listens for the last tag that was sent, and has not got it.
pub(crate) fn is_tag_lost() -> bool {
    Listening::is_anyone() && !TAG_ARRIVED.get()
}
