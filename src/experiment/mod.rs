//! The closed loop, and the studies built on it.

mod cautions;
mod diagnosis;
mod error;
mod frame_feed;
pub mod interrupt;
pub mod paper;
pub mod per_curves;
pub mod plan;
pub mod preview;
mod replications;
pub mod saturation;
mod simulation;
mod start;
pub mod stepping;
pub(crate) mod sweep;
pub mod validation;

pub use error::RunError;
pub use frame_feed::OnFrames;
pub use replications::{Results, predict, run, run_observed};
pub use simulation::Simulation;

/// The version of mlosim, on which results depend.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
