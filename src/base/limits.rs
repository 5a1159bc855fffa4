//! The bounds on nesting and on trust in length hints.

use crate::base::error::{Error, ErrorKind, Result};

/// How many containers may nest when a policy does not say.
pub(crate) const DEFAULT_MAX_DEPTH: usize = 256;

/// `Some`, newtypes and tags are no containers, but they use stack too.
const WRAPPERS_PER_CONTAINER: usize = 3;

/// How many containers `apply` streams inside each other. Each takes much more stack than a tape,
/// and may be read twice. A deeper one is read once, onto a tape.
pub(crate) const MAX_STREAMED: u8 = 12;

/// The stack that a level may take on average, so that the default limit fits into 2 MiB.
const STACK_PER_CONTAINER: usize = 7 << 10;

/// The most items for which room is made on the word of a length hint.
const MAX_PREALLOCATED: usize = 4096;

/// How much deeper a conversion may go from here: wrappers in the high half, and containers in the
/// low. To write half of it and then copy it whole would stall the processor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Depth(u64);

impl Depth {
    pub(crate) const DEFAULT: Self = Self::new(DEFAULT_MAX_DEPTH);

    pub(crate) const fn new(max_depth: usize) -> Self {
        const MOST: usize = u32::MAX as usize / WRAPPERS_PER_CONTAINER;
        let containers = if max_depth < MOST { max_depth } else { MOST };
        let levels = if containers > DEFAULT_MAX_DEPTH { containers } else { DEFAULT_MAX_DEPTH };
        Self(((levels * WRAPPERS_PER_CONTAINER) as u64) << 32 | containers as u64)
    }

    /// The bytes of stack that this whole depth may take.
    #[inline]
    fn stack(self) -> usize {
        DEFAULT_MAX_DEPTH.max(self.containers() as usize).saturating_mul(STACK_PER_CONTAINER)
    }

    /// How many more containers may nest.
    #[inline]
    pub(crate) fn containers(self) -> u32 {
        self.0 as u32
    }

    /// What is left inside a container.
    #[inline]
    pub(crate) fn in_container(self) -> Result<Self> {
        if self.containers() > 0 { Ok(Self(self.0 - 1)) } else { Err(too_deep()) }
    }

    /// What is left inside `Some`, a newtype or a tag.
    #[inline]
    pub(crate) fn in_wrapper(self) -> Result<Self> {
        self.0.checked_sub(1 << 32).map(Self).ok_or_else(too_deep)
    }
}

/// The part of the stack that a conversion may use. Levels are counted too, but a user's frames
/// can be of any size.
#[derive(Clone, Copy)]
pub(crate) struct Stack {
    /// Its lowest address.
    end: usize,
}

impl Stack {
    #[inline]
    pub(crate) fn from_here(depth: Depth) -> Self {
        Self { end: stack_position().saturating_sub(depth.stack()) }
    }

    #[inline]
    pub(crate) fn check(self) -> Result<()> {
        if stack_position() < self.end { Err(too_deep()) } else { Ok(()) }
    }
}

#[inline]
fn stack_position() -> usize {
    let marker = 0_u8;
    (&raw const marker).addr()
}

#[cold]
pub(crate) fn too_deep() -> Error {
    Error::new(
        ErrorKind::TooDeep,
        "the value nests deeper than the limit; if it has a cycle, exclude the field that points \
         back, and if not, raise the policy's max_depth",
    )
}

/// The room to make for a container that claims `hint` items.
#[inline]
pub(crate) fn capacity(hint: Option<usize>) -> usize {
    hint.unwrap_or(0).min(MAX_PREALLOCATED)
}
