//! The tests of the public API, in one binary so that they link once.

mod cpython;
mod dict;
mod evaluation;
mod explain;
mod formats;
mod from_value;
mod hooks;
mod json;
mod laws;
mod limits;
mod policy_files;
mod reach;
mod repr;
mod rules;
mod selectors;
mod support;
mod tags;
mod to_value;
