//! Layers for tracing-subscriber that run a policy on every field, behind the cargo feature `tracing`.
//!
//! ```
//! use tracing_subscriber::prelude::*;
//!
//! #[derive(serde::Serialize)]
//! struct User { id: u32, pin: u32 }
//!
//! let policy = asdict::Policy::builder().exclude("**.pin").redact("**.password").build()?;
//! tracing_subscriber::registry().with(asdict::tracing::json(policy)).init();
//!
//! let user = User { id: 1, pin: 1234 };
//! tracing::info!(user = asdict::tracing::value(&user), password = "hunter2", "signed in");
//! // {.., "fields":{"message":"signed in","user":{"id":1},"password":"[REDACTED]"}, ..}
//! # Ok::<(), asdict::Error>(())
//! ```
//!
//! The [logs](crate::guide::logs) page has the rules.

mod fields;
mod layer;
mod line;
mod shape;
mod spans;
mod value;

pub use self::layer::{Layer, json, text};
pub use self::value::value;
