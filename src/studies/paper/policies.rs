//! Fig. 7, four policies against SNR, and Fig. 8, their network.

use serde_json::{Value, json};

use super::claim::highest;
use super::trials::{Bench, SNR_KEY, config, model_b, mpdu_bytes, with_figures};
use super::{Claim, Effort, Figure, Measured, Setting, Unit};
use crate::phy::log_sgn_per;
use crate::simulation::{RunError, run};
use crate::stats::{Estimate, Replication};
use crate::units::Db;

const CONFIG: (&str, &str) = config!("fig7-8.toml");
/// The name, the pairing and the allocation. The paper's own comes first.
const POLICIES: [[&str; 3]; 4] = [
    ["Optimal + PF", "optimal", "pf"],
    ["Greedy + PF", "greedy", "pf"],
    ["Greedy + RR", "greedy", "round-robin"],
    ["SLO", "optimal", "single-link"],
];
const GREEDY_PF: usize = 1;
const GREEDY_RR: usize = 2;
const SLO: usize = 3;
/// The iterations that the paper gives its controller to settle.
pub(super) const UNMEASURED_PERIODS: usize = 15;
/// An SNR is high if a link at the middle of the window loses no more than this.
const HIGH_SNR_PER: f64 = 0.1;
/// About a tenth of the plateau. Below it the network hardly works, and a gain would be a ratio of noise.
pub(super) const WORKING_MBPS: f64 = 20.0;

/// One MCS and SNR.
struct Point {
    mcs: f64,
    per: f64,
    /// For each policy, the throughput of each trial.
    throughputs: Vec<Vec<f64>>,
}

impl Point {
    fn gain(&self, policy: usize, baseline: usize) -> Option<Measured> {
        let ratio = Measured::ratio(&self.throughputs[policy], &self.throughputs[baseline]);
        let works = Measured::mean(self.throughputs[baseline].iter().copied())?.value >= WORKING_MBPS;
        ratio.filter(|_| works).map(Measured::as_gain)
    }

    fn is_high(&self) -> bool {
        self.per <= HIGH_SNR_PER
    }
}

pub(super) fn figure(effort: &Effort) -> Result<Figure, RunError> {
    let bench = Bench::new(CONFIG, "Fig. 7", effort);
    let (mut rows, mut grids) = (Vec::new(), Vec::new());
    for setting in Setting::ALL {
        let mut points = Vec::new();
        for mcs in bench.values("phy.mcs") {
            for snr_db in bench.values(SNR_KEY) {
                points.push(point(&bench, setting, mcs, snr_db, &mut rows)?);
            }
        }
        grids.push(points);
    }
    Ok(bench.figure(7, rows, claims(&grids)))
}

fn point(bench: &Bench, setting: Setting, mcs: f64, snr_db: f64, rows: &mut Vec<Value>) -> Result<Point, RunError> {
    let place = [setting.overrides(), vec![format!("phy.mcs={mcs}"), format!("{SNR_KEY}={snr_db}")]].concat();
    let given = bench.scenario(&place);
    let per = log_sgn_per(model_b(given.channels[1].width_mhz, 1), mcs as u8, Db(snr_db), mpdu_bytes(&given));
    let mut point = Point { mcs, per, throughputs: Vec::new() };
    for (index, [name, pairing, allocation]) in POLICIES.into_iter().enumerate() {
        let policy = [format!("controller.pairing={pairing}"), format!("controller.allocation={allocation}")];
        let scenario = bench.scenario(&[&place[..], &policy].concat());
        let trials = bench.trials(&scenario, Some(setting), |run| {
            let settled = |name| mean_after(UNMEASURED_PERIODS, run, name);
            (settled("throughput_mbps").unwrap_or(0.0), settled("failure_probability"))
        })?;
        point.throughputs.push(trials.iter().map(|trial| trial.0).collect());
        let figures = [
            ("throughput_mbps", Measured::mean(trials.iter().map(|trial| trial.0))),
            ("failure_probability", Measured::mean(trials.iter().filter_map(|trial| trial.1))),
            ("optimal_pf_gain_percent", point.gain(0, index).filter(|_| index > 0)),
        ];
        let row = json!({
            "setting": setting.name,
            "trials": trials.len(),
            "mcs": mcs as u8,
            "snr_db": snr_db,
            "per": per,
            "policy": name,
        });
        rows.push(with_figures(row, figures));
    }
    Ok(point)
}

/// The mean of a figure over the periods that follow the first `skipped`.
pub(super) fn mean_after(skipped: usize, run: &Replication, name: &str) -> Option<f64> {
    let periods = run.periods.iter().skip(skipped);
    periods.filter_map(|period| period.figures.value(name)).collect::<Estimate>().mean()
}

/// `grids` has the points of each setting.
fn claims(grids: &[Vec<Point>]) -> Vec<Claim> {
    let judge = |claim: Claim, figure: &dyn Fn(&[Point]) -> Option<Measured>| {
        claim.found(Setting::ALL.iter().zip(grids).map(|(setting, points)| (setting.label, figure(points))))
    };
    let best = |points: &[Point], baseline, counts: &dyn Fn(&Point) -> bool| {
        highest(points.iter().filter(|point| counts(point)).filter_map(|point| point.gain(0, baseline)), |gain| gain)
    };
    let positive = 0.0..=f64::INFINITY;
    vec![
        judge(Claim::gain("Largest gain of optimal + PF over greedy + PF, at high SNR", 27.84), &|points| {
            best(points, GREEDY_PF, &Point::is_high)
        }),
        judge(Claim::gain("Largest gain of optimal + PF over greedy + RR, at high SNR", 45.07), &|points| {
            best(points, GREEDY_RR, &Point::is_high)
        }),
        judge(Claim::gain("Largest gain over either greedy policy, at any SNR (section I-A)", 32.0), &|points| {
            let gains = [GREEDY_PF, GREEDY_RR].map(|baseline| best(points, baseline, &|_| true));
            highest(gains.into_iter().flatten(), |gain| gain)
        }),
        judge(
            Claim::new("Largest gap between optimal and greedy, at low SNR", "similar", Unit::Percent, -5.0..=5.0),
            &|points| {
                let low = points.iter().filter(|point| !point.is_high());
                highest(low.filter_map(|point| point.gain(0, GREEDY_PF)), f64::abs)
            },
        ),
        judge(
            Claim::new("Largest gain over greedy + PF, MCS 9 less MCS 3", "above 0", Unit::Percent, positive.clone()),
            &|points| {
                let at = |mcs| best(points, GREEDY_PF, &|point| point.mcs == mcs);
                at(9.0)?.minus(at(3.0)?)
            },
        ),
        judge(
            Claim::new("Least gain of optimal + PF over SLO, at high SNR", "above 0", Unit::Percent, positive),
            &|points| {
                let high = points.iter().filter(|point| point.is_high());
                highest(high.filter_map(|point| point.gain(0, SLO)), |gain| -gain)
            },
        ),
    ]
}

/// The first trial of the scenario as its file states it.
pub(super) fn network(effort: &Effort) -> Result<Figure, RunError> {
    let bench = Bench::new(CONFIG, "Fig. 8", effort);
    let results = run(&Setting::TABLE.draw(&bench.scenario(&["run.replications=1".into()]), 0))?;
    Ok(Figure { network: Some(Box::new(results)), trials: 1, ..bench.figure(8, Vec::new(), Vec::new()) })
}
