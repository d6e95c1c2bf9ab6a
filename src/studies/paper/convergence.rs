//! Fig. 9 and 10: the fairness ratio and the rate per link by iteration, from what the MAC delivered.

use std::ops::Range;

use rand::RngExt;
use serde_json::{Value, json};

use super::claim::{about, highest};
use super::trials::{Bench, config, with_figures};
use super::{Claim, Effort, Figure, Measured, Setting, Unit};
use crate::random::Seed;
use crate::simulation::RunError;
use crate::stats::Replication;

const SETTINGS: [Setting; 2] = [Setting::TABLE, Setting::PRINTED];
const ALLOCATIONS: [(&str, &str); 2] = [("PF", "pf"), ("RR", "round-robin-weighted")];
const PF: usize = 0;
const RR: usize = 1;
const CHANNELS: usize = 3;
/// The paper's T.
const WINDOW: f64 = 100.0;
/// A series has settled once it stays within this share of its final level.
const SETTLED_WITHIN: f64 = 0.05;
/// The final level is the mean of this many iterations.
const FINAL_ITERATIONS: usize = 10;
const RESAMPLES: usize = 400;
/// With fewer, a bootstrap interval is far too narrow.
const FEWEST_TRIALS_TO_RESAMPLE: usize = 10;
/// For each channel, PF's gain in rate at MCS 9 and at MCS 6, in percent (section III-C).
const RATE_GAINS: [(u8, [f64; CHANNELS]); 2] = [(9, [11.4, 9.8, 18.5]), (6, [71.8, 3.2, 30.7])];

/// One channel in one iteration.
#[derive(Clone, Copy, Default)]
struct Sample {
    links: f64,
    throughput_mbps: f64,
    rate_mbps: f64,
    ratio: f64,
}

type Quantity = fn(&Sample) -> f64;
const RATE: Quantity = |sample| sample.rate_mbps;
const RATIO: Quantity = |sample| sample.ratio;

struct Trial {
    iterations: Vec<[Sample; CHANNELS]>,
    /// Of the whole run: throughput, Jain's index and the geometric mean.
    network: [f64; 3],
}

/// Both allocations in one setting.
struct Study {
    setting: Setting,
    trials: [Vec<Trial>; 2],
    /// The iterations before the drop, and those after it.
    phases: [Range<usize>; 2],
}

impl Trial {
    fn new(run: &Replication) -> Self {
        let sample = |figures: &crate::stats::Figures| {
            let [links, throughput_mbps] = ["links", "throughput_mbps"].map(|it| figures.value(it).unwrap_or(0.0));
            Sample { links, throughput_mbps, rate_mbps: throughput_mbps / links.max(1.0), ratio: 0.0 }
        };
        let samples = run.periods.iter().map(|period| std::array::from_fn(|index| sample(&period.channels[index])));
        let mut iterations: Vec<_> = samples.collect();
        fill_ratios(&mut iterations);
        let names = ["throughput_mbps", "jain_index", "geometric_mean_mbps"];
        Self { iterations, network: names.map(|name| run.network.value(name).unwrap_or(0.0)) }
    }

    fn final_level(&self, phase: &Range<usize>, channel: usize, quantity: Quantity) -> f64 {
        final_level(&self.iterations[phase.clone()].iter().map(|it| quantity(&it[channel])).collect::<Vec<_>>())
    }
}

/// Eq. 44. Phi starts equal on all channels, and takes one step of Eq. 35 for each link of an iteration.
fn fill_ratios(iterations: &mut [[Sample; CHANNELS]]) {
    let mut averages = [iterations[0].iter().map(RATE).sum::<f64>() / CHANNELS as f64; CHANNELS];
    for channels in iterations {
        let kept = (1.0 - 1.0 / WINDOW).powf(channels.iter().map(|sample| sample.links).sum());
        for (sample, average) in channels.iter_mut().zip(&mut averages) {
            *average = kept * *average + (1.0 - kept) * sample.rate_mbps;
            sample.ratio = sample.rate_mbps / *average;
        }
    }
}

fn final_level(series: &[f64]) -> f64 {
    series.iter().rev().take(FINAL_ITERATIONS).sum::<f64>() / FINAL_ITERATIONS as f64
}

/// How many iterations pass before the series stays near its final level.
fn settling(series: &[f64]) -> usize {
    let level = final_level(series);
    series.iter().rposition(|value| (value - level).abs() > SETTLED_WITHIN * level).map_or(0, |last| last + 1)
}

