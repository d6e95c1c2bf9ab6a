//! Video frames on a steady clock, each with its own lateness and size.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::burst::{Burst, BurstSource};
use crate::random::Generator;
use crate::scenario::Video;
use crate::units::Time;

pub struct VideoSource {
    video: Video,
    generator: Generator,
    bytes_per_s: f64,
    /// When the first frame is due, jitter aside.
    origin: Time,
    drawn: u64,
    /// The frame that is due: its arrival, and its size over the mean.
    at: Time,
    size: f64,
}

impl VideoSource {
    pub fn new(video: Video, bytes_per_s: f64, start: Option<Time>, mut generator: Generator) -> Self {
        let origin = start.unwrap_or_else(|| Time::from_s(generator.random::<f64>() / video.frames_per_s));
        let mut source = Self { video, generator, bytes_per_s, origin, drawn: 0, at: Time::ZERO, size: 1.0 };
        source.advance();
        source
    }

    /// A Gaussian, drawn again until it is within `limit` of zero.
    fn truncated(&mut self, deviation: f64, limit: f64) -> f64 {
        loop {
            let value = deviation * self.generator.sample::<f64, _>(StandardNormal);
            if value.abs() <= limit {
                return value;
            }
        }
    }
}

impl BurstSource for VideoSource {
    fn due(&mut self) -> Burst {
        if self.bytes_per_s == 0.0 {
            return Burst::NONE;
        }
        Burst { at: self.at, bytes: (self.size * self.bytes_per_s / self.video.frames_per_s).round().max(1.0) as u64 }
    }

    fn advance(&mut self) {
        let Video { frames_per_s, jitter, size_deviation } = self.video;
        let late_s = self.truncated(jitter.as_s(), jitter.as_s() * Video::JITTER_LIMIT);
        // Only the first frame can be held back here, to the start of the run.
        self.at = self.at.max(self.origin + Time::from_s(self.drawn as f64 / frames_per_s + late_s));
        self.size = 1.0 + self.truncated(size_deviation, Video::SIZE_LIMIT);
        self.drawn += 1;
    }

    fn change(&mut self, bytes_per_s: f64, now: Time) {
        self.bytes_per_s = bytes_per_s;
        while self.at < now {
            self.advance();
        }
    }
}
