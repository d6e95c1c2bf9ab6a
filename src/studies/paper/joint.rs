//! Fig. 11: the joint Problem 1 against the two-step solution, in what they deliver and in run time.

use std::time::Instant;

use serde_json::json;

use super::claim::highest;
use super::policies::{UNMEASURED_PERIODS, WORKING_MBPS, mean_after};
use super::trials::{Bench, SNR_KEY, config, with_figures};
use super::{Claim, Effort, Figure, Measured, Setting, Unit};
use crate::controller::{ControlError, Controller};
use crate::random::Seed;
use crate::scenario::{Pairing, Scenario};
use crate::simulation::RunError;
use crate::simulation::start::start;

const STATIONS: [usize; 8] = [2, 4, 6, 8, 10, 12, 16, 20];
/// Each method's name, and its `pairing`. The paper's own two-step solution uses an LP solver.
const METHODS: [(&str, &str); 5] = [
    ("Two-step", "optimal"),
    ("Two-step by LP", "lp"),
    ("Convex relaxation", "relaxed"),
    ("Exact MILP", "joint"),
    ("Brute force", "exhaustive"),
];
const TWO_STEP: usize = 0;
const LP: usize = 1;
const RELAXED: usize = 2;
const BRUTE_FORCE: usize = 4;
/// A joint method needs no iterations: one period to start, and one to measure.
const JOINT_RUN: [&str; 2] = ["controller.period_s=0.1", "run.duration_s=0.2"];

/// The trials of one method on one network.
struct Cell {
    snr_db: f64,
    stations: usize,
    method: usize,
    objectives_mbps: Vec<f64>,
    times_ms: Vec<f64>,
    throughputs_mbps: Vec<f64>,
}

type Quantity = fn(&Cell) -> &[f64];

pub(super) fn figure(effort: &Effort) -> Result<Figure, RunError> {
    let bench = Bench::new(config!("fig11.toml"), "Fig. 11", effort);
    let snrs_db = bench.values(SNR_KEY);
    let mut cells = Vec::new();
    for &snr_db in &snrs_db {
        for (stations, method) in STATIONS.into_iter().flat_map(|it| (0..METHODS.len()).map(move |method| (it, method)))
        {
            cells.extend(Cell::run(&bench, snr_db, stations, method)?);
        }
    }
    let row = |cell: &Cell| {
        let mean = |samples: &[f64]| Measured::mean(samples.iter().copied());
        let figures = [
            ("objective_mbps", mean(&cell.objectives_mbps)),
            ("throughput_mbps", mean(&cell.throughputs_mbps)),
            ("decision_ms", mean(&cell.times_ms)),
        ];
        with_figures(
            json!({ "snr_db": cell.snr_db, "stations": cell.stations, "method": METHODS[cell.method].0 }),
            figures,
        )
    };
    Ok(bench.figure(11, cells.iter().map(row).collect(), claims(&cells, &snrs_db)))
}

impl Cell {
    /// `None` if the method refuses so large a network, or this build lacks its solver.
    fn run(bench: &Bench, snr_db: f64, stations: usize, method: usize) -> Result<Option<Self>, RunError> {
        let mut overrides = vec![
            format!("{SNR_KEY}={snr_db}"),
            format!("controller.pairing={}", METHODS[method].1),
            format!("aps.ap.max_stations={}", stations / 2),
        ];
        for (index, group) in ["single", "dual", "triple"].into_iter().enumerate() {
            overrides.push(format!("stations.{group}.count={}", (stations + 2 - index) / 3));
        }
        let is_joint = matches!(bench.scenario(&overrides).controller.map(|it| it.pairing), Some(Pairing::Joint(_)));
        overrides.extend(JOINT_RUN.into_iter().filter(|_| is_joint).map(String::from));
        let (scenario, iterations) = (bench.scenario(&overrides), if is_joint { 1 } else { UNMEASURED_PERIODS });

        // One at a time, so that no solve is timed while it waits for another.
        let solved = (0..scenario.run.replications).map(|trial| solve(&scenario, trial, iterations));
        let (mut objectives_mbps, times_ms): (Vec<f64>, _) = match solved.collect() {
            Ok(solved) => solved,
            Err(ControlError::TooLarge(_) | ControlError::NoSolver(_)) => return Ok(None),
            Err(error) => return Err(RunError::controller(error)),
        };
        let throughputs_mbps = bench.trials(&scenario, Some(Setting::TABLE), |run| {
            mean_after(iterations, run, "throughput_mbps").unwrap_or(0.0)
        })?;
        // The controller rates no link at quite zero, so a dead network's objective shows only that floor.
        if throughputs_mbps.iter().all(|&mbps| mbps < WORKING_MBPS) {
            objectives_mbps.clear();
        }
        Ok(Some(Self { snr_db, stations, method, objectives_mbps, times_ms, throughputs_mbps }))
    }
}

