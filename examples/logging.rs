//! `tracing` log lines with secrets masked: `cargo run --example logging`.

use std::collections::BTreeMap;

use asdict::Policy;
use serde::Serialize;

#[derive(Serialize)]
struct Request {
    path: &'static str,
    headers: BTreeMap<&'static str, &'static str>,
    #[serde(serialize_with = "asdict::tag::secret")]
    card: &'static str,
}

fn main() -> asdict::Result<()> {
    tracing_subscriber::fmt().without_time().init();

    // Headers come in any case. repr masks the tagged field with no rule.
    let logs =
        Policy::builder().redact("headers.authorization, **.cookie").ignore_case().build()?;
    let request = Request {
        path: "/pay",
        headers: [("Accept", "*/*"), ("Authorization", "Bearer s3cr3t")].into(),
        card: "4111 1111 1111 1111",
    };
    tracing::info!(request = %logs.repr(&request).max_chars(500), "received");
    Ok(())
}
