//! The backoff counters of one access category, one for each radio that contends.

use super::listeners::{NEVER, larger, ns, pick};
use crate::engine::rules::Rules;
use crate::scenario::Category;
use crate::units::Time;

pub struct Counters {
    pub category: Category,
    /// The contender on each radio, if it has one in this category.
    pub contenders: Vec<Option<usize>>,
    /// As of the radio's last busy period.
    counter: Vec<f64>,
    /// [`NEVER`] with nothing to send; else the slot boundary that a late packet waits for.
    not_before: Vec<f64>,
    aifs: Time,
    rules: Rules,
}

impl Counters {
    pub fn new(category: Category, radios: usize, aifs: Time, rules: Rules) -> Self {
        let (counter, not_before) = (vec![0.0; radios], vec![NEVER; radios]);
        Self { category, contenders: vec![None; radios], counter, not_before, aifs, rules }
    }

    /// Counts down, up to `now`, the radios from `first` on that were idle from the given times.
    pub fn freeze(&mut self, first: usize, idle_from: &[f64], now: f64) {
        let (latest_idle, slot) = (now - ns(self.aifs), ns(self.rules.timing.slot));
        let busy_count = f64::from(self.rules.busy_count);
        for (counter, idle_from) in self.counter[first..].iter_mut().zip(idle_from) {
            let counting = latest_idle - idle_from;
            *counter = larger(*counter - pick(counting >= 0.0, (counting / slot).floor() + busy_count, 0.0), 0.0);
        }
    }

    #[inline(always)]
    fn send_times<'a>(&'a self, idle_from: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let (aifs, slot) = (ns(self.aifs), ns(self.rules.timing.slot));
        let radios = self.counter.iter().zip(&self.not_before).zip(idle_from);
        radios.map(move |((counter, &not_before), idle_from)| larger(idle_from + aifs + counter * slot, not_before))
    }

    /// When the next counter runs out, if nothing more is sensed.
    pub fn next_access(&self, idle_from: &[f64]) -> Time {
        // Positive floats order like their bits, and a minimum of integers vectorises.
        let bits = self.send_times(idle_from).fold(NEVER.to_bits(), |first, time| first.min(time.to_bits()));
        Time(f64::from_bits(bits) as i64)
    }

    /// Lists the radios whose counters run out now.
    pub fn due(&self, idle_from: &[f64], now: Time, mut visit: impl FnMut(usize)) {
        self.send_times(idle_from).enumerate().filter(|&(_, time)| time == ns(now)).for_each(|(radio, _)| visit(radio));
    }

    pub fn sends_at(&self, radio: usize, idle_from: f64) -> Time {
        let counted = idle_from + ns(self.aifs) + self.counter[radio] * ns(self.rules.timing.slot);
        Time(counted.max(self.not_before[radio]) as i64)
    }

    pub fn is_zero(&self, radio: usize) -> bool {
        self.counter[radio] == 0.0
    }

    pub fn set(&mut self, radio: usize, counter: u32) {
        self.counter[radio] = f64::from(counter);
    }

    pub fn set_backlogged(&mut self, radio: usize, backlogged: bool) {
        self.not_before[radio] = if backlogged { 0.0 } else { NEVER };
    }

    /// A packet arrives, and may leave from the next slot boundary on.
    pub fn wake(&mut self, radio: usize, idle_from: f64, now: Time) {
        let resume = Time(idle_from as i64) + self.aifs;
        self.not_before[radio] = if resume < now { ns(self.rules.next_boundary(resume, now)) } else { 0.0 };
    }
}
