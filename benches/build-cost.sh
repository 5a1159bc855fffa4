#!/usr/bin/env bash
# Prints the compiler's CPU time for a release build, and the stripped size that each call adds for the twitter model.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export CARGO_TARGET_DIR="$scratch/target"

mkdir src
cp "$root/Cargo.lock" .
cp "$root"/benches/support/{models,sample}.rs src
cat > Cargo.toml <<TOML
[package]
name = "cost"
edition = "2024"

[dependencies]
asdict = { path = "$root" }
fastrand = "2"
rmp-serde = "1.3"
serde = { version = "1", features = ["derive"] }
serde_json = "1"

[profile.release]
strip = true
TOML

# Builds a program that writes the model with serde_json, and also evaluates $2.
measure() {
    cat > src/main.rs <<RUST
#![allow(unused)]
mod models;
mod sample;
use {asdict::Policy, std::hint::black_box};
fn main() {
    let value = &<models::Twitter as sample::Sample>::sample(&mut fastrand::Rng::new());
    let policy = || Policy::builder().exclude(black_box("**.id")).build().unwrap();
    black_box((serde_json::to_string(value), $2));
}
RUST
    local TIMEFORMAT='%U %S' seconds
    seconds=$({ time cargo build --release --quiet 2>&3; } 3>&2 2>&1 | awk '{ print $1 + $2 }')
    printf '%-36s %7s s %7d KiB\n' "$1" "$seconds" $(($(wc -c < target/release/cost) / 1024))
}

measure 'first build, with dependencies' '()'
measure 'serde_json::to_string alone' '((), ())'
measure '+ serde_json::to_value' 'serde_json::to_value(value)'
measure '+ asdict::to_dict' 'asdict::to_dict(value)'
measure '+ policy.to_json' 'policy().to_json(value)'
measure '+ five outputs' '(
    policy().to_json(value),
    policy().to_dict(value),
    policy().repr(value).to_string(),
    rmp_serde::to_vec_named(&policy().apply(value)),
    policy().to_json(&policy().apply(value)),
)'
