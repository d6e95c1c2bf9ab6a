//! One contender's way through its backoff stages.

use crate::scenario::Access;

/// The windows that a packet meets on its attempts.
#[derive(Clone, Debug)]
pub(super) struct Stages {
    /// One for each attempt; the last repeats.
    windows: Vec<f64>,
    max_attempts: Option<u32>,
}

/// Means over a contender's attempts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StageMeans {
    /// The counter drawn.
    pub counter: f64,
    /// The probability that the counter drawn is zero.
    pub zero: f64,
    /// The probability that the next counter is zero, if this attempt fails.
    pub zero_after_failure: f64,
    pub failure: f64,
}

impl Stages {
    pub fn new(access: &Access, max_attempts: Option<u32>) -> Self {
        let doubled = |&window: &u32| (window < access.cw_max).then(|| (2 * window).min(access.cw_max));
        let windows = std::iter::successors(Some(access.cw_min), doubled).map(f64::from);
        Self { windows: windows.take(max_attempts.map_or(usize::MAX, |most| most as usize)).collect(), max_attempts }
    }

    pub fn first_window(&self) -> f64 {
        self.windows[0]
    }

    pub fn last_window(&self) -> f64 {
        self.windows[self.windows.len() - 1]
    }

    /// The window of each attempt, for at most `most` attempts.
    pub fn windows(&self, most: usize) -> Vec<f64> {
        let attempts = self.max_attempts.map_or(most, |limit| most.min(limit as usize));
        self.windows.iter().copied().chain(std::iter::repeat(self.last_window())).take(attempts).collect()
    }

    /// `failure(stage, window)` is the probability that an attempt fails.
    pub fn means(&self, failure: impl Fn(usize, f64) -> f64) -> StageMeans {
        let (mut sums, mut attempts, mut reached) = (StageMeans::default(), 0.0, 1.0);
        let mut add = |weight: f64, window: f64, next_window: f64, failure: f64| {
            attempts += weight;
            sums.counter += weight * (window - 1.0) / 2.0;
            sums.zero += weight / window;
            sums.zero_after_failure += weight / next_window;
            sums.failure += weight * failure;
        };
        let (stages, last) = (self.windows.len(), self.last_window());
        for (stage, &window) in self.windows.iter().enumerate() {
            let dropped = self.max_attempts == Some(stage as u32 + 1);
            let next_window = if dropped { self.first_window() } else { *self.windows.get(stage + 1).unwrap_or(&last) };
            let failure = failure(stage, window);
            add(reached, window, next_window, failure);
            reached *= failure;
        }
        // The attempts that remain share the last window: a geometric series, kept finite.
        let failure = failure(stages, last);
        let ratio = failure.min(1.0 - 1e-12);
        let beyond_limit = self.max_attempts.map_or(0.0, |most| ratio.powf(f64::from(most) - stages as f64));
        add(reached * (1.0 - beyond_limit) / (1.0 - ratio), last, last, failure);
        StageMeans {
            counter: sums.counter / attempts,
            zero: sums.zero / attempts,
            zero_after_failure: sums.zero_after_failure / attempts,
            failure: sums.failure / attempts,
        }
    }
}

/// The slots that a sender misses by resuming `delay` slots after the others. A head start is negative.
///
/// Each slot on the way is idle with probability `idle`, and otherwise lasts `busy` slot times.
pub(super) fn missed_slots(delay: f64, idle: f64, busy: f64) -> f64 {
    if delay <= 0.0 {
        return delay.max(-1.0);
    }
    let (whole, busy) = (delay as usize, (busy.round() as usize).max(1));
    let mut missed = vec![0.0; whole + 2];
    for left in 1..missed.len() {
        missed[left] = 1.0 + idle * missed[left - 1] + (1.0 - idle) * missed[left.saturating_sub(busy)];
    }
    missed[whole] + delay.fract() * (missed[whole + 1] - missed[whole])
}
