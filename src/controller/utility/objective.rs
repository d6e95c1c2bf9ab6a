//! What a plan is worth.

use super::handovers::RecentHandovers;
use super::plan::{Place, Plan};
use crate::scenario;

/// Added to every throughput, so that a station that gets nothing has a finite utility.
const FLOOR_MBPS: f64 = 0.01;

/// A handover must pay for itself within this many periods.
const HORIZON_PERIODS: f64 = 4.0;

/// Each recent handover of a station makes its next one this many times as dear.
const RELUCTANCE: f64 = 3.0;

/// The alpha-fair sum of the stations' throughputs, less the cost of change.
pub struct Objective {
    alpha: f64,
    present: Plan,
    /// The share of its throughput that counts for a station that changes AP, and for one that changes channels.
    after_handover: Vec<f64>,
    after_retuning: f64,
}

impl Objective {
    pub fn new(settings: &scenario::Controller, present: Plan, recent_handovers: &RecentHandovers) -> Self {
        let on_air = 1.0 - settings.handover.as_s() / (HORIZON_PERIODS * settings.period.as_s());
        let first = on_air.max(0.0) / (1.0 + settings.margin);
        Self {
            alpha: settings.alpha,
            present,
            after_handover: recent_handovers.0.iter().map(|&recent| first.powf(RELUCTANCE.powf(recent))).collect(),
            after_retuning: 1.0 / (1.0 + settings.margin / 2.0),
        }
    }

    pub fn total(&self, plan: &[Option<Place>], mbps: &[f64]) -> f64 {
        plan.iter().zip(mbps).enumerate().map(|(station, (&place, &mbps))| self.worth(station, place, mbps)).sum()
    }

    pub fn worth(&self, station: usize, place: Option<Place>, mbps: f64) -> f64 {
        let kept = match self.present[station].zip(place) {
            Some((old, new)) if old.ap != new.ap => self.after_handover[station],
            Some((old, new)) if old != new => self.after_retuning,
            _ => 1.0,
        };
        // The floor pays too, or a station with no throughput would move for nothing.
        let counted = (mbps + FLOOR_MBPS) * kept.max(1e-9);
        if self.alpha == 1.0 { counted.ln() } else { counted.powf(1.0 - self.alpha) / (1.0 - self.alpha) }
    }

    /// The worth of one more Mb/s to a station that has `mbps`.
    pub fn slope(&self, mbps: f64) -> f64 {
        (mbps + FLOOR_MBPS).powf(-self.alpha)
    }
}
