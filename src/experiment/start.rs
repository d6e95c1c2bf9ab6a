//! A network as a replication starts, with no engine.

use crate::controller::initial_assignment;
use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::{Assignment, Scenario};

/// Who hears whom, and the first assignment.
pub(super) fn start(scenario: &Scenario, replication: u32) -> (Coverage, Assignment) {
    let coverage = Coverage::new(scenario, Seed { seed: scenario.run.seed, replication });
    let assignment = initial_assignment(scenario, &coverage);
    (coverage, assignment)
}