impl Study {
    fn run(bench: &Bench, setting: Setting, rows: &mut [Vec<Value>; 2]) -> Result<Self, RunError> {
        let given = bench.scenario(&setting.overrides());
        let period = given.controller.as_ref().expect("the scenario has a controller").period;
        let [drop, end] = [given.changes[0].at, given.run.duration].map(|time| (time.0 / period.0) as usize);
        let mut all = [Vec::new(), Vec::new()];
        for (trials, (name, allocation)) in all.iter_mut().zip(ALLOCATIONS) {
            let overrides = [setting.overrides(), vec![format!("controller.allocation={allocation}")]].concat();
            *trials = bench.trials(&bench.scenario(&overrides), Some(setting), Trial::new)?;
            for (channel, iteration) in (0..CHANNELS).flat_map(|channel| (0..end).map(move |it| (channel, it))) {
                let mean = |quantity: Quantity| {
                    Measured::mean(trials.iter().map(|trial| quantity(&trial.iterations[iteration][channel])))
                };
                let row = json!({
                    "setting": setting.name,
                    "trials": trials.len(),
                    "allocation": name,
                    "width_mhz": given.channels[channel].width_mhz,
                    "iteration": iteration,
                    "mcs": RATE_GAINS[usize::from(iteration >= drop)].0,
                });
                rows[0].push(with_figures(row.clone(), [("fairness_ratio", mean(RATIO))]));
                let (links, total) = (mean(|sample| sample.links), mean(|sample| sample.throughput_mbps));
                let figures = [("rate_per_link_mbps", mean(RATE)), ("links", links), ("throughput_mbps", total)];
                rows[1].push(with_figures(row, figures));
            }
        }
        Ok(Self { setting, trials: all, phases: [0..drop, drop..end] })
    }

    /// The iterations until every channel's mean over the trials has settled, with a bootstrap interval.
    fn settles(&self, allocation: usize, phase: usize, quantity: Quantity) -> Option<Measured> {
        let trials = &self.trials[allocation];
        let of = |chosen: &[&Trial]| {
            let total = |at: usize, channel: usize| chosen.iter().map(|it| quantity(&it.iterations[at][channel])).sum();
            let series = |channel| self.phases[phase].clone().map(|at| total(at, channel)).collect::<Vec<f64>>();
            (0..CHANNELS).map(|channel| settling(&series(channel))).max().unwrap_or(0) as f64
        };
        let interval = (trials.len() >= FEWEST_TRIALS_TO_RESAMPLE).then(|| {
            let mut generator = Seed { seed: 0, replication: 0 }.stream(&["bootstrap"]);
            let mut pick = || &trials[generator.random_range(0..trials.len())];
            let mut counts: Vec<f64> =
                (0..RESAMPLES).map(|_| of(&trials.iter().map(|_| pick()).collect::<Vec<_>>())).collect();
            counts.sort_by(f64::total_cmp);
            [counts[RESAMPLES / 40], counts[RESAMPLES - 1 - RESAMPLES / 40]]
        });
        Some(Measured { value: of(&trials.iter().collect::<Vec<_>>()), interval })
    }

    /// The final fairness ratio that is furthest from 1.
    fn worst_ratio(&self, allocation: usize) -> Option<Measured> {
        let level = |channel| {
            Measured::mean(self.trials[allocation].iter().map(|it| it.final_level(&self.phases[0], channel, RATIO)))
        };
        highest((0..CHANNELS).filter_map(level), |ratio| (ratio - 1.0).abs())
    }

    fn gain(&self, figure: impl Fn(&Trial) -> f64) -> Option<Measured> {
        let [ours, baseline] = self.trials.each_ref().map(|trials| trials.iter().map(&figure).collect::<Vec<_>>());
        Measured::ratio(&ours, &baseline).map(Measured::as_gain)
    }
}

pub(super) fn figures(effort: &Effort) -> Result<[Figure; 2], RunError> {
    let bench = Bench::new(config!("fig9-10.toml"), "Fig. 9 and 10", effort);
    let mut rows = [Vec::new(), Vec::new()];
    let studies = SETTINGS.iter().map(|&setting| Study::run(&bench, setting, &mut rows));
    let studies = studies.collect::<Result<Vec<_>, _>>()?;
    let [ratios, rates] = rows;
    Ok([bench.figure(9, ratios, fairness_claims(&studies)), bench.figure(10, rates, rate_claims(&studies))])
}

