//! Running the replications of a scenario in parallel, and combining them.

use std::sync::Mutex;

use rayon::prelude::*;

use super::start::start;
use super::{OnFrames, RunError, Simulation};
use crate::analytic::{self, NotApplicable, Prediction};
use crate::phy;
use crate::random::Seed;
use crate::scenario::{Point, Scenario};
use crate::stats::Replication;

/// The stations and periods whose results a thread may hold between two folds: about 10 MB.
const ROWS_PER_THREAD: usize = 4096;
const MOST_REPLICATIONS_PER_THREAD: usize = 16;

/// The results of a scenario, over all of its replications.
#[derive(Debug)]
pub struct Results {
    pub(crate) scenario: Scenario,
    pub(crate) combined: Replication,
    /// In the first replication, and in the order of [`Scenario::nodes`].
    pub(crate) positions: Vec<Option<Point>>,
    pub(crate) prediction: Result<Prediction, NotApplicable>,
    /// Whether a user's policy decided, and not the one that the scenario names.
    pub(crate) own_policy: bool,
}

impl Results {
    /// `first` is the index of the first replication in `combined`.
    pub(super) fn new(scenario: &Scenario, first: u32, combined: Replication) -> Self {
        let positions = phy::positions(scenario, Seed { seed: scenario.run.seed, replication: first });
        Self { scenario: scenario.clone(), combined, positions, prediction: predict(scenario), own_policy: false }
    }

    pub(super) fn under_own_policy(self) -> Self {
        let reason = "the model needs a fixed assignment, and a policy of your own can move any station";
        Self { prediction: Err(NotApplicable(reason.into())), own_policy: true, ..self }
    }
}

/// Simulates every replication of a scenario, on the current rayon pool.
///
/// The results do not depend on the number of threads.
pub fn run(scenario: &Scenario) -> Result<Results, RunError> {
    run_observed(scenario, None, || (), |_, _| Ok(()))
}

/// Like [`run`], with a view of its progress.
///
/// `on_frames` gets the frames of the first replication. `on_finished` is called as each replication
/// ends, in any order, and `on_results` later, in order.
pub fn run_observed<E: From<RunError>>(
    scenario: &Scenario,
    on_frames: Option<OnFrames>,
    on_finished: impl Fn() + Sync,
    on_results: impl FnMut(u32, &Replication) -> Result<(), E>,
) -> Result<Results, E> {
    let on_frames = Mutex::new(on_frames);
    let replicate = |index: u32| {
        let sink = if index == 0 { on_frames.lock().expect("it is locked only here").take() } else { None };
        let results = Simulation::new(scenario, index)?.run(sink);
        on_finished();
        results
    };
    Ok(Results::new(scenario, 0, combine(scenario, replicate, on_results)?))
}

/// Runs `replicate` for each replication in parallel, and folds the results in order.
pub(super) fn combine<E: From<RunError>>(
    scenario: &Scenario,
    replicate: impl Fn(u32) -> Result<Replication, RunError> + Sync,
    mut on_results: impl FnMut(u32, &Replication) -> Result<(), E>,
) -> Result<Replication, E> {
    let count = scenario.run.replications;
    let mut combined: Option<Replication> = None;
    let mut next = 0;
    while next < count {
        let batch: Vec<Result<Replication, RunError>> = if count == 1 {
            // Starting the threads would cost more than a short run.
            vec![replicate(0)]
        } else {
            let size = (count - next).min(batch_size(scenario));
            (next..next + size).into_par_iter().with_max_len(1).map(&replicate).collect()
        };
        // Floating-point sums depend on their order, so fold one by one, whatever the batches were.
        for results in batch {
            let results = results?;
            on_results(next, &results)?;
            match &mut combined {
                Some(combined) => combined.absorb(&results),
                None => combined = Some(results),
            }
            next += 1;
        }
    }
    Ok(combined.expect("a scenario has at least one replication"))
}

/// Long batches keep the threads busy, and short ones bound the memory of large results.
fn batch_size(scenario: &Scenario) -> u32 {
    let periods = scenario.controller.as_ref().map_or(0, |controller| scenario.run.duration.0 / controller.period.0);
    let rows = 1 + scenario.stations.len() + periods as usize;
    ((ROWS_PER_THREAD / rows).clamp(1, MOST_REPLICATIONS_PER_THREAD) * rayon::current_num_threads()) as u32
}

/// Bianchi's answer for the network as it starts. It is refused if replications differ in their signal levels.
pub fn predict(scenario: &Scenario) -> Result<Prediction, NotApplicable> {
    let (coverage, assignment) = start(scenario, 0);
    analytic::predict(scenario, &coverage, &assignment)
}
