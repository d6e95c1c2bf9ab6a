//! The shapes of bursty traffic.

use std::sync::Arc;

use super::model::{Arrivals, Flow};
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

impl Arrivals {
    /// The mean rate, in packets of the flow's `payload_bytes`. `None`: saturated.
    #[inline]
    pub fn packets_per_s(&self) -> Option<f64> {
        match *self {
            Self::Saturated => None,
            Self::Poisson { packets_per_s }
            | Self::Periodic { packets_per_s, .. }
            | Self::Bursty { packets_per_s, .. } => Some(packets_per_s),
        }
    }
}

impl Flow {
    pub fn is_silent(&self) -> bool {
        self.arrivals.packets_per_s() == Some(0.0)
    }

    /// The size of the lumps, at least a packet, in which a Poisson flow would vary as much as this one from one
    /// long period to the next.
    pub fn lump_bytes(&self) -> f64 {
        let packet = f64::from(self.payload_bytes);
        let Arrivals::Bursty { packets_per_s, pattern, .. } = &self.arrivals else { return packet };
        let bytes_per_s = packets_per_s * packet;
        packet.max(match pattern {
            Pattern::OnOff(periods) => 2.0 * bytes_per_s * periods.off.as_s() * (1.0 - periods.on_share()),
            Pattern::Video(video) => bytes_per_s / video.frames_per_s,
            Pattern::Trace(replay) => replay.recording.bytes as f64 / replay.recording.rows.len() as f64,
        })
    }
}
