//! The tests of the public API, in one binary so that they link once.

mod laws;
mod output;
mod policy;
mod support;
mod tools;
mod tree;
