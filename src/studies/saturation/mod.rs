//! The load at which a network saturates, and its throughput and delay on the way there.

mod error;
mod findings;
mod load;
mod search;

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use crate::analytic::Unsaturated;
use crate::scenario::Scenario;
use crate::simulation::{Simulation, predict};
use crate::stats::{Estimate, Figures};
use crate::units::Time;
pub use error::SaturationError;
pub use findings::{
    Answer, BACKLOG_SHARE, Curve, DELAY_JUDGED_UP_TO, HOLDS_WITHIN, Interval, LONGER, Point, Saturation,
};
use load::Network;

pub const DEFAULT_MAX_DURATION_S: f64 = 10.0;

const FEWEST_REPLICATIONS: u32 = 5;
/// With fewer, one packet in flight is more than [`BACKLOG_SHARE`] of a run.
const FEWEST_PACKETS: f64 = 1.0 / BACKLOG_SHARE;
/// Far more only fills the queues sooner, at the cost of an event for each packet.
const MOST_TIMES_PLATEAU: f64 = 100.0;
const SHARES_OF_KNEE: [f64; 11] = [0.1, 0.25, 0.4, 0.55, 0.7, 0.8, 0.9, 0.95, 1.0, 1.06, 1.2];
const MODEL_POINTS: u32 = 240;

#[derive(Clone, Debug)]
pub struct Options {
    /// Caps `run.duration_s`, since the study takes hundreds of runs.
    pub max_duration_s: f64,
    /// The offered loads of the curves. Empty: chosen around the knees.
    pub loads_mbps: Vec<f64>,
}

/// Runs the study on the current rayon pool. The findings do not depend on the number of threads.
///
/// `on_run` gets the name of the stage as each run ends. Once `cancel` is set, no further run starts.
pub fn study(
    scenario: &Scenario,
    options: &Options,
    on_run: &(dyn Fn(&'static str) + Sync),
    cancel: &AtomicBool,
) -> Result<Saturation, SaturationError> {
    let positive = |value: &f64| value.is_finite() && *value >= 1e-6;
    if !positive(&options.max_duration_s) || !options.loads_mbps.iter().all(positive) {
        return Err(SaturationError::Input("the longest duration and each load must be at least 0.000001".into()));
    }
    let mut notes = Vec::new();
    let mut given = Network::new(scenario, &mut notes)?;
    let run = &mut given.scenario.run;
    if run.duration.as_s() > options.max_duration_s {
        let stated_s = run.duration.as_s();
        notes.push(format!("run.duration_s is cut from {stated_s} s; --max-duration-s {stated_s} keeps it."));
        run.duration = Time::from_s(options.max_duration_s);
        if let Some(controller) = scenario.controller.as_ref().filter(|controller| controller.period >= run.duration) {
            let period_s = controller.period.as_s();
            notes.push(format!("These runs end before the controller's first decision, at {period_s} s."));
        }
    }
    if run.replications < FEWEST_REPLICATIONS {
        notes.push(format!("run.replications is raised from {} to give intervals.", run.replications));
        run.replications = FEWEST_REPLICATIONS;
    }
    let (duration_s, replications) = (run.duration.as_s(), run.replications);
    if run.duration.0 * i64::from(LONGER) + run.warmup.0 >= Time::NEVER.0 {
        return Err(SaturationError::Input(format!("{LONGER} times {duration_s} s is too long to simulate")));
    }
    if let Some(unserved @ 1..) = given.unserved().max() {
        let bound = if scenario.draws_signals() { "up to " } else { "" };
        notes.push(format!("Stations with no AP at the start: {bound}{unserved}. Their packets count as offered."));
    }
    let packets_per_s_per_mbps = given.packets_per_s_per_mbps();
    let networks = match given.single_link(&mut notes) {
        Some(single) => vec![("single-link", single), ("multi-link", given)],
        None => vec![("single-link", given)],
    };

    let runner = Runner { on_run, cancel };
    let plateaus = in_order(&networks, |(name, network)| runner.first_plateau(name, network))?;
    check_loads(&options.loads_mbps, &plateaus)?;
    let cases: Vec<_> = networks.iter().zip(plateaus).collect();
    let answers = in_order(&cases, |&((_, network), plateau)| {
        Ok(Answer { knee: runner.knee("searching the knee", network, plateau.mean, 0.02)?, plateau })
    })?;
    let loads = loads(options, &answers);
    let cases: Vec<_> = networks.iter().zip(answers).collect();
    let curves = in_order(&cases, |((name, network), answer)| runner.curve(name, network, *answer, &loads))?;
    Ok(Saturation { scenario: scenario.clone(), duration_s, replications, packets_per_s_per_mbps, notes, curves })
}

/// Maps in parallel. Of several errors it gives the first, whichever thread met one first.
fn in_order<T: Sync, U: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<U, SaturationError> + Sync + Send,
) -> Result<Vec<U>, SaturationError> {
    items.par_iter().with_max_len(1).map(work).collect::<Vec<_>>().into_iter().collect()
}

fn check_loads(loads_mbps: &[f64], plateaus: &[Interval]) -> Result<(), SaturationError> {
    let carried = plateaus.iter().map(|plateau| plateau.mean).fold(0.0, f64::max);
    match loads_mbps.iter().find(|&&load| load > MOST_TIMES_PLATEAU * carried) {
        Some(load) => Err(SaturationError::Input(format!(
            "--loads-mbps: {load:?} is over {MOST_TIMES_PLATEAU} times what the network carries, {carried:.2} Mb/s"
        ))),
        None => Ok(()),
    }
}

/// In rising order.
fn loads(options: &Options, answers: &[Answer]) -> Vec<f64> {
    let mut loads = options.loads_mbps.clone();
    for answer in answers.iter().filter(|_| options.loads_mbps.is_empty()) {
        let knee = answer.knee.unwrap_or(answer.plateau).mean;
        // The curve must reach the plateau, even where the first queue overflows long before it.
        let beyond = [0.6, 0.8, 1.0, 1.2].map(|share| share * answer.plateau.mean);
        let beyond = beyond.into_iter().filter(|&load| load > 1.25 * knee);
        for load in SHARES_OF_KNEE.map(|share| share * knee).into_iter().chain(beyond) {
            if loads.iter().all(|known| (load / known - 1.0).abs() > 0.02) {
                loads.push(format!("{load:.2e}").parse().expect("a number that was just printed"));
            }
        }
    }
    loads.sort_by(f64::total_cmp);
    loads.dedup();
    loads
}

struct Runner<'a> {
    on_run: &'a (dyn Fn(&'static str) + Sync),
    cancel: &'a AtomicBool,
}

