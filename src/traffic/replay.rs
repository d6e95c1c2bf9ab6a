//! The rows of a user's trace, once or in a loop.

use rand::RngExt;

use super::burst::{Burst, BurstSource};
use crate::random::Generator;
use crate::scenario::Replay;
use crate::units::Time;

pub struct ReplaySource {
    replay: Replay,
    /// When the present pass began, which may be before the run did.
    origin: Time,
    row: usize,
}

impl ReplaySource {
    pub fn new(replay: Replay, start: Option<Time>, mut generator: Generator) -> Self {
        let skipped = match (start, replay.repeat) {
            (None, Some(repeat)) => Time(generator.random_range(0..repeat.0)),
            _ => Time::ZERO,
        };
        let row = replay.recording.rows.partition_point(|row| row.0 < skipped);
        Self { replay, origin: start.unwrap_or(Time::ZERO - skipped), row }
    }
}

impl BurstSource for ReplaySource {
    fn due(&mut self) -> Burst {
        let rows = &self.replay.recording.rows;
        if let Some(repeat) = self.replay.repeat.filter(|_| self.row == rows.len()) {
            (self.origin, self.row) = (self.origin + repeat, 0);
        }
        rows.get(self.row).map_or(Burst::NONE, |&(at, bytes)| Burst { at: self.origin + at, bytes: bytes.into() })
    }

    fn advance(&mut self) {
        self.row += 1;
    }

    /// A trace has no rate that a change could set.
    fn change(&mut self, _: f64, _: Time) {}
}
