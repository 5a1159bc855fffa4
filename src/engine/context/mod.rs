//! What the engine knows about a conversion, a value and a container.

pub(super) mod checks;
pub(super) mod errors;
pub(super) mod frame;
pub(super) mod place;
pub(super) mod pool;
pub(super) mod read_result;
pub(super) mod run;
pub(super) mod scope;
pub(super) mod target;
pub(super) mod testing;
