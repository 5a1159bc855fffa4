//! Words the errors, in the names of the body and with no secret.

pub(super) mod hint;
pub(super) mod reword;
