//! A hint for the compiler's layout of hot code.

/// Marks a branch that most values do not take. `std::hint::cold_path` needs Rust 1.95.
#[cold]
#[inline]
pub(crate) fn cold_path() {}
