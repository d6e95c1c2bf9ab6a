//! Bianchi's model of saturated contention, and its extensions.

mod assumptions;
mod backoff;
mod contenders;
mod contention;
mod limits;
mod prediction;
mod queue;
mod radio;
mod refusal;
mod requests;
mod service;
mod unsaturated;

pub use contention::Contention;
pub use prediction::{Prediction, predict};
pub use refusal::NotApplicable;
pub use requests::Requests;
pub use unsaturated::{LoadPrediction, Unsaturated};

#[cfg(test)]
mod tests;
