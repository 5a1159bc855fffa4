//! asdict beside other crates: their wrappers, their private types, their schemas and their patches.

mod documents;
mod json_schema;
mod layers;
mod log;
mod logs;
mod oracle;
mod patch;
mod patch_cases;
mod patch_laws;
#[cfg(feature = "kubernetes")]
mod pods;
mod recipes;
#[path = "../../../tests/suite/support/rounds.rs"]
mod rounds;
mod schemas;
#[path = "../../../tests/suite/support/seeds.rs"]
mod seeds;
mod shop;
mod support;
mod unchanged;
mod wrappers;
mod writable;
mod writable_laws;
mod zoo;
