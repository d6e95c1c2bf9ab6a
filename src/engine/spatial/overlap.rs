//! The interference that overlaps one frame.

use crate::units::Time;

/// The interference at the addressee of a frame, each level with the time from which it holds.
#[derive(Default)]
pub struct Levels(Vec<(Time, f64)>);

impl Levels {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn note(&mut self, now: Time, level: f64) {
        if self.0.last().map_or(0.0, |last| last.1) != level {
            self.0.push((now, level));
        }
    }

    /// The highest level in `from..to`.
    pub fn peak(&self, from: Time, to: Time) -> f64 {
        let first = self.0.partition_point(|&(since, _)| since <= from).saturating_sub(1);
        self.0[first..].iter().take_while(|&&(since, _)| since < to).fold(0.0, |peak, &(_, level)| peak.max(level))
    }
}
