//! The traffic of a station.

use super::mac::Category;
use super::pattern::Pattern;
use crate::units::{Direction, Time};

#[derive(Clone, Debug, PartialEq)]
pub struct Flow {
    pub direction: Direction,
    pub category: Category,
    pub payload_bytes: u32,
    pub arrivals: Arrivals,
    /// From arrival to in-order release. Above zero.
    pub deadline_us: Option<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Arrivals {
    Saturated,
    /// A rate may be zero.
    Poisson {
        packets_per_s: f64,
    },
    /// `start`: the first arrival; `None` draws it from the first interval.
    Periodic {
        packets_per_s: f64,
        start: Option<Time>,
    },
    /// The rate is the mean, in full packets; a trace does not follow it. `start`: `None` draws a phase.
    Bursty {
        packets_per_s: f64,
        start: Option<Time>,
        pattern: Pattern,
    },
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
