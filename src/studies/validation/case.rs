//! A scenario, the figures that it must give, and where they come from.

use super::grid::GridPoint;
use super::target::{Metric, Target};
use crate::scenario::Scenario;
use crate::simulation::predict;

/// Where a case's expected figures come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reference {
    Bianchi(GridPoint),
    Ns3,
    Published,
}

impl Reference {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bianchi(point) if point.curve.dcf => "tinnirello-bianchi-xiao",
            Self::Bianchi(_) => "bianchi",
            Self::Ns3 => "ns-3",
            Self::Published => "published",
        }
    }
}

/// A scenario, and the figures that it must give.
pub(super) struct Case {
    pub(super) name: String,
    pub(super) reference: Reference,
    pub(super) scenario: Scenario,
    pub(super) targets: Vec<Target>,
}

/// The model itself is off by up to 0.6%, and a run adds noise.
const THROUGHPUT_TOLERANCE_SHARE: f64 = 0.01;
const FAILURE_TOLERANCE: f64 = 0.012;

impl GridPoint {
    pub(super) fn case(self) -> Case {
        let scenario = self.scenario();
        let prediction = predict(&scenario).expect("the grid meets the model's assumptions");
        let mbps = prediction.throughput_mbps;
        let targets = vec![
            Target::plain(Metric::Throughput, mbps, THROUGHPUT_TOLERANCE_SHARE * mbps),
            Target::plain(Metric::FailureProbability, prediction.failure_probability, FAILURE_TOLERANCE),
        ];
        Case { name: self.name(), reference: Reference::Bianchi(self), scenario, targets }
    }
}
