//! The time that overlapping intervals cover.

use std::collections::VecDeque;

use crate::units::Time;

/// Measures the union of intervals that are added roughly in order of time.
#[derive(Clone, Default)]
pub struct Union {
    /// Disjoint and in order.
    recent: VecDeque<(Time, Time)>,
}

/// More than fit into the longest exchange, so no new interval reaches one that was forgotten.
const REMEMBERED: usize = 4096;

impl Union {
    /// Adds an interval, and gives how much of it is new.
    pub fn add(&mut self, start: Time, end: Time) -> Time {
        if self.recent.len() == REMEMBERED {
            self.recent.pop_front();
        }
        if self.recent.back().is_none_or(|last| last.1 < start) {
            self.recent.push_back((start, end));
            return end - start;
        }
        let mut place = self.recent.len() - self.recent.iter().rev().take_while(|later| later.0 > end).count();
        let (mut first, mut last, mut covered) = (start, end, Time::ZERO);
        while place > 0 && self.recent[place - 1].1 >= start {
            place -= 1;
            let (from, to) = self.recent[place];
            self.recent.remove(place);
            (first, last, covered) = (first.min(from), last.max(to), covered + (to - from));
        }
        self.recent.insert(place, (first, last));
        last - first - covered
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_new_counts_in_any_order() {
        let mut union = Union::default();
        let intervals = [(10, 20), (40, 50), (25, 30), (0, 5), (15, 27), (42, 48), (3, 60), (60, 61)];
        assert_eq!(intervals.map(|(start, end)| union.add(Time(start), Time(end)).0), [10, 10, 5, 5, 5, 0, 25, 1]);
    }
}
