//! The bounds on nesting and on trust in length hints.

use crate::base::error::{Error, ErrorKind, Result};

/// How many containers may nest when a policy does not say.
pub(crate) const DEFAULT_MAX_DEPTH: usize = 256;

/// `Some`, newtypes and tags are no containers, but they use stack too.
const WRAPPERS_PER_CONTAINER: usize = 3;

/// The stack that a level may take on average, so that the default limit fits into 2 MiB.
const STACK_PER_CONTAINER: usize = 7 << 10;

/// The most items for which room is made on the word of a length hint.
const MAX_PREALLOCATED: usize = 4096;

/// How much deeper a conversion may go from here.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Depth {
    containers: u32,
    wrappers: u32,
}

impl Depth {
    pub(crate) const DEFAULT: Self = Self::new(DEFAULT_MAX_DEPTH);

    pub(crate) const fn new(max_depth: usize) -> Self {
        const MOST: usize = u32::MAX as usize / WRAPPERS_PER_CONTAINER;
        let containers = if max_depth < MOST { max_depth } else { MOST };
        let levels = if containers > DEFAULT_MAX_DEPTH { containers } else { DEFAULT_MAX_DEPTH };
        Self { containers: containers as u32, wrappers: (levels * WRAPPERS_PER_CONTAINER) as u32 }
    }

    /// The bytes of stack that this whole depth may take.
    #[inline]
    fn stack(self) -> usize {
        DEFAULT_MAX_DEPTH.max(self.containers as usize).saturating_mul(STACK_PER_CONTAINER)
    }

    /// How many more containers may nest.
    pub(crate) fn containers(self) -> u32 {
        self.containers
    }

    /// What is left inside a container.
    #[inline]
    pub(crate) fn in_container(self) -> Result<Self> {
        match self.containers.checked_sub(1) {
            Some(containers) => Ok(Self { containers, ..self }),
            None => Err(too_deep()),
        }
    }

    /// What is left inside `Some`, a newtype or a tag.
    #[inline]
    pub(crate) fn in_wrapper(self) -> Result<Self> {
        match self.wrappers.checked_sub(1) {
            Some(wrappers) => Ok(Self { wrappers, ..self }),
            None => Err(too_deep()),
        }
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
