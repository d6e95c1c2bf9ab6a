//! Which stations have lately been handed over. Predictions that keep moving a station are evidently weak.

use super::plan::Plan;

/// A handover counts half after this many decisions.
const HALF_LIFE_PERIODS: f64 = 32.0;

/// For each station, the handovers that the search chose for it, fading with age.
pub struct RecentHandovers(pub Vec<f64>);

impl RecentHandovers {
    /// A handover that was forced, in going from `present` to `start`, begins a new count.
    pub fn record(&mut self, present: &Plan, start: &Plan, chosen: &Plan) {
        let kept = (-1.0 / HALF_LIFE_PERIODS).exp2();
        for (station, count) in self.0.iter_mut().enumerate() {
            let [before, forced, after] = [present, start, chosen].map(|plan| plan[station].map(|place| place.ap));
            *count = if before == forced { *count * kept + f64::from(after != before) } else { 0.0 };
        }
    }
}
