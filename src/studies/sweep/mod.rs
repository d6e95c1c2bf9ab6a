//! Sweeps, in three parts that can live on different machines.
//!
//! A [`Study`] describes every run, and needs no file. [`Study::run`] is a pure job, from a run's number to
//! its row. A [`Folder`] keeps rows as they come, knows which are missing, and gives them back in order.

mod error;
mod execute;
mod folder;
mod job;
mod journal;
mod manifest;
mod outcome;
mod provenance;
mod schedule;
mod study;

pub use error::SweepError;
pub use execute::execute;
pub use folder::Folder;
pub use job::Row;
pub use outcome::{Finished, Point};
pub use schedule::Shard;
pub use study::Study;

#[cfg(test)]
mod tests;
