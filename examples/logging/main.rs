//! `tracing` log lines, with the masks from a policy file.
//!
//! `PSEUDONYM_KEY=... cargo run --example logging [-- POLICY.toml]`

use std::collections::BTreeMap;
use std::error::Error;
use std::process::ExitCode;

use asdict::{Policy, Schema};
use serde::{Deserialize, Serialize};

const DEFAULT_POLICY: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/logging/policy.toml");

#[derive(Serialize, Deserialize)]
struct Request {
    path: String,
    headers: BTreeMap<String, String>,
    email: String,
    card: String,
    coupon: Option<String>,
}

fn load_policy() -> Result<Policy, Box<dyn Error>> {
    let file = std::env::args_os().nth(1).unwrap_or(DEFAULT_POLICY.into());
    let policy = Policy::from_file(file, |text| toml::from_str(text))?;

    // A mistyped selector would let its field out.
    let report = policy.check(&Schema::of::<Request>());
    if !report.unmatched().is_empty() || !report.unchecked().is_empty() {
        return Err(format!("the policy does not fit a request:\n{report}").into());
    }
    // With no key, a pseudonym is "[REDACTED]".
    let key = std::env::var("PSEUDONYM_KEY").unwrap_or_default();
    Ok(policy.to_builder().pseudonym_key(key).build()?)
}

fn main() -> ExitCode {
    tracing_subscriber::fmt().without_time().init();
    let logs = match load_policy() {
        Ok(policy) => policy,
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    };
    let request = Request {
        path: "/pay".into(),
        headers: [("Authorization".into(), "Bearer s3cr3t".into())].into(),
        email: "ada@example.com".into(),
        card: "4111 1111 1111 1234".into(),
        coupon: None,
    };
    tracing::info!(request = %logs.repr(&request).max_chars(500), "received");
    ExitCode::SUCCESS
}
