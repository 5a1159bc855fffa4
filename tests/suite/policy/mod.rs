//! What each rule and selector does.

mod check;
mod conditions;
mod explain;
mod hooks;
mod json_schema;
mod masks;
mod policy_files;
mod renames;
mod rules;
mod select;
mod selectors;
mod stacking;
mod tag_copies;
mod tags;
mod traps;
mod types;
mod view;
