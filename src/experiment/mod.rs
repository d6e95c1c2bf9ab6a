//! The closed loop, and the studies built on it.

mod error;
mod frame_feed;
mod simulation;

pub use error::RunError;
pub use simulation::Simulation;
