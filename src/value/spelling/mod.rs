//! How a value reads as JSON and prints as Python.

pub(super) mod as_json;
pub(super) mod display;
pub(super) mod json;
pub(crate) mod python;
