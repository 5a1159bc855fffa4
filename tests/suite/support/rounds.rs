//! How long the slow tests run.

/// A fifth of `full`, so that `cargo test` is quick. With `ALL_ROUNDS` set, as in CI, all of it.
pub(crate) fn rounds(full: u32) -> u32 {
    if std::env::var_os("ALL_ROUNDS").is_some() { full } else { full / 5 }
}
