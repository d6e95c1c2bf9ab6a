//! One replication: the engine and the controller in a closed loop.

use super::RunError;
use super::diagnosis::diagnose;
use super::frame_feed::{FrameFeed, OnFrames};
use crate::controller::{Controller, Situation, initial_assignment};
use crate::engine::Engine;
use crate::phy::{Coverage, Link};
use crate::random::Seed;
use crate::scenario::{Assignment, Association, Scenario};
use crate::stats::{LastPeriod, PeriodNotes, Replication, Tally};
use crate::units::{Direction, LinkKey, StationId, Time};

/// A network that runs step by step: warm up, then advance a period and apply an assignment in turn.
pub struct Simulation {
    scenario: Scenario,
    seed: Seed,
    /// Under the changes made so far.
    coverage: Coverage,
    engine: Engine,
    controller: Option<Controller>,
    assignment: Assignment,
    tally: Tally,
    /// How many of the scenario's changes have been made.
    changes_made: usize,
    /// At the start of the present period.
    handovers: u32,
}

impl Simulation {
    pub fn new(scenario: &Scenario, replication: u32) -> Result<Self, RunError> {
        Engine::check_size(scenario)?;
        let seed = Seed { seed: scenario.run.seed, replication };
        let coverage = Coverage::new(scenario, seed);
        let settings = scenario.controller.as_ref();
        let controller = settings.map(|settings| Controller::new(settings, scenario, &coverage, seed));
        let controller = controller.transpose().map_err(RunError::controller)?;
        let assignment =
            controller.as_ref().map_or_else(|| initial_assignment(scenario, &coverage), Controller::initial_assignment);
        Ok(Self {
            scenario: scenario.clone(),
            seed,
            engine: Engine::new(scenario, &coverage, seed, &assignment),
            coverage,
            controller,
            assignment,
            tally: Tally::new(scenario),
            changes_made: 0,
            handovers: 0,
        })
    }

    /// Runs to the end under the scenario's own controller.
    pub fn run(mut self, on_frames: Option<OnFrames>) -> Result<Replication, RunError> {
        let mut feed = FrameFeed(on_frames);
        self.warm_up(&mut feed)?;
        self.advance_period(&mut feed)?;
        while !self.is_over()
            && let Some(controller) = &mut self.controller
        {
            let advice = controller.decide(&self.assignment).map_err(RunError::controller)?;
            self.apply(advice);
            self.advance_period(&mut feed)?;
        }
        feed.finish(&mut self.engine)?;
        Ok(self.finish())
    }

    pub(super) fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    pub(crate) fn assignment(&self) -> &Assignment {
        &self.assignment
    }

    /// Since the end of the warm-up.
    pub(super) fn elapsed(&self) -> Time {
        self.engine.now() - self.scenario.run.warmup
    }

    pub(super) fn is_over(&self) -> bool {
        self.engine.now() >= self.end()
    }

    pub(super) fn last_period(&self) -> LastPeriod {
        self.tally.last_period()
    }

    /// Only for a scenario with a controller.
    pub(super) fn with_situation<T>(&self, look: impl FnOnce(&Situation) -> T) -> T {
        self.controller.as_ref().expect("the scenario has a controller").with_situation(&self.assignment, look)
    }

    fn end(&self) -> Time {
        self.scenario.run.warmup + self.scenario.run.duration
    }

    /// Runs the warm-up on the initial assignment, and discards what it measured.
    pub(super) fn warm_up(&mut self, feed: &mut FrameFeed) -> Result<(), RunError> {
        feed.run_until(&mut self.engine, self.scenario.run.warmup)?;
        self.engine.take_measurements();
        self.engine.take_station_delays();
        self.engine.take_deadlines();
        self.make_due_changes();
        Ok(())
    }

