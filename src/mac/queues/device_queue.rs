//! The streams of one device in one category, and whose turn it is.

use crate::mac::ids::{EdcafId, StreamId};
use crate::random::Lot;
use crate::units::{ChannelId, Time};

/// All links of the device serve it.
#[derive(Clone, Default)]
pub struct DeviceQueue {
    /// In no order.
    streams: Vec<StreamId>,
    /// By channel; meaningful for the channels of its device.
    edcafs: Vec<EdcafId>,
    /// By channel and then like `streams`. Only an AP's queue has these, so that an access need not visit each stream.
    turns: Vec<Vec<Turn>>,
    /// Packets of timed flows, queued or in flight.
    pub held: u32,
}

/// The lowest goes first: Block Ack Requests and then packets, each by age. A tie goes by lot.
#[derive(Clone, Copy)]
pub struct Turn(i64);

impl Turn {
    pub const NONE: Self = Self(i64::MAX);
    const LOT_BITS: u32 = 11;

    #[inline(always)]
    pub fn new(since: Time, is_request: bool, lot: Lot) -> Self {
        let rank = if is_request { since - Time::NEVER } else { since };
        Self(rank.0 << Self::LOT_BITS | (lot.at(since) >> (u64::BITS - Self::LOT_BITS)) as i64)
    }
}

impl DeviceQueue {
    /// In the order of the channels, while an AP's queue has no streams.
    pub fn add_edcaf(&mut self, channel: ChannelId, id: EdcafId, is_ap: bool) {
        self.edcafs.resize(channel.0 + 1, id);
        if is_ap {
            self.turns.resize(channel.0 + 1, Vec::new());
        }
    }

    #[inline(always)]
    pub fn edcaf_on(&self, channel: ChannelId) -> EdcafId {
        self.edcafs[channel.0]
    }

    pub fn streams(&self) -> &[StreamId] {
        &self.streams
    }

    /// Takes in a stream that has no turn on any channel, and gives its place.
    pub fn add(&mut self, id: StreamId) -> usize {
        self.streams.push(id);
        self.turns.iter_mut().for_each(|turns| turns.push(Turn::NONE));
        self.streams.len() - 1
    }

    /// Gives the stream that takes over the place.
    pub fn remove(&mut self, place: usize) -> Option<StreamId> {
        self.streams.swap_remove(place);
        for turns in &mut self.turns {
            turns.swap_remove(place);
        }
        self.streams.get(place).copied()
    }

    #[inline(always)]
    pub fn has_turns(&self) -> bool {
        !self.turns.is_empty()
    }

    #[inline(always)]
    pub fn set_turn(&mut self, place: usize, channel: ChannelId, turn: Turn) {
        self.turns[channel.0][place] = turn;
    }

    /// At an AP, for a channel for which some stream has something: the one whose turn it is.
    #[inline(always)]
    pub fn next_stream(&self, channel: ChannelId) -> StreamId {
        // One key for the turn and the stream spares an unpredictable branch.
        let keys = self.turns[channel.0]
            .iter()
            .zip(&self.streams)
            .map(|(turn, id)| i128::from(turn.0) << u64::BITS | id.0 as i128);
        StreamId(keys.min().unwrap_or_default() as usize)
    }
}
