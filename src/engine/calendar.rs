//! The order of events.
//!
//! Events of one instant run in the order of their [`Phase`]. Within a phase, channels go in the
//! scenario's order, then expiries, MCAB's period, and arrivals, whose flows go by lot; the controller, changes and
//! ends of handovers act just before [`Phase::Queue`]. Accesses are the
//! exception: their channels are shuffled anew for each instant, so that no link of a device is favoured.

use std::hint::select_unpredictable;

use crate::random::scramble;
use crate::units::{ChannelId, Time};

/// The numbers are the order, and are part of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Frames leave the air.
    FrameEnd = 0,
    /// Frames that began `cca` ago are noticed, in time to stop a sender that is due now.
    Sense = 1,
    /// Exchanges succeed or time out, and packets arrive, in time for a slot that begins now.
    Queue = 2,
    /// Counters run out, and frames begin.
    Access = 3,
}

/// A place in the order of events: time, then phase. The lowest bits are left for [`ChannelCalendar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(pub(super) u64);

const TIE_BITS: u32 = 10;
const TIME_SHIFT: u32 = TIE_BITS + 2;

impl Moment {
    pub const NEVER: Self = Self((Time::NEVER.0 as u64) << TIME_SHIFT);

    #[inline]
    pub fn new(time: Time, phase: Phase) -> Self {
        Self((time.min(Time::NEVER).0 as u64) << TIME_SHIFT | (phase as u64) << TIE_BITS)
    }

    #[inline]
    pub fn time(self) -> Time {
        Time((self.0 >> TIME_SHIFT) as i64)
    }

    #[inline]
    pub fn is(self, phase: Phase) -> bool {
        self.0 >> TIE_BITS & 3 == phase as u64
    }
}

/// Of the channels with an access at `time`, the one of lowest rank goes first.
#[inline]
pub fn access_rank(time: Time, channel: ChannelId) -> u64 {
    scramble((time.0 as u64) << 6 | channel.0 as u64) >> (64 - TIE_BITS)
}

/// The next event of each channel, and of anything else that ranks after the channels, as a tournament tree.
pub struct ChannelCalendar {
    /// The least key below each node: a moment with its entry in the lowest bits. The root is node 1.
    /// Numbering nodes by `u8` spares the checks of bounds.
    nodes: Box<[u64; 256]>,
    first_leaf: u8,
}

impl ChannelCalendar {
    const ENTRY: u64 = (1 << TIE_BITS) - 1;

    pub fn new(entries: usize) -> Self {
        let first_leaf = entries.next_power_of_two().max(2).try_into().expect("there are at most 64 channels");
        Self { nodes: Box::new([Moment::NEVER.0; 256]), first_leaf }
    }

    #[inline(always)]
    pub fn set(&mut self, entry: usize, moment: Moment) {
        let (mut node, mut key) = (usize::from(self.first_leaf + entry as u8), moment.0 | entry as u64);
        loop {
            self.nodes[node] = key;
            key = key.min(self.nodes[node ^ 1]);
            node /= 2;
            if node <= 1 {
                self.nodes[1] = key;
                return;
            }
        }
    }

    #[inline(always)]
    pub fn first(&self) -> Moment {
        Moment(self.nodes[1] & !Self::ENTRY)
    }

    /// The entry whose turn it is at [`ChannelCalendar::first`].
    #[inline(always)]
    pub fn first_entry(&self) -> usize {
        if self.first().is(Phase::Access) && self.is_tie() {
            return self.first_by_rank();
        }
        (self.nodes[1] & Self::ENTRY) as usize
    }

    /// Whether the first entry has met one of the same moment on its way to the root.
    #[inline(always)]
    fn is_tie(&self) -> bool {
        let (mut node, mut rival) = (self.first_leaf + (self.nodes[1] & Self::ENTRY) as u8, u64::MAX);
        while node > 1 {
            (rival, node) = (rival.min(self.nodes[usize::from(node ^ 1)]), node / 2);
        }
        self.is_due(rival)
    }

