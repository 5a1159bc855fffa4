//! Sends what stays to an output, and takes back what does not.

pub(super) mod out;
pub(super) mod sink;
pub(super) mod trace;
pub(super) mod tracer;
pub(super) mod writing;
