//! What the engine knows about a conversion, a value and a container. It decides nothing.

pub(super) mod checks;
pub(super) mod place;
pub(super) mod run;
