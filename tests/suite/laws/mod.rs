//! What holds for every rule and every output.

mod evaluation;
mod limits;
mod reach;
mod seeded;
