//! A simulation that the caller steers period by period, and a user's own policy on top of it.

mod assignment;
mod view;

use super::frame_feed::FrameFeed;
use super::replications::{Results, combine};
use super::{PolicyError, RunError, Simulation};
use crate::input::InputError;
use crate::scenario::{self, Pairing, Scenario};
use crate::stats::Replication;
pub use assignment::Assignment;
pub use view::{ApView, ChannelView, LinkView, StationView, View};

/// Your own way to decide who is paired with whom, on which channels.
///
#[doc = include_str!("../../../docs/policy.md")]
pub trait Policy {
    /// The assignment for the next period. It is called at the end of each period but the last.
    fn decide(&mut self, view: &View) -> Result<Assignment, PolicyError>;
}

/// Like [`run`](crate::run), with a policy in the place of the scenario's pairing and allocation.
///
/// `new_policy` makes one for each replication, from that replication's index, which starts at 0.
pub fn run_with_policy<P: Policy>(
    scenario: &Scenario,
    new_policy: impl Fn(u32) -> P + Sync,
) -> Result<Results, RunError> {
    let replicate = |index| {
        let (mut run, mut policy) = (SteppedRun::new(scenario, index)?, new_policy(index));
        while let Some(view) = run.advance()?.filter(|view| !view.is_last()) {
            run.apply(&policy.decide(&view).map_err(RunError::policy)?)?;
        }
        run.complete()
    };
    let combined = combine(scenario, replicate, |_, _| Ok::<_, RunError>(()))?;
    Ok(Results::new(scenario, 0, combined).under_own_policy())
}

/// One replication, which the caller advances a period at a time.
pub struct SteppedRun {
    simulation: Simulation,
    replication: u32,
    /// Takes effect when the next period begins, so that a station is handed over at most once.
    next: scenario::Assignment,
}

impl SteppedRun {
    /// Runs the warm-up of the replication with this index, which starts at 0. The scenario needs a `[controller]`.
    pub fn new(scenario: &Scenario, replication: u32) -> Result<Self, RunError> {
        let refuse = |message| Err(InputError::new(message).into());
        match &scenario.controller {
            None => return refuse("a policy of your own needs periods: add a [controller] table with period_s"),
            Some(settings) if settings.explore > 0.0 => {
                return refuse("controller.explore has no effect under a policy of your own; remove it");
            }
            Some(settings) if settings.pairing == Pairing::Utility => {
                return refuse("controller.pairing \"utility\" keeps no rates for a policy of your own; remove it");
            }
            Some(_) => {}
        }
        let mut simulation = Simulation::new(scenario, replication)?;
        simulation.warm_up(&mut FrameFeed(None))?;
        Ok(Self { next: simulation.assignment().clone(), simulation, replication })
    }

    /// Simulates one period, and returns what the controller then knows. `None` once the run is over.
    pub fn advance(&mut self) -> Result<Option<View>, RunError> {
        Ok(self.step()?.then(|| View::new(&self.simulation)))
    }

    /// Puts an assignment into force from the next period on. An illegal one is refused, and changes nothing.
    pub fn apply(&mut self, assignment: &Assignment) -> Result<(), RunError> {
        let checked = match self.simulation.is_over() {
            true => Err("the run is over".to_owned()),
            false => assignment.checked(&self.simulation),
        };
        let time_s = self.simulation.elapsed().as_s();
        self.next =
            checked.map_err(|problem| InputError::new(format!("illegal assignment at {time_s} s: {problem}")))?;
        Ok(())
    }

    /// Runs any periods that are left under the last assignment, and returns the results of this one replication.
    pub fn finish(self) -> Result<Results, RunError> {
        let (mut scenario, replication) = (self.simulation.scenario().clone(), self.replication);
        scenario.run.replications = 1;
        Ok(Results::new(&scenario, replication, self.complete()?).under_own_policy())
    }

    /// Whether there was a period left to run.
    fn step(&mut self) -> Result<bool, RunError> {
        if self.simulation.is_over() {
            return Ok(false);
        }
        self.simulation.apply(self.next.clone());
        self.simulation.advance_period(&mut FrameFeed(None)).map(|()| true)
    }

    fn complete(mut self) -> Result<Replication, RunError> {
        while self.step()? {}
        Ok(self.simulation.finish())
    }
}
