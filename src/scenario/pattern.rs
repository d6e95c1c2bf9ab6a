//! The shapes of bursty traffic.

use std::sync::Arc;

use super::tables::recording::Recording;
use crate::units::Time;

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    OnOff(OnOff),
    Video(Video),
    Trace(Replay),
}

/// Evenly spaced packets during on periods, and none between them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OnOff {
    /// Mean lengths, both above zero.
    pub on: Time,
    pub off: Time,
    pub exponential: bool,
}

impl OnOff {
    pub fn on_share(&self) -> f64 {
        self.on.as_s() / (self.on + self.off).as_s()
    }
}

/// Frames whose size and lateness are truncated Gaussians, as in 3GPP TR 38.838.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Video {
    pub frames_per_s: f64,
    /// Standard deviations before truncation. That of the size is a share of the mean.
    pub jitter: Time,
    pub size_deviation: f64,
}

impl Video {
    /// In standard deviations, either way.
    pub const JITTER_LIMIT: f64 = 2.0;
    /// As a share of the mean, either way.
    pub const SIZE_LIMIT: f64 = 0.5;
}

#[derive(Clone, Debug, PartialEq)]
pub struct Replay {
    pub recording: Arc<Recording>,
    /// From one pass to the next: above zero, and at least the recording's span. `None`: one pass.
    pub repeat: Option<Time>,
}
