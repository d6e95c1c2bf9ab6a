//! The Block Ack Requests that an originator owes.

use crate::units::{ChannelId, ChannelSet, Time};

#[derive(Default)]
pub struct OwedRequests {
    /// The channels that owe one until it is answered.
    bound: ChannelSet,
    /// Whether one is owed that any link may send.
    is_loose: bool,
    since: Time,
}

impl OwedRequests {
    /// The channels that have one to send.
    #[inline(always)]
    pub fn channels(&self) -> ChannelSet {
        if self.is_loose { ChannelSet::ALL } else { self.bound }
    }

    /// If a channel has one to send: since when any has been owed.
    #[inline(always)]
    pub fn owed_on(&self, channel: ChannelId) -> Option<Time> {
        self.channels().contains(channel).then_some(self.since)
    }

    /// For a missed Block Ack on that channel, or with `None` for a discard.
    pub fn owe(&mut self, channel: Option<ChannelId>, now: Time) {
        if self.channels().is_empty() {
            self.since = now;
        }
        match channel {
            Some(channel) => self.bound = self.bound | ChannelSet::only(channel),
            None => self.is_loose = true,
        }
    }

    /// One goes out. It serves all discards so far, and stays with its link.
    pub fn send(&mut self, channel: ChannelId) {
        (self.is_loose, self.bound) = (false, self.bound | ChannelSet::only(channel));
    }

    pub fn note_answer(&mut self, channel: ChannelId) {
        self.bound = self.bound.without(channel);
    }

    /// Frees those that are bound to `lost` channels for any link. False: there were none.
    #[inline]
    pub fn unbind(&mut self, lost: ChannelSet) -> bool {
        let any = !(self.bound & lost).is_empty();
        // Rust 1.95's optimiser has turned `is_loose |= any` into a plain `true` here.
        if any {
            (self.is_loose, self.bound) = (true, self.bound & !lost);
        }
        any
    }
}
