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

impl StationMeasurement {
    /// Takes in another stretch of time.
    pub fn absorb(&mut self, other: &Self) {
        self.queues.iter_mut().zip(other.queues).for_each(|(ours, theirs)| *ours += theirs);
        for link in &other.links {
            match self.links.iter_mut().find(|known| (known.ap, known.channel) == (link.ap, link.channel)) {
                Some(known) => known.counters.iter_mut().zip(link.counters).for_each(|(ours, theirs)| *ours += theirs),
                None => self.links.push(link.clone()),
            }
        }
    }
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
    /// Indexed by `Category`, like `has_delivered`. From timed sources only.
    pub offered_packets: [u64; 4],
    pub has_delivered: [bool; 4],
}

impl AddAssign for QueueCounters {
    fn add_assign(&mut self, other: Self) {
        self.offered_bytes += other.offered_bytes;
        self.dropped_queue += other.dropped_queue;
        self.dropped_retry += other.dropped_retry;
        self.expired += other.expired;
        self.fallback += other.fallback;
        self.packet_seconds += other.packet_seconds;
        // A sum over many stations could overflow.
        self.waiting = Time::NEVER.min(self.waiting + other.waiting);
        for category in 0..self.has_delivered.len() {
            self.offered_packets[category] += other.offered_packets[category];
            self.has_delivered[category] |= other.has_delivered[category];
        }
    }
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
    /// `mpdus_sent` by MCS, and the sums over them of the PHY rate in kb/s and of the width.
    pub mpdus_by_mcs: [u64; 14],
    pub mpdu_kbps: u64,
    pub mpdu_mhz: u64,
}

impl LinkCounters {
    /// For MPDUs that were sent.
    #[inline(always)]
    pub fn count_rate(&mut self, mpdus: u64, mcs: u8, kbps: u32, width_mhz: u32) {
        self.mpdus_by_mcs[usize::from(mcs)] += mpdus;
        self.mpdu_kbps += mpdus * u64::from(kbps);
        self.mpdu_mhz += mpdus * u64::from(width_mhz);
    }

    #[inline(always)]
    pub fn count_exchange(&mut self, opens_access: bool, is_answered: bool, airtime: Time) {
        self.attempts += u64::from(opens_access);
        self.exchanges += 1;
        self.failed_exchanges += u64::from(!is_answered);
        self.airtime += airtime;
    }

    /// For an MPDU of an exchange that has ended. One whose RTS went unanswered was not sent.
    #[inline(always)]
    pub fn count_mpdu(&mut self, was_sent: bool, is_acknowledged: bool) {
        self.mpdus_sent += u64::from(was_sent);
        self.mpdus_unacknowledged += u64::from(was_sent && !is_acknowledged);
    }

    pub fn failure_probability(&self) -> Option<f64> {
        self.for_each_mpdu(self.mpdus_unacknowledged)
    }

    /// The PHY rate of the MPDUs that were sent.
    pub fn mean_mbps(&self) -> Option<f64> {
        self.for_each_mpdu(self.mpdu_kbps).map(|kbps| kbps / 1e3)
    }

    /// Without what was punctured.
    pub fn mean_width_mhz(&self) -> Option<f64> {
        self.for_each_mpdu(self.mpdu_mhz)
    }

    pub fn mcs_shares(&self) -> Option<[f64; 14]> {
        (self.mpdus_sent > 0).then(|| self.mpdus_by_mcs.map(|mpdus| mpdus as f64 / self.mpdus_sent as f64))
    }

    /// The highest, if several were used as much.
    pub fn commonest_mcs(&self) -> Option<u8> {
        (0..).zip(self.mpdus_by_mcs).filter(|&(_, mpdus)| mpdus > 0).max_by_key(|&(_, mpdus)| mpdus).map(|it| it.0)
    }

    fn for_each_mpdu(&self, sum: u64) -> Option<f64> {
        (self.mpdus_sent > 0).then(|| sum as f64 / self.mpdus_sent as f64)
    }

    /// Unlike `failure_probability`, it counts a lost RTS, and not the holes in a Block Ack.
    pub fn exchange_failure_probability(&self) -> Option<f64> {
        (self.exchanges > 0).then(|| self.failed_exchanges as f64 / self.exchanges as f64)
    }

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
        self.mpdus_by_mcs.iter_mut().zip(other.mpdus_by_mcs).for_each(|(own, other)| *own += other);
        self.mpdu_kbps += other.mpdu_kbps;
        self.mpdu_mhz += other.mpdu_mhz;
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
