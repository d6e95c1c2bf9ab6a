//! What each of Problem 1's solvers returns.

use crate::scenario::Assignment;

/// A feasible answer to Problem 1.
#[derive(Clone, Debug)]
pub struct Solution {
    pub assignment: Assignment,
    /// The most by which it can fall short of the optimum, as a share of the best bound. 0 proves it optimal.
    pub gap: f64,
    /// Whether the time limit ended the search, so that another run may give another answer.
    pub timed_out: bool,
}
