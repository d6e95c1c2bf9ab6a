//! What is built on many runs, or on one part of the model alone.

pub mod paper;
pub mod per_curves;
pub mod plan;
pub mod preview;
pub mod saturation;
pub mod sweep;
pub mod validation;
