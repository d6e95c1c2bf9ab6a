//! The Block Ack Requests that a stream owes.

use crate::units::{ChannelId, Time};

#[derive(Default)]
pub struct Requests {
    /// Whether the sender uses them at all.
    pub are_used: bool,
    /// A bit for each channel that owes one until it is answered.
    bound: u64,
    /// Whether one is owed that any link may send.
    is_loose: bool,
    /// Since when any has been owed.
    pub since: Time,
}

impl Requests {
    pub fn new(are_used: bool) -> Self {
        Self { are_used, ..Self::default() }
    }

    /// The channels that have one to send.
    #[inline(always)]
    pub fn owed_on(&self) -> u64 {
        if self.is_loose { u64::MAX } else { self.bound }
    }

    #[inline(always)]
    pub fn is_owed_on(&self, channel: ChannelId) -> bool {
        self.owed_on() >> channel.0 & 1 == 1
    }

    /// For a missed Block Ack on that channel, or with `None` for a discard.
    pub fn owe(&mut self, channel: Option<ChannelId>, now: Time) {
        if self.owed_on() == 0 {
            self.since = now;
        }
        match channel {
            Some(channel) => self.bound |= 1 << channel.0,
            None => self.is_loose = true,
        }
    }

    /// One goes out. It serves all discards so far, and stays with its link.
    pub fn send(&mut self, channel: ChannelId) {
        (self.is_loose, self.bound) = (false, self.bound | 1 << channel.0);
    }

    pub fn note_answer(&mut self, channel: ChannelId) {
        self.bound &= !(1 << channel.0);
    }

    /// Frees those that are bound to `lost` channels for any link. False: there were none.
    #[inline]
    pub fn unbind(&mut self, lost: u64) -> bool {
        let any = self.bound & lost != 0;
        (self.is_loose, self.bound) = (self.is_loose | any, self.bound & !lost);
        any
    }
}
