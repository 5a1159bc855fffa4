//! Exports generated rows under a policy file: a million each to JSON Lines and to CSV.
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
    address: Option<Address>,
    roles: Vec<&'static str>,
    password_hash: String,
    reset_token: Option<u32>,
}

#[derive(Serialize)]
struct Address {
    city: &'static str,
    post_code: u32,
}

fn customers(count: u32) -> impl Iterator<Item = Customer> {
    (1..=count).map(|id| Customer {
        id,
        full_name: format!("Customer {id}"),
        email: format!("c{id}@example.com"),
        address: (id % 3 != 0).then_some(Address { city: "Bath", post_code: id % 100 }),
        roles: if id == 1 { vec!["admin"] } else { Vec::new() },
        password_hash: format!("{:08x}", id.wrapping_mul(0x9e37_79b1)),
        reset_token: (id % 2 == 0).then_some(id),
    })
}

fn export() -> Result<(), Box<dyn Error>> {
    let mut paths = std::env::args_os().skip(1).map(PathBuf::from);
    let folder = paths.next().ok_or("usage: export FOLDER [POLICY.toml]")?;
    let policy: Policy = match paths.next() {
        Some(file) => Policy::from_file(file, |text| toml::from_str(text))?,
        None => toml::from_str(DEFAULT_POLICY)?,
    };

    // A mistyped selector would let its field out.
    let report = policy.explain(&customers(1).next())?;
    if !report.unmatched().is_empty() {
        return Err(format!("these selectors match nothing: {:?}", report.unmatched()).into());
    }

    fs::create_dir_all(&folder)?;
    policy.json().to_lines(File::create(folder.join("customers.jsonl"))?, customers(1_000_000))?;
    policy.csv().to_writer(File::create(folder.join("customers.csv"))?, customers(1_000_000))?;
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
