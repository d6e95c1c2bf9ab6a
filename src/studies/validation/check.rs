//! One figure of one case: ours beside theirs.

use super::target::Target;
use super::{Case, Reference};
use crate::simulation::Results;

#[derive(Clone, Debug)]
pub struct Check {
    pub case: String,
    pub reference: Reference,
    pub target: Target,
    /// `None` if the run has no such figure, which is a miss.
    pub ours: Option<f64>,
}

impl Check {
    pub(super) fn new(case: &Case, target: &Target, results: &Results) -> Self {
        Self {
            case: case.name.clone(),
            reference: case.reference,
            target: target.clone(),
            ours: target.metric.measure(results),
        }
    }

    pub fn gap(&self) -> Option<f64> {
        Some(self.ours? - self.target.theirs)
    }

    /// The gap over the tolerance, with its sign. No gap is no share, even of no tolerance.
    pub fn share_of_tolerance(&self) -> Option<f64> {
        self.gap().map(|gap| if gap == 0.0 { 0.0 } else { gap / self.target.tolerance })
    }

    pub fn holds(&self) -> bool {
        self.gap().is_some_and(|gap| gap.abs() <= self.target.tolerance)
    }

    /// Why it misses, if that is on record. A figure that has moved a tolerance away from the record is a new miss.
    pub fn known_cause(&self) -> Option<&str> {
        let known = self.target.known_miss.as_ref().filter(|_| !self.holds())?;
        ((self.ours? - known.ours).abs() <= self.target.tolerance).then_some(&known.cause)
    }
}