impl Runner<'_> {
    fn run(&self, stage: &'static str, scenario: &Scenario, replication: u32) -> Result<Figures, SaturationError> {
        if self.cancel.load(Ordering::Relaxed) {
            return Err(SaturationError::Cancelled);
        }
        let network = Simulation::new(scenario, replication)?.run(None)?.network;
        (self.on_run)(stage);
        Ok(network)
    }

    fn replicate(&self, stage: &'static str, scenario: &Scenario) -> Result<Figures, SaturationError> {
        let runs = in_order(&replications(scenario), |&index| self.run(stage, scenario, index))?;
        let combined = runs.into_iter().reduce(|mut all, next| {
            all.absorb(&next);
            all
        });
        Ok(combined.expect("a scenario has at least one replication"))
    }

    /// Refuses a network that delivers too little to search.
    fn first_plateau(&self, name: &str, network: &Network) -> Result<Interval, SaturationError> {
        let saturated = self.replicate("measuring the plateau", &network.saturated())?;
        let packets =
            saturated.value("delivered_packets").unwrap_or(0.0) / f64::from(network.scenario.run.replications);
        if packets < 2.0 * FEWEST_PACKETS {
            return Err(SaturationError::Input(format!(
                "saturated, the {name} network delivers {packets:.0} packets in a run, too few to find a knee: check \
                 that its stations reach an AP, or raise run.duration_s and --max-duration-s"
            )));
        }
        Ok(plateau(&saturated))
    }

    /// Each replication has a search of its own, so that their spread gives the interval.
    fn knee(
        &self,
        stage: &'static str,
        network: &Network,
        start_mbps: f64,
        step: f64,
    ) -> Result<Option<Interval>, SaturationError> {
        let knees = in_order(&replications(&network.scenario), |&index| {
            search::boundary(start_mbps, step, |load| self.run(stage, &network.at(load), index).map(|it| keeps_up(&it)))
        })?;
        let knee = knees.into_iter().collect::<Option<Estimate>>().map(interval);
        // The searches share a grid, so their rounding does not average out.
        Ok(knee.map(|knee| Interval { ci95: knee.ci95 + knee.mean * search::RESOLUTION / 2.0, ..knee }))
    }

    fn long_answer(&self, network: &Network, answer: Answer) -> Result<Answer, SaturationError> {
        let stage = "checking with longer runs";
        let mut network = network.clone();
        network.scenario.run.duration.0 *= i64::from(LONGER);
        let plateau = plateau(&self.replicate(stage, &network.saturated())?);
        let knee = self.knee(stage, &network, answer.knee.unwrap_or(plateau).mean, 0.005)?;
        Ok(Answer { knee, plateau })
    }

    fn curve(
        &self,
        name: &'static str,
        network: &Network,
        answer: Answer,
        loads: &[f64],
    ) -> Result<Curve, SaturationError> {
        let (saturated, (coverage, assignment)) = (network.saturated(), network.start());
        let model = Unsaturated::new(&network.scenario, &saturated, &coverage, &assignment);
        let solve = |load: f64| model.as_ref().ok()?.solve(load / network.offered_mbps());
        let points = in_order(loads, |&load_mbps| {
            let network = self.replicate("measuring the curves", &network.at(load_mbps))?;
            Ok(Point { load_mbps, network, model: solve(load_mbps) })
        })?;
        let highest = loads.last().copied().unwrap_or(0.0);
        let grid = (1..=MODEL_POINTS).map(|index| highest * f64::from(index) / f64::from(MODEL_POINTS));
        let line = grid.filter_map(|load| Some((load, solve(load)?))).collect();
        let long_answer = self.long_answer(network, answer)?;
        Ok(Curve { name, answer, long_answer, bianchi: predict(&saturated), points, model: model.map(|_| line) })
    }
}

fn replications(scenario: &Scenario) -> Vec<u32> {
    (0..scenario.run.replications).collect()
}

fn keeps_up(network: &Figures) -> bool {
    let count = |name| network.value(name).unwrap_or(0.0);
    let offered = count("packets.offered");
    offered >= FEWEST_PACKETS && count("packets.dropped_queue") + count("packets.pending") <= BACKLOG_SHARE * offered
}

fn plateau(saturated: &Figures) -> Interval {
    Interval::of(saturated, "throughput_mbps").expect("every run has a throughput")
}

fn interval(estimate: Estimate) -> Interval {
    Interval::new(estimate).expect("a study has several replications")
}

#[cfg(test)]
mod tests;
