//! JSON, CSV, repr and the other formats.

#[cfg(feature = "csv")]
mod csv;
mod formats;
mod json;
mod repr;
