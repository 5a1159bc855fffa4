//! Measures the heap that each tree holds: `cargo bench --bench heap [-- FOLDER]`.
//!
//! It is a program of its own because counting slows the allocator.

mod support;

use std::alloc::System;

use serde::Serialize;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

use self::support::{Data, Outcome};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn main() -> Outcome {
    let data = Data::load()?;
    compare("twitter", &data.twitter);
    compare("citm_catalog", &data.catalog);
    compare("canada", &data.canada);
    compare("three integers", &data.triple);
    compare("twitter x 10", &data.tenfold());
    Ok(())
}

fn compare<T: Serialize + Clone>(name: &str, value: &T) {
    let rows = [
        ("serde_json::to_value", held(|| serde_json::to_value(value))),
        ("asdict::to_dict", held(|| asdict::to_dict(value))),
        ("serde_buf", held(|| serde_buf::Owned::buffer(value))),
        ("serde-content", held(|| serde_content::Serializer::new().serialize(value))),
        ("serde-value", held(|| serde_value::to_value(value))),
        ("Clone of the source", held(|| value.clone())),
    ];
    println!("\n{name:<28}{:>12}{:>8}", "bytes", "share");
    for (name, bytes) in rows {
        println!("  {name:<26}{bytes:>12}{:>7.2}x", bytes as f64 / rows[0].1 as f64);
    }
}

/// The bytes that the result of `make` holds.
fn held<R>(make: impl FnOnce() -> R) -> usize {
    let region = Region::new(ALLOCATOR);
    let _result = std::hint::black_box(make());
    let change = region.change();
    change.bytes_allocated - change.bytes_deallocated
}