fn judge(studies: &[Study], claim: Claim, figure: impl Fn(&Study) -> Option<Measured>) -> Claim {
    claim.found(studies.iter().map(|study| (study.setting.label, figure(study))))
}

fn fairness_claims(studies: &[Study]) -> Vec<Claim> {
    let count = |statement, paper, accepted| Claim::new(statement, paper, Unit::Count, accepted);
    let settles = |claim, allocation, phase| judge(studies, claim, |study| study.settles(allocation, phase, RATIO));
    let similar = Claim::new("PF's final ratio furthest from 1", "all alike", Unit::Ratio, 0.95..=1.05);
    let different = |claim| {
        judge(studies, claim, |study| {
            let ratio = study.worst_ratio(RR)?;
            Measured::new(100.0 * (ratio.value - 1.0).abs(), ratio.ci95().map(|half| 100.0 * half))
        })
    };
    let mut claims = vec![
        settles(count("Iterations for PF's fairness ratio to settle", "within 10", 0.0..=10.0), PF, 0),
        settles(count("Iterations for PF's ratio to return after the drop", "within 20", 0.0..=20.0), PF, 1),
        settles(count("Iterations for RR's fairness ratio to settle", "very slow", 20.0..=f64::INFINITY), RR, 0),
        judge(studies, similar, |study| study.worst_ratio(PF)),
        different(Claim::new("RR's final ratios: largest gap from 1", "unlike", Unit::Percent, 5.0..=f64::INFINITY)),
    ];
    for (index, name, unit) in [(1, "Jain's index", Unit::Ratio), (2, "Geometric mean", Unit::Mbps)] {
        for (allocation, (policy, _)) in ALLOCATIONS.into_iter().enumerate() {
            let claim = Claim::context(format!("{name} of station throughput, {policy}"), unit);
            let mean = |study: &Study| Measured::mean(study.trials[allocation].iter().map(|it| it.network[index]));
            claims.push(judge(studies, claim, mean));
        }
    }
    claims
}

fn rate_claims(studies: &[Study]) -> Vec<Claim> {
    let settles = |statement, paper, accepted, allocation| {
        judge(studies, Claim::new(statement, paper, Unit::Count, accepted), |it| it.settles(allocation, 0, RATE))
    };
    let total = Claim::new("Gain of PF over RR in network throughput", "above 0", Unit::Percent, 0.0..=f64::INFINITY);
    let mut claims = vec![
        settles("Iterations for PF's rates to settle", "under 15", 0.0..=14.0, PF),
        settles("Iterations for RR's rates to settle", "about 2000", about(2000.0), RR),
        judge(studies, total, |study| study.gain(|trial| trial.network[0])),
    ];
    for (phase, (mcs, gains)) in RATE_GAINS.into_iter().enumerate() {
        for (channel, (band, gain)) in ["2.4", "5", "6"].into_iter().zip(gains).enumerate() {
            let claim = Claim::gain(format!("Gain of PF over RR in rate per link, {band} GHz, MCS {mcs}"), gain);
            let gain = |study: &Study| study.gain(|trial| trial.final_level(&study.phases[phase], channel, RATE));
            claims.push(judge(studies, claim, gain));
        }
    }
    claims
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_but_unequal_allocation_has_ratios_that_tend_to_one() {
        let steady = [1.0, 2.0, 6.0].map(|rate_mbps| Sample { links: 10.0, rate_mbps, ..Sample::default() });
        let mut iterations = vec![steady; 40];
        fill_ratios(&mut iterations);
        // Phi starts at 3, and after n iterations of 30 links it is rate + (3 - rate) x 0.99^(30 n).
        let slowest: Vec<f64> = iterations.iter().map(|channels| channels[0].ratio).collect();
        assert!((slowest[0] - 1.0 / (1.0 + 2.0 * 0.7397)).abs() < 1e-4);
        assert!(iterations[39].iter().all(|sample| (sample.ratio - 1.0).abs() < 1e-4));
        // 2 x 0.7397^n is under 1 / 0.95 - 1 from n = 13, which is the iteration after the first 12.
        assert_eq!(settling(&slowest), 12);
    }

    #[test]
    fn a_late_excursion_counts_as_unsettled() {
        let mut series = [1.0; 40];
        assert_eq!(settling(&series), 0);
        series[24] = 1.06;
        assert_eq!(settling(&series), 25);
    }
}