    #[inline(always)]
    fn is_due(&self, key: u64) -> bool {
        key ^ self.nodes[1] <= Self::ENTRY
    }

    #[cold]
    fn first_by_rank(&self) -> usize {
        let leaves = self.nodes[self.first_leaf.into()..].iter().take(self.first_leaf.into());
        let due = leaves.filter(|&&key| self.is_due(key)).map(|key| (key & Self::ENTRY) as usize);
        due.min_by_key(|&entry| access_rank(self.first().time(), ChannelId(entry))).expect("the first is among them")
    }
}

/// The next time of each source and timer, as a tournament tree. The lower entry wins a tie.
pub struct ArrivalCalendar {
    times: Vec<Time>,
    /// The key that lost at each node: the time since `origin`, up to [`ArrivalCalendar::REACH`], and then the entry.
    /// The root is node 1, and the entries follow the last node.
    losers: Vec<u64>,
    origin: Time,
    first: (Moment, usize),
}

impl ArrivalCalendar {
    const ENTRY_BITS: u32 = 24;
    /// 18 minutes.
    const REACH: u64 = u64::MAX >> Self::ENTRY_BITS;

    pub fn new(times: Vec<Time>) -> Self {
        assert!(times.len() < 1 << Self::ENTRY_BITS, "the limits on stations and flows allow fewer");
        let (origin, entry) = times.iter().copied().zip(0..).min().unwrap_or((Time::NEVER, 0));
        let leaves = times.len().next_power_of_two();
        let (mut winners, mut losers) = (vec![u64::MAX; 2 * leaves], vec![u64::MAX; leaves]);
        times.iter().enumerate().for_each(|(entry, &time)| winners[leaves + entry] = Self::key(time - origin, entry));
        for node in (1..leaves).rev() {
            let (left, right) = (winners[2 * node], winners[2 * node + 1]);
            (winners[node], losers[node]) = (left.min(right), left.max(right));
        }
        Self { times, losers, origin, first: (Moment::new(origin, Phase::Queue), entry) }
    }

    #[inline(always)]
    fn key(since_origin: Time, entry: usize) -> u64 {
        (since_origin.0 as u64).min(Self::REACH) << Self::ENTRY_BITS | entry as u64
    }

    #[inline(always)]
    pub fn first(&self) -> (Moment, usize) {
        self.first
    }

    /// Moves the first entry on.
    #[inline(always)]
    pub fn postpone_first(&mut self, time: Time) {
        let (entry, losers) = (self.first.1, &mut self.losers[..]);
        self.times[entry] = time;
        let (mut node, mut key) = ((losers.len() + entry) / 2, Self::key(time - self.origin, entry));
        while node > 0 {
            let rival = losers[node];
            (key, losers[node]) =
                (select_unpredictable(rival < key, rival, key), select_unpredictable(rival < key, key, rival));
            node /= 2;
        }
        let (since_origin, entry) = (key >> Self::ENTRY_BITS, key % (1 << Self::ENTRY_BITS));
        self.first = (Moment::new(self.origin + Time(since_origin as i64), Phase::Queue), entry as usize);
        if since_origin == Self::REACH {
            self.move_origin();
        }
    }

    #[cold]
    fn move_origin(&mut self) {
        *self = Self::new(std::mem::take(&mut self.times));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrivals_keep_their_order_beyond_the_reach_of_a_key() {
        let gaps = [7.0, 3000.0, 1100.0, 3000.0, 90_000.0].map(Time::from_s);
        let times = |entry: usize| (1..=3).map(move |turn| (gaps[entry] * turn, entry));
        let mut expected: Vec<_> = (0..gaps.len()).flat_map(times).collect();
        expected.sort();
        let mut calendar = ArrivalCalendar::new(gaps.into());
        for (time, entry) in expected {
            assert_eq!(calendar.first(), (Moment::new(time, Phase::Queue), entry));
            calendar.postpone_first(if time == gaps[entry] * 3 { Time::NEVER } else { time + gaps[entry] });
        }
        assert_eq!(calendar.first().0.time(), Time::NEVER);
    }
}
