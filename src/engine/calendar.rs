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
pub struct ChannelCalendar(Tournament<u64>);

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
        let entry = (least & Self::ENTRY) as usize;
        if self.0.rivals(entry).any(|rival| rival <= least | Self::ENTRY) && self.first().is(Phase::Access) {
            return self.first_by_rank();
        }
        entry
    }

    #[cold]
    fn first_by_rank(&self) -> usize {
        let first = self.first();
        let due = self.0.keys().filter(|key| key & !Self::ENTRY == first.0).map(|key| (key & Self::ENTRY) as usize);
        due.min_by_key(|&entry| access_rank(first.time(), ChannelId(entry))).expect("the first is among them")
    }
}

/// The next time of each source and timer. The lower entry wins a tie.
pub struct ArrivalCalendar(Tournament<u128>);

impl ArrivalCalendar {
    pub fn new(entries: usize) -> Self {
        Self(Tournament::new(entries, u128::from(Moment::NEVER.0) << 64))
    }

    #[inline(always)]
    pub fn set(&mut self, entry: usize, time: Time) {
        self.0.set(entry, u128::from(Moment::new(time, Phase::Queue).0) << 64 | entry as u128);
    }

    #[inline(always)]
    pub fn first(&self) -> (Moment, usize) {
        (Moment((self.0.least >> 64) as u64), self.0.least as usize)
    }
}

/// The least of a fixed number of keys.
struct Tournament<Key> {
    least: Key,
    /// Pair n holds the least keys below nodes 2n and 2n + 1. The root is node 1, and the leaves fill the second half.
    pairs: Vec<[Key; 2]>,
}

impl<Key: Copy + Ord> Tournament<Key> {
    fn new(entries: usize, greatest: Key) -> Self {
        Self { least: greatest, pairs: vec![[greatest; 2]; entries.next_power_of_two().max(2)] }
    }

    #[inline(always)]
    fn set(&mut self, entry: usize, mut key: Key) {
        let mut node = self.pairs.len() + entry;
        while node > 1 {
            let pair = &mut self.pairs[node / 2];
            let rival = pair[!node % 2];
            pair[node % 2] = key;
            key = std::hint::select_unpredictable(rival < key, rival, key);
            node /= 2;
        }
        self.least = key;
    }

    /// The keys that an entry meets on its way to the root. The second least is among those of the least.
    #[inline(always)]
    fn rivals(&self, entry: usize) -> impl Iterator<Item = Key> {
        let nodes = std::iter::successors(Some(self.pairs.len() + entry), |&node| (node > 3).then_some(node / 2));
        nodes.map(|node| self.pairs[node / 2][!node % 2])
    }

    fn keys(&self) -> impl Iterator<Item = Key> {
        self.pairs[self.pairs.len() / 2..].as_flattened().iter().copied()
    }
}
