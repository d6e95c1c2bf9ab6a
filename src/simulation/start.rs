//! A network as a replication starts, with no engine.

use std::cell::OnceCell;

use crate::controller::initial_assignment;
use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::{Assignment, Scenario};

/// Who hears whom, and the first assignment.
pub fn start(scenario: &Scenario, replication: u32) -> (Coverage, Assignment) {
    let coverage = Coverage::new(scenario, Seed { seed: scenario.run.seed, replication });
    let assignment = initial_assignment(scenario, &coverage);
    (coverage, assignment)
}

/// A scenario, and once it is asked for, the network with which its first replication starts.
pub struct Outset<'a> {
    pub scenario: &'a Scenario,
    start: OnceCell<(Coverage, Assignment)>,
}

impl<'a> Outset<'a> {
    pub fn of(scenario: &'a Scenario) -> Self {
        Self { scenario, start: OnceCell::new() }
    }

    pub fn start(&self) -> &(Coverage, Assignment) {
        self.start.get_or_init(|| start(self.scenario, 0))
    }
}
