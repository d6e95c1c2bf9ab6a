//! The closed loop of engine and controller: one replication, many, or one period at a time.

pub mod cautions;
mod closed_loop;
mod diagnosis;
mod error;
mod frame_feed;
pub mod interrupt;
mod replications;
pub mod start;
pub mod stepping;

pub use closed_loop::Simulation;
pub use error::{PolicyError, RunError};
pub use frame_feed::OnFrames;
pub use replications::{Results, predict, run, run_observed};

/// The version of mlosim, on which results depend.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
