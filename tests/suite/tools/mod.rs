//! Comparing and changing values.

mod diff;
mod editing;
mod patch;
