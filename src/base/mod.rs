//! What every other module needs: errors, paths, limits and the spelling of text.

pub(crate) mod derived;
pub(crate) mod error;
pub(crate) mod forward;
pub(crate) mod hint;
pub(crate) mod limits;
pub(crate) mod name_bits;
pub(crate) mod nearest;
pub(crate) mod path;
pub(crate) mod text;
