//! How often a backlogged sender starts in a slot, as a table over the share of its exchanges that fail.

use crate::analytic::Contention;

/// Every link needs its tau in every period, so the table has this many steps and is interpolated.
pub const FAILURE_STEPS: usize = 64;

/// Bianchi's tau at a step from 0 to `FAILURE_STEPS`.
pub fn tau_at(contention: &Contention, step: usize) -> f64 {
    contention.solve(1.0, step as f64 / FAILURE_STEPS as f64).tau
}

/// The value at `failure` of a table that `at` reads.
pub fn interpolate(failure: f64, at: impl Fn(usize) -> f64) -> f64 {
    let position = failure.clamp(0.0, 1.0) * FAILURE_STEPS as f64;
    let step = (position as usize).min(FAILURE_STEPS - 1);
    at(step) + (at(step + 1) - at(step)) * (position - step as f64)
}
