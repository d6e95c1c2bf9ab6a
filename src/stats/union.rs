//! The time that overlapping intervals cover.

use crate::units::Time;

/// Measures the union of intervals that are added roughly in order of time.
#[derive(Clone, Default)]
pub struct Union {
    /// Disjoint and in order.
    recent: Vec<(Time, Time)>,
}

/// More than fit into the longest exchange, so no new interval reaches one that was forgotten.
const REMEMBERED: usize = 4096;

impl Union {
    /// Adds an interval, and gives how much of it is new.
    #[inline]
    pub fn add(&mut self, start: Time, end: Time) -> Time {
        match self.recent.last_mut() {
            Some(last) if start < last.0 => return self.add_earlier(start, end),
            Some(last) if start <= last.1 => {
                let until = last.1.max(end);
                return until - std::mem::replace(&mut last.1, until);
            }
            _ => {}
        }
        if self.recent.len() >= 2 * REMEMBERED {
            self.recent.drain(..self.recent.len() - REMEMBERED);
        }
        self.recent.push((start, end));
        end - start
    }

    fn add_earlier(&mut self, start: Time, end: Time) -> Time {
        let mut place = self.recent.len() - self.recent.iter().rev().take_while(|later| later.0 > end).count();
        let (mut first, mut last, mut covered) = (start, end, Time::ZERO);
        while place > 0 && self.recent[place - 1].1 >= start {
            place -= 1;
            let (from, to) = self.recent.remove(place);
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
