//! Counters, histograms and confidence intervals.

mod delays;
mod frames;
mod measurements;

pub use delays::{DelayHistogram, Delays};
pub use frames::{Backoff, Fate, FrameKind, FrameRecord, MpduRecord};
pub use measurements::{
    ChannelMeasurement, LinkCounters, LinkMeasurement, Measurements, PacketBalance, QueueCounters, StationMeasurement,
};
