//! The one trait behind which every way of deciding sits, and the paper's two-step policy.

use super::ControlError;
use super::allocation::Allocator;
use super::pairing;
use super::rates::Situation;
use crate::scenario::{Assignment, Pairing};

/// A way to decide who is paired with whom, on which channels.
pub trait Policy: Send {
    /// The assignment for the next period.
    fn decide(&mut self, situation: &Situation) -> Result<Assignment, ControlError>;

    /// The paper's Eq. 44 after the last decision, as a mean over the channels in use.
    fn fairness_ratio(&self) -> Option<f64> {
        None
    }
}

/// Algorithm 3: pair stations with APs, then put their links on channels.
pub struct TwoStep {
    pairing: Pairing,
    margin: f64,
    allocator: Allocator,
}

impl TwoStep {
    pub fn new(pairing: Pairing, margin: f64, allocator: Allocator) -> Result<Self, ControlError> {
        if pairing == Pairing::Lp && !cfg!(feature = "cbc") {
            return Err(ControlError::NoSolver("lp"));
        }
        Ok(Self { pairing, margin, allocator })
    }
}

impl Policy for TwoStep {
    fn decide(&mut self, situation: &Situation) -> Result<Assignment, ControlError> {
        let aps = pairing::pair(self.pairing, situation, self.margin)?;
        Ok(self.allocator.allocate(situation, &aps))
    }

    fn fairness_ratio(&self) -> Option<f64> {
        self.allocator.fairness_ratio()
    }
}
