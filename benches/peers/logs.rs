//! Times one line of a JSON log.

use std::hint::black_box;
use std::io::sink;

use asdict::Policy;
use tracing::dispatcher::with_default;
use tracing::{Dispatch, info};
use tracing_subscriber::prelude::*;
use tracing_subscriber::{fmt, registry};

use crate::race::Race;
use crate::support::Outcome;
use crate::support::models::Twitter;

pub(crate) fn run(twitter: &Twitter) -> Outcome {
    let user = &twitter.statuses[0].user;
    let policy = Policy::builder().exclude("**.location").redact("**.password").build()?;
    let usual = Dispatch::new(registry().with(fmt::layer().json().with_writer(sink)));
    let ours = Dispatch::new(registry().with(asdict::tracing::json(policy).with_writer(sink)));
    Race::new("tracing: a line with one user")
        .with("tracing-subscriber's JSON, with Debug", || {
            with_default(&usual, || info!(user = ?black_box(user), "signed in"))
        })
        .with("asdict::tracing::json, with value", || {
            with_default(&ours, || {
                info!(user = asdict::tracing::value(black_box(user)), "signed in")
            })
        })
        .run();
    let plain = || info!(id = black_box(7), path = "/pay", password = "hunter2", "signed in");
    Race::new("tracing: a line with three plain fields")
        .with("tracing-subscriber's JSON", || with_default(&usual, plain))
        .with("asdict::tracing::json", || with_default(&ours, plain))
        .run();
    Ok(())
}
