//! What a saturation study finds.

use crate::analytic::{LoadPrediction, NotApplicable, Prediction};
use crate::scenario::Scenario;
use crate::stats::{Entry, Estimate, Figures};

/// The queues keep up while at most this share of a run's packets overflows them or is left in them.
pub const BACKLOG_SHARE: f64 = 0.01;
/// How many times longer the runs of the check are.
pub const LONGER: u32 = 10;
/// An answer holds if the check moves it by no more than this share.
pub const HOLDS_WITHIN: f64 = 0.02;
/// The model's delay is judged up to this share of the knee. Nearer to it, delay hangs on the run length.
pub const DELAY_JUDGED_UP_TO: f64 = 0.8;

#[derive(Debug)]
pub struct Saturation {
    /// As it was given.
    pub scenario: Scenario,
    pub duration_s: f64,
    pub replications: u32,
    /// The mean packet rate of a flow, for each Mb/s of load.
    pub packets_per_s_per_mbps: f64,
    /// The choices that the study made, as sentences.
    pub notes: Vec<String>,
    /// Single-link, then multi-link if the scenario has it. All have points at the same loads.
    pub curves: Vec<Curve>,
}

#[derive(Debug)]
pub struct Curve {
    pub name: &'static str,
    pub answer: Answer,
    /// From runs that are [`LONGER`] times as long.
    pub long_answer: Answer,
    pub bianchi: Result<Prediction, NotApplicable>,
    pub points: Vec<Point>,
    /// The unsaturated model on a fine grid of loads, in Mb/s.
    pub model: Result<Vec<(f64, LoadPrediction)>, NotApplicable>,
}

/// In Mb/s.
#[derive(Clone, Copy, Debug)]
pub struct Answer {
    /// Offered load. `None` if some replication has no knee.
    pub knee: Option<Interval>,
    /// Throughput.
    pub plateau: Interval,
}

#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub mean: f64,
    pub ci95: f64,
}

impl Interval {
    /// `None` with fewer than two samples.
    pub(super) fn new(estimate: Estimate) -> Option<Self> {
        Some(Self { mean: estimate.mean()?, ci95: estimate.ci95()? })
    }

    pub fn of(figures: &Figures, name: &str) -> Option<Self> {
        let Entry::Figure(estimate) = figures.get(name)? else { return None };
        Self::new(estimate)
    }
}

#[derive(Debug)]
pub struct Point {
    pub load_mbps: f64,
    pub network: Figures,
    pub model: Option<LoadPrediction>,
}

impl Curve {
    /// How far the longer runs move the knee, as a share of it.
    pub fn knee_shift(&self) -> Option<f64> {
        Some(self.long_answer.knee?.mean / self.answer.knee?.mean - 1.0)
    }

    pub fn plateau_shift(&self) -> f64 {
        self.long_answer.plateau.mean / self.answer.plateau.mean - 1.0
    }

    /// Whether the longer runs give the same knee and plateau.
    pub fn holds(&self) -> bool {
        self.knee_shift().is_some_and(|shift| shift.abs().max(self.plateau_shift().abs()) <= HOLDS_WITHIN)
    }

    /// Whether even the longer runs keep up with clearly more than a saturated network delivers.
    pub fn knee_above_plateau(&self) -> bool {
        let Answer { knee, plateau } = self.long_answer;
        let most = (plateau.mean + plateau.ci95) * (1.0 + HOLDS_WITHIN);
        knee.is_some_and(|knee| (knee.mean - knee.ci95) * (1.0 - BACKLOG_SHARE) > most)
    }

    /// The model's largest error in throughput, as a signed share of the simulated figure.
    pub fn model_throughput_error(&self) -> Option<f64> {
        self.model_error(f64::INFINITY, "throughput_mbps", |model| model.throughput_mbps)
    }

    pub fn model_delay_error(&self) -> Option<f64> {
        self.model_error(DELAY_JUDGED_UP_TO * self.answer.knee?.mean, "delay_mean_us", |model| model.delay_mean_us)
    }

    fn model_error(&self, up_to_mbps: f64, name: &str, figure: fn(LoadPrediction) -> f64) -> Option<f64> {
        // Loads are rounded, and the one that stands for the limit belongs below it.
        let points = self.points.iter().filter(|point| point.load_mbps <= up_to_mbps * 1.005);
        let errors = points.filter_map(|point| Some(figure(point.model?) / point.network.value(name)? - 1.0));
        errors.filter(|error| error.is_finite()).max_by(|a, b| a.abs().total_cmp(&b.abs()))
    }
}