    /// Runs and measures one period, or with no controller the whole measured time.
    pub(super) fn advance_period(&mut self, feed: &mut FrameFeed) -> Result<(), RunError> {
        let period = self.scenario.controller.as_ref().map_or(Time::NEVER, |settings| settings.period);
        let period_end = self.end().min(self.engine.now() + period);
        while self.engine.now() < period_end {
            let stretch_end = period_end.min(self.next_change());
            feed.run_until(&mut self.engine, stretch_end)?;
            let measurements = self.engine.take_measurements();
            self.tally.add(&measurements);
            if let Some(controller) = &mut self.controller {
                controller.observe(&measurements, &self.assignment);
            }
            self.make_due_changes();
        }
        if let Some(controller) = &self.controller {
            let notes = self.period_notes(controller.fairness_ratio());
            self.tally.end_period(notes);
        }
        Ok(())
    }

    /// Puts an assignment into force for the next period.
    pub(super) fn apply(&mut self, assignment: Assignment) {
        let served = self.assignment.iter().zip(&assignment).filter_map(|(old, new)| old.as_ref().zip(new.as_ref()));
        self.handovers = served.filter(|(old, new)| old.ap != new.ap).count() as u32;
        if assignment != self.assignment {
            let handover = self.scenario.controller.as_ref().map_or(Time::ZERO, |settings| settings.handover);
            self.engine.apply(&assignment, handover);
            self.assignment = assignment;
        }
    }

    pub(super) fn finish(mut self) -> Replication {
        self.tally.set_deadlines(self.engine.take_deadlines());
        let cautions = diagnose(&self.scenario, self.seed, self.tally.stations(), &self.assignment);
        let mcss = |station| [Direction::Uplink, Direction::Downlink].map(|direction| self.mcss(station, direction));
        let mcss: Vec<_> = (0..self.scenario.stations.len()).map(StationId).map(mcss).collect();
        let mut replication =
            self.tally.finish(&self.assignment, self.engine.take_station_delays(), self.engine.packets());
        cautions.iter().for_each(|caution| replication.cautions.add(caution));
        replication.stations.iter_mut().zip(mcss).for_each(|(result, mcs)| result.mcs = mcs);
        replication
    }

    /// For each of a station's channels: the present MCS, or where that adapts the commonest so far.
    fn mcss(&self, station: StationId, direction: Direction) -> Vec<Option<u8>> {
        let scenario =
            self.scenario.changes[..self.changes_made].last().map_or(&self.scenario, |change| &change.scenario);
        let has_traffic = scenario.stations[station.0].flows.iter().any(|flow| flow.direction == direction);
        let Some(&Association { ap, ref channels }) = self.assignment[station.0].as_ref().filter(|_| has_traffic)
        else {
            return Vec::new();
        };
        let mcs = |&channel| {
            if !self.coverage.stated_mcs(scenario, LinkKey { ap, station, channel, direction }).adapts() {
                return Some(Link::new(scenario, &self.coverage, ap, station, channel, direction).mcs);
            }
            let link = self.tally.stations()[station.0].links.iter().find(|it| (it.ap, it.channel) == (ap, channel))?;
            link.counters[direction as usize].commonest_mcs()
        };
        channels.iter().map(mcs).collect()
    }

    fn next_change(&self) -> Time {
        let change = self.scenario.changes.get(self.changes_made);
        self.scenario.run.warmup + change.map_or(Time::NEVER, |change| change.at)
    }

    fn make_due_changes(&mut self) {
        while self.next_change() <= self.engine.now()
            && let Some(change) = self.scenario.changes.get(self.changes_made)
        {
            let coverage = Coverage::new(&change.scenario, self.seed);
            self.engine.reconfigure(&change.scenario, &coverage);
            if let Some(controller) = &mut self.controller {
                controller.reconfigure(&change.scenario, &coverage);
            }
            self.coverage = coverage;
            self.changes_made += 1;
        }
    }

    fn period_notes(&self, fairness_ratio: Option<f64>) -> PeriodNotes {
        let mut links = vec![0; self.scenario.channels.len()];
        for channel in self.assignment.iter().flatten().flat_map(|association| &association.channels) {
            links[channel.0] += 1;
        }
        let unserved = self.assignment.iter().filter(|association| association.is_none()).count() as u32;
        PeriodNotes { handovers: self.handovers, unserved, fairness_ratio, links }
    }
}
