//! The traffic that a prediction follows: each direction of each station, and its part on each link.

use std::ops::Range;

use super::air::{Emission, Heard, Odds, Slot, Threat};
use super::path::Path;
use super::rules::Pace;
use crate::scenario::Category;
use crate::units::{ApId, ChannelId, Direction};

/// One direction of one station.
pub struct Stream {
    pub station: usize,
    pub direction: Direction,
    pub flows: Range<usize>,
    pub pace: Pace,
    /// In packets per microsecond.
    pub demand: f64,
    /// Where its packets wait, if it is a downlink.
    pub queue: (ApId, Category),
    pub mbps: f64,
}

impl Stream {
    pub fn is_saturated(&self) -> bool {
        self.demand.is_infinite()
    }

    pub fn is_timed_downlink(&self) -> bool {
        self.direction == Direction::Downlink && !self.is_saturated()
    }
}

/// A stream's part on one link.
pub struct Flow<'a> {
    pub path: &'a Path,
    pub channel: ChannelId,
    /// Its place in `Prediction::senders`.
    pub sender: usize,
    pub correction: f64,
    pub mpdus: f64,
    /// The share of its stream's turns at the AP that it takes, and the accesses in each. 1 on an uplink.
    pub turns: f64,
    pub tries: f64,
    /// Its claim on the sender's accesses if it always had a packet, and as it is.
    pub entitlement: f64,
    pub claim: f64,
    pub emission: Emission,
    pub heard: Heard,
    pub threat: Threat,
    pub odds: Odds,
    pub mbps: f64,
    /// For each microsecond.
    pub accesses: f64,
    pub(super) slot: Slot,
    /// For each unit of claim.
    pub(super) tau: f64,
}
