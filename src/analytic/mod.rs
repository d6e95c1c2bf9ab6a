//! Bianchi's model of saturated contention, and its extensions.

mod assumptions;
mod backoff;
mod contention;
mod limits;
mod prediction;
mod queue;
mod requests;
mod service;
mod unsaturated;

pub use assumptions::NotApplicable;
pub use contention::Contention;
pub use prediction::{Prediction, predict};
pub use requests::Requests;
pub use unsaturated::{LoadPrediction, Unsaturated};

#[cfg(test)]
mod tests;
