//! What a sweep writes and prints.

mod chart;
mod overview;
mod rows;

pub use overview::Overview;
pub use rows::{SweepJson, sweep_run_row, sweep_summary_row};
