//! The order of events.
//!
//! Events of one instant run in the order of their [`Phase`]. Within a phase, channels go in the
//! scenario's order, then expiries, MCAB's period, and arrivals in the order of stations and flows; the controller, changes and ends of
//! handovers act just before [`Phase::Queue`]. Accesses are the
//! exception: their channels are shuffled anew for each instant, so that no link of a device is favoured.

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
pub struct Moment(u64);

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

/// The next event of each channel, and of anything else that ranks after the channels.
pub struct ChannelCalendar(Tournament);

impl ChannelCalendar {
    const ENTRY: u64 = (1 << TIE_BITS) - 1;

    pub fn new(entries: usize) -> Self {
        Self(Tournament::new(entries, Moment::NEVER.0))
    }

    #[inline(always)]
    pub fn set(&mut self, entry: usize, moment: Moment) {
        self.0.set(entry, moment.0 | entry as u64);
    }

    #[inline(always)]
    pub fn first(&self) -> Moment {
        Moment(self.0.least & !Self::ENTRY)
    }

    /// The entry whose turn it is at [`ChannelCalendar::first`].
    #[inline(always)]
    pub fn first_entry(&self) -> usize {
        let least = self.0.least;
        let is_tied = || self.0.keys().iter().any(|key| (1..=Self::ENTRY).contains(&(key ^ least)));
        if self.first().is(Phase::Access) && is_tied() { self.first_by_rank() } else { (least & Self::ENTRY) as usize }
    }

    #[cold]
    fn first_by_rank(&self) -> usize {
        let first = self.first();
        let due =
            self.0.keys().iter().filter(|&key| key & !Self::ENTRY == first.0).map(|key| (key & Self::ENTRY) as usize);
        due.min_by_key(|&entry| access_rank(first.time(), ChannelId(entry))).expect("the first is among them")
    }
}

/// The next time of each source and timer. The lower entry wins a tie.
pub struct ArrivalCalendar {
    times: Vec<Time>,
    /// A key is the time since `origin`, up to [`ArrivalCalendar::REACH`], and then the entry.
    keys: Tournament,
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
        let mut keys = Tournament::new(times.len(), u64::MAX);
        times.iter().enumerate().for_each(|(entry, &time)| keys.set(entry, Self::key(time - origin, entry)));
        Self { times, keys, origin, first: (Moment::new(origin, Phase::Queue), entry) }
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
        let entry = self.first.1;
        self.times[entry] = time;
        self.keys.set(entry, Self::key(time - self.origin, entry));
        let (since_origin, entry) = (self.keys.least >> Self::ENTRY_BITS, self.keys.least % (1 << Self::ENTRY_BITS));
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

/// The least of a fixed number of keys.
struct Tournament {
    least: u64,
    /// The least key below each node. The root is node 1, and the leaves fill the second half.
    nodes: Vec<u64>,
}

impl Tournament {
    fn new(entries: usize, greatest: u64) -> Self {
        Self { least: greatest, nodes: vec![greatest; 2 * entries.next_power_of_two().max(2)] }
    }

    #[inline(always)]
    fn set(&mut self, entry: usize, mut key: u64) {
        let mut node = self.nodes.len() / 2 + entry;
        loop {
            self.nodes[node] = key;
            key = key.min(self.nodes[node ^ 1]);
            node /= 2;
            if node == 1 {
                break self.least = key;
            }
        }
    }

    fn keys(&self) -> &[u64] {
        &self.nodes[self.nodes.len() / 2..]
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
