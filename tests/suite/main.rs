//! The tests of the public API, in one binary so that they link once.

mod check;
mod cpython;
#[cfg(feature = "csv")]
mod csv;
mod dict;
mod diff;
mod editing;
mod evaluation;
mod explain;
mod formats;
mod from_value;
mod hooks;
mod json;
mod laws;
mod leaks;
mod limits;
mod masks;
mod patch;
mod policy_files;
mod reach;
mod renames;
mod repr;
mod routes;
mod rules;
mod selectors;
mod stacking;
mod support;
mod tags;
mod to_value;
mod traps;
mod types;
mod view;
