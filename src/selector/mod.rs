//! The selector language: its parser, and the matcher that selectors compile to.

pub(crate) mod condition;
pub(crate) mod glob;
mod matcher;
mod position;
pub(crate) mod syntax;

pub(crate) use self::matcher::{Effects, Hits, Matcher};
pub(crate) use self::position::Position;
