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

/// A place in the order of events: time, then phase, then a tie-break.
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

    /// This moment of one channel's, placed among those of the other channels.
    #[inline]
    pub fn on(self, channel: ChannelId) -> Self {
        if self.is(Phase::Access) { Self(self.0 | access_rank(self.time(), channel)) } else { self }
    }
}

/// Of the channels with an access at `time`, the one of lowest rank goes first.
#[inline]
pub fn access_rank(time: Time, channel: ChannelId) -> u64 {
    scramble((time.0 as u64) << 6 | channel.0 as u64) >> (64 - TIE_BITS)
}

/// The earliest of a fixed set of moments, as a tournament tree. The lower entry wins a tie.
pub struct Calendar {
    /// The winner below each node. The root is at 1, and the leaves fill the second half.
    winners: Vec<(Moment, u32)>,
}

impl Calendar {
    pub fn new(entries: usize) -> Self {
        Self { winners: vec![(Moment::NEVER, 0); 2 * entries.next_power_of_two()] }
    }

    #[inline]
    pub fn first(&self) -> (Moment, usize) {
        let (moment, entry) = self.winners[1];
        (moment, entry as usize)
    }

    #[inline]
    pub fn set(&mut self, entry: usize, moment: Moment) {
        let mut node = self.winners.len() / 2 + entry;
        let mut winner = (moment, entry as u32);
        while node > 1 {
            self.winners[node] = winner;
            let rival = self.winners[node ^ 1];
            // An odd node's rival is the lower entry, so it also wins a tie.
            let rival_wins = rival.0.0 < winner.0.0 + (node & 1) as u64;
            winner = std::hint::select_unpredictable(rival_wins, rival, winner);
            node /= 2;
        }
        self.winners[1] = winner;
    }
}
