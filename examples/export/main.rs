//! Exports generated rows under a policy file: a million to JSON Lines, and a few to CSV.
//!
//! `cargo run --release --example export -- FOLDER [POLICY.toml]`

use std::error::Error;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::ExitCode;

use asdict::Policy;
use serde::Serialize;

const DEFAULT_POLICY: &str = include_str!("policy.toml");

#[derive(Serialize)]
struct Customer {
    id: u32,
    full_name: String,
    email: String,
    password_hash: String,
    reset_token: Option<u32>,
}

fn customers(count: u32) -> impl Iterator<Item = Customer> {
    (1..=count).map(|id| Customer {
        id,
        full_name: format!("Customer {id}"),
        email: format!("c{id}@example.com"),
        password_hash: format!("{:08x}", id.wrapping_mul(0x9e37_79b1)),
        reset_token: (id % 2 == 0).then_some(id),
    })
}

fn export() -> Result<(), Box<dyn Error>> {
    let mut paths = std::env::args_os().skip(1).map(PathBuf::from);
    let folder = paths.next().ok_or("usage: export FOLDER [POLICY.toml]")?;
    let policy: Policy = match paths.next() {
        Some(file) => toml::from_str(&fs::read_to_string(file)?)?,
        None => toml::from_str(DEFAULT_POLICY)?,
    };

    // A mistyped selector would let its field out.
    let report = policy.explain(&customers(1).next())?;
    if !report.unmatched().is_empty() {
        return Err(format!("these selectors match nothing: {:?}", report.unmatched()).into());
    }

    fs::create_dir_all(&folder)?;
    policy.json().to_lines(File::create(folder.join("customers.jsonl"))?, customers(1_000_000))?;

    let mut table = csv::Writer::from_path(folder.join("customers.csv"))?;
    customers(3).try_for_each(|customer| table.serialize(policy.apply(customer)))?;
    table.flush()?;
    println!("wrote customers.jsonl and customers.csv to {}", folder.display());
    Ok(())
}

fn main() -> ExitCode {
    export().map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
