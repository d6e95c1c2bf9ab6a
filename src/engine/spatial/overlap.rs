//! Intervals that overlap in time: exchanges on one channel, and interference on one frame.

use std::collections::VecDeque;

use crate::units::Time;

/// Measures the union of intervals that are added in order of their ends.
#[derive(Default)]
pub struct Union {
    /// Disjoint and in order.
    recent: VecDeque<(Time, Time)>,
}

/// More than fit into the longest exchange, so no new interval reaches one that was forgotten.
const REMEMBERED: usize = 4096;

impl Union {
    /// Adds an interval that ends no sooner than the others, and gives how much of it is new.
    pub fn add(&mut self, start: Time, end: Time) -> Time {
        let (mut first, mut covered) = (start, Time::ZERO);
        while let Some((earlier_start, earlier_end)) = self.recent.pop_back_if(|earlier| earlier.1 >= start) {
            first = first.min(earlier_start);
            covered += earlier_end - earlier_start;
        }
        if self.recent.len() == REMEMBERED {
            self.recent.pop_front();
        }
        self.recent.push_back((first, end));
        end - first - covered
    }
}

/// The interference at the addressee of an A-MPDU, each level with the time from which it holds.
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
