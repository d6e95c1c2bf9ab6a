//! The paper's Problem 1: pairing and links in one step, for the largest sum of the chosen links' rates.

mod exhaustive;
mod problem;
#[cfg(feature = "cbc")]
mod programme;
mod solution;
#[cfg(test)]
mod tests;

use std::time::Duration;

use super::ControlError;
use super::policy::Policy;
use super::rates::Situation;
use crate::scenario::{Assignment, JointMethod};
use problem::Problem;
pub use solution::Solution;

/// Solves Problem 1, with the present AP's rates raised by the share `margin`. Only `Exact` heeds `time_limit`.
pub fn solve(
    method: JointMethod,
    situation: &Situation,
    margin: f64,
    time_limit: Option<Duration>,
) -> Result<Solution, ControlError> {
    let problem = Problem::new(situation, margin);
    admit(method, &problem)?;
    match method {
        JointMethod::Exhaustive => Ok(exhaustive::search(&problem).into_solution(None)),
        #[cfg(feature = "cbc")]
        JointMethod::Exact => programme::exact(&problem, time_limit),
        #[cfg(feature = "cbc")]
        JointMethod::Relaxed => programme::relaxed(&problem),
        #[cfg(not(feature = "cbc"))]
        JointMethod::Exact | JointMethod::Relaxed => {
            let _ = time_limit;
            unreachable!("`admit` refuses them")
        }
    }
}

/// Refuses what this build cannot solve, or could not finish.
fn admit(method: JointMethod, problem: &Problem) -> Result<(), ControlError> {
    match method {
        JointMethod::Exhaustive => exhaustive::check_size(problem),
        _ if cfg!(feature = "cbc") => Ok(()),
        JointMethod::Exact => Err(ControlError::NoSolver("joint")),
        JointMethod::Relaxed => Err(ControlError::NoSolver("relaxed")),
    }
}

/// Problem 1 in the running loop. It has no time limit, as results would then hang on the machine's speed.
pub struct Joint {
    method: JointMethod,
    margin: f64,
}

impl Joint {
    /// Refuses, before anything is simulated, a network like `first` that the method cannot solve.
    pub fn new(method: JointMethod, margin: f64, first: &Situation) -> Result<Self, ControlError> {
        admit(method, &Problem::new(first, margin)).map(|()| Self { method, margin })
    }
}

impl Policy for Joint {
    fn decide(&mut self, situation: &Situation) -> Result<Assignment, ControlError> {
        Ok(solve(self.method, situation, self.margin, None)?.assignment)
    }
}
