//! Cuts what a bursty flow hands over into packets.

use super::burst::{Burst, BurstSource};
use super::on_off::OnOffSource;
use super::replay::ReplaySource;
use super::video::VideoSource;
use crate::random::Generator;
use crate::scenario::Pattern;
use crate::units::Time;

pub struct Bursts {
    source: Box<dyn BurstSource>,
    payload_bytes: u32,
    /// What has yet to arrive of the present burst.
    left: Burst,
}

impl Bursts {
    /// Nothing need be found past `end`, the end of the run.
    pub fn new(
        pattern: &Pattern,
        (packets_per_s, payload_bytes): (f64, u32),
        (start, end): (Option<Time>, Time),
        generator: Generator,
    ) -> Self {
        let bytes_per_s = packets_per_s * f64::from(payload_bytes);
        let mut source: Box<dyn BurstSource> = match pattern {
            Pattern::OnOff(periods) => {
                Box::new(OnOffSource::new(*periods, (bytes_per_s, payload_bytes), (start, end), generator))
            }
            Pattern::Video(video) => Box::new(VideoSource::new(*video, bytes_per_s, start, generator)),
            Pattern::Trace(replay) => Box::new(ReplaySource::new(replay.clone(), start, generator)),
        };
        Self { left: source.due(), source, payload_bytes }
    }

    /// When the next packet arrives, and its size.
    pub fn packet(&self) -> (Time, u32) {
        (self.left.at.min(Time::NEVER), self.left.bytes.min(self.payload_bytes.into()) as u32)
    }

    pub fn advance(&mut self) {
        self.left.bytes = self.left.bytes.saturating_sub(self.payload_bytes.into());
        if self.left.bytes == 0 {
            self.source.advance();
            self.left = self.source.due();
        }
    }

    pub fn change(&mut self, packets_per_s: f64, now: Time) {
        self.source.change(packets_per_s * f64::from(self.payload_bytes), now);
        self.left = self.source.due();
    }
}
