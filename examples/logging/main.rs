//! JSON log lines from `tracing`, under a policy from a file.
//!
//! `PSEUDONYM_KEY=... cargo run --example logging [-- POLICY.toml]`

use std::error::Error;
use std::process::ExitCode;

use asdict::{Policy, Schema};
use serde::{Deserialize, Serialize};
use tracing_subscriber::prelude::*;

const DEFAULT_POLICY: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/logging/policy.toml");

#[derive(Serialize, Deserialize)]
struct Request {
    path: String,
    headers: Vec<Header>,
    email: String,
    card: String,
    coupon: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    name: String,
    value: String,
}

/// The fields that this program logs. They are the root for the selectors.
#[derive(Serialize, Deserialize)]
struct Fields {
    session_token: String,
    request: Request,
}

fn load_policy() -> Result<Policy, Box<dyn Error>> {
    let file = std::env::args_os().nth(1).unwrap_or(DEFAULT_POLICY.into());
    let policy = Policy::from_file(file, |text| toml::from_str(text))?;

    // A mistyped selector would let its field out.
    let report = policy.check(&Schema::of::<Fields>());
    if !report.unmatched().is_empty() || !report.unchecked().is_empty() {
        return Err(format!("the policy does not fit the fields:\n{report}").into());
    }
    // With no key, a pseudonym is "[REDACTED]".
    let key = std::env::var("PSEUDONYM_KEY").unwrap_or_default();
    Ok(policy.to_builder().pseudonym_key(key).build()?)
}

fn main() -> ExitCode {
    let logs = match load_policy() {
        Ok(policy) => policy,
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    };
    tracing_subscriber::registry().with(asdict::tracing::json(logs)).init();

    let header = |name: &str, value: &str| Header { name: name.into(), value: value.into() };
    let request = Request {
        path: "/pay".into(),
        headers: vec![header("Authorization", "Bearer s3cr3t"), header("Accept", "*/*")],
        email: "ada@example.com".into(),
        card: "4111 1111 1111 1234".into(),
        coupon: None,
    };
    let _span = tracing::info_span!("checkout", session_token = "s3cr3t").entered();
    tracing::info!(request = asdict::tracing::value(&request), "received");
    ExitCode::SUCCESS
}
