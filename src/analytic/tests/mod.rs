//! The models against closed forms and published figures.

mod contention;
mod prediction;
