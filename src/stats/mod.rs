//! Counters, histograms and confidence intervals.

mod cautions;
mod delays;
mod figures;
mod frames;
mod links;
mod measurements;
mod tally;
mod totals;
mod union;

pub use cautions::{Caution, Cautions, Recurrence};
pub use delays::{DelayHistogram, Delays};
pub use figures::{Entry, Estimate, Figures};
pub use frames::{Backoff, Bitmap, Fate, FrameKind, FrameRecord, MpduRecord};
pub use links::{PooledLinks, StationLink};
pub use measurements::{
    ChannelMeasurement, DeadlineCounts, LinkCounters, LinkMeasurement, Measurements, PacketBalance, QueueCounters,
    StationMeasurement,
};
pub use tally::{LastPeriod, Period, PeriodNotes, Replication, StationResult, Tally};
pub use union::Union;
