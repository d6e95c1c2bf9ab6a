//! What the engine counts.

use std::ops::AddAssign;

use super::Delays;
use crate::units::{ApId, ChannelId, Time};

/// Everything measured over one stretch of simulated time.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurements {
    pub span: Time,
    pub channels: Vec<ChannelMeasurement>,
    pub stations: Vec<StationMeasurement>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChannelMeasurement {
    /// Time in which an AP senses at least one exchange, SIFS gaps included, as a mean over the APs. An
    /// exchange counts in the stretch in which it ends, so this can pass `span` by part of one exchange.
    pub busy: Time,
    /// The part of `busy` with at least one exchange under way that was acknowledged.
    pub successful: Time,
    /// Of the packets that this channel delivered.
    pub delays: Delays,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct StationMeasurement {
    /// Indexed by `Direction`.
    pub queues: [QueueCounters; 2],
    /// The links that were assigned or that ended an exchange.
    pub links: Vec<LinkMeasurement>,
}

/// The queues of one station in one direction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct QueueCounters {
    /// From timed sources only: a saturated source has no finite offer.
    pub offered_bytes: u64,
    pub dropped_queue: u64,
    pub dropped_retry: u64,
    /// Those of `dropped_queue` that outlived their lifetime.
    pub expired: u64,
    /// Packets delivered on a link that the mapping or the split excludes, for want of another.
    pub fallback: u64,
    /// The integral over time of the packets of timed sources that are queued or in flight.
    pub packet_seconds: f64,
    /// Time with a packet queued or in flight, outside handovers.
    pub waiting: Time,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LinkMeasurement {
    pub ap: ApId,
    pub channel: ChannelId,
    /// Indexed by `Direction`.
    pub counters: [LinkCounters; 2],
}

/// The exchanges of one link in one direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LinkCounters {
    /// Channel accesses won.
    pub attempts: u64,
    /// More than `attempts` where a TXOP holds several.
    pub exchanges: u64,
    /// Exchanges that ended with no acknowledgement.
    pub failed_exchanges: u64,
    pub mpdus_sent: u64,
    pub mpdus_unacknowledged: u64,
    pub delivered_packets: u64,
    /// Payload only.
    pub delivered_bytes: u64,
    /// From the start of each exchange's first frame to the end of its last.
    pub airtime: Time,
}

impl LinkCounters {
    #[inline]
    pub fn count_delivery(&mut self, payload_bytes: u32) {
        self.delivered_packets += 1;
        self.delivered_bytes += u64::from(payload_bytes);
    }
}

impl AddAssign for LinkCounters {
    fn add_assign(&mut self, other: Self) {
        self.attempts += other.attempts;
        self.exchanges += other.exchanges;
        self.failed_exchanges += other.failed_exchanges;
        self.mpdus_sent += other.mpdus_sent;
        self.mpdus_unacknowledged += other.mpdus_unacknowledged;
        self.delivered_packets += other.delivered_packets;
        self.delivered_bytes += other.delivered_bytes;
        self.airtime += other.airtime;
    }
}

/// The packets with a deadline whose fate is known, and those of them that were late or lost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DeadlineCounts {
    pub judged: u64,
    pub missed: u64,
}

/// The fate of every packet since the start. `offered` is the sum of the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PacketBalance {
    pub offered: u64,
    pub delivered: u64,
    pub dropped_queue: u64,
    pub dropped_retry: u64,
    pub pending: u64,
}
