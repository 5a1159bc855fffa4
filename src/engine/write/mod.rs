//! Sends what stays to an output, and takes back what does not.

pub(super) mod container;
pub(super) mod out;
pub(super) mod trace;
pub(super) mod tracer;
