//! What one station holds in one direction, over time.

use std::hint::select_unpredictable;
use std::mem::take;

use crate::stats::QueueCounters;
use crate::units::Time;

#[derive(Clone, Default)]
pub struct QueueMeter {
    pub counters: QueueCounters,
    held: i64,
    /// Departure times less arrival times: the integral of `held`, once those still held depart.
    packet_ns: i128,
    /// How many of its streams have traffic waiting, and since when that is so.
    waiting: u32,
    since: Time,
}

impl QueueMeter {
    #[inline(always)]
    pub fn join(&mut self, now: Time) {
        self.held += 1;
        self.packet_ns -= i128::from(now.0);
    }

    #[inline(always)]
    pub fn leave(&mut self, now: Time) {
        self.held -= 1;
        self.packet_ns += i128::from(now.0);
    }

    /// One stream begins or ceases to have traffic waiting.
    #[inline(always)]
    pub fn set_waiting(&mut self, is_waiting: bool, now: Time) {
        self.count_waiting(now);
        self.waiting = if is_waiting { self.waiting + 1 } else { self.waiting - 1 };
    }

    #[inline(always)]
    fn count_waiting(&mut self, now: Time) {
        self.counters.waiting += select_unpredictable(self.waiting > 0, now - self.since, Time::ZERO);
        self.since = now;
    }

    pub fn take(&mut self, now: Time) -> QueueCounters {
        let still_held = i128::from(self.held) * i128::from(now.0);
        let packet_seconds = (self.packet_ns + still_held) as f64 / 1e9;
        self.packet_ns = -still_held;
        self.count_waiting(now);
        QueueCounters { packet_seconds, ..take(&mut self.counters) }
    }
}