/// Problem 1's objective after some iterations on the analytical rates, and the time of the first in ms.
fn solve(scenario: &Scenario, trial: u32, iterations: usize) -> Result<(f64, f64), ControlError> {
    let (scenario, seed) = (Setting::TABLE.draw(scenario, trial), Seed { seed: scenario.run.seed, replication: trial });
    let (coverage, first) = start(&scenario, trial);
    let settings = scenario.controller.as_ref().expect("the scenario has a controller");
    let mut controller = Controller::new(settings, &scenario, &coverage, seed)?;
    let rates = controller.with_situation(&first, |situation| situation.rates.clone());
    let started = Instant::now();
    let mut assignment = controller.decide_from(&rates, &first)?;
    let time_ms = started.elapsed().as_secs_f64() * 1e3;
    for _ in 1..iterations {
        assignment = controller.decide_from(&rates, &assignment)?;
    }
    Ok((rates.total(&assignment).0, time_ms))
}

fn claims(cells: &[Cell], snrs_db: &[f64]) -> Vec<Claim> {
    let find = |snr_db: f64, stations: usize, method: usize| {
        cells.iter().find(|cell| (cell.snr_db, cell.stations, cell.method) == (snr_db, stations, method))
    };
    let judge = |claim: Claim, figure: &dyn Fn(f64) -> Option<Measured>| {
        claim.found(snrs_db.iter().map(|&snr_db| (format!("{} to {} dB", snr_db - 1.5, snr_db + 1.5), figure(snr_db))))
    };
    // The paper's brute force ends at 8 stations.
    let ratio = |snr_db, method, baseline, quantity: Quantity| {
        Measured::ratio(quantity(find(snr_db, 8, method)?), quantity(find(snr_db, 8, baseline)?))
    };
    let marginal = |statement: &str, method, quantity: Quantity| {
        let claim = Claim::new(format!("{statement}, 8 stations"), "marginal", Unit::Percent, 0.0..=10.0);
        judge(claim, &|snr_db| ratio(snr_db, method, TWO_STEP, quantity).map(Measured::as_gain))
    };
    let times: Quantity = |cell| &cell.times_ms;
    let slower = |claim, baseline| judge(claim, &|snr_db| ratio(snr_db, RELAXED, baseline, times));
    let orders = |statement| Claim::new(statement, "almost 100", Unit::Ratio, 30.0..=300.0);
    let growth = "Run time of brute force, 10 stations over 6";
    vec![
        judge(Claim::context("Highest simulated throughput of the two-step solution", Unit::Mbps), &|snr_db| {
            let mean = |stations| Measured::mean(find(snr_db, stations, TWO_STEP)?.throughputs_mbps.iter().copied());
            highest(STATIONS.into_iter().filter_map(mean), |mbps| mbps)
        }),
        marginal("Gain of brute force in Problem 1's objective", BRUTE_FORCE, |cell| &cell.objectives_mbps),
        marginal("Gain of the relaxation in Problem 1's objective", RELAXED, |cell| &cell.objectives_mbps),
        marginal("Gain of brute force in simulated throughput", BRUTE_FORCE, |cell| &cell.throughputs_mbps),
        slower(orders("Run time of the relaxation over two-step by LP, 8 stations"), LP),
        slower(orders("Run time of the relaxation over two-step by flow, 8 stations"), TWO_STEP),
        // At least a doubling for each station.
        judge(Claim::new(growth, "exponential", Unit::Ratio, 16.0..=f64::INFINITY), &|snr_db| {
            Measured::ratio(times(find(snr_db, 10, BRUTE_FORCE)?), times(find(snr_db, 6, BRUTE_FORCE)?))
        }),
    ]
}
