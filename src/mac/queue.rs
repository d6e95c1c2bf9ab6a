//! The packets of one device in one category, and whose turn it is.

use super::stream::Stream;
use crate::units::{ChannelId, Time};

/// All links of the device serve it.
#[derive(Clone, Default)]
pub struct Queue {
    /// In no order. Each stream knows its place.
    pub streams: Vec<usize>,
    /// Packets of timed sources, queued or in flight.
    pub held: u32,
    /// By channel; meaningful for the channels of its device.
    pub contender_on: Vec<usize>,
    /// By channel and then like `streams`: the stream's [`turn`] on that channel, or [`NO_TURN`]. Only an AP's queue
    /// has these, so that an access need not visit each of its streams.
    heads: Vec<Vec<i64>>,
}

const NO_TURN: i64 = i64::MAX;

/// The lowest goes first: Block Ack Requests and then packets, each by age. A tie goes by lot.
#[inline(always)]
fn turn(stream: &Stream, channel: ChannelId) -> i64 {
    const LOT_BITS: u32 = 11;
    let (since, lead) = match stream.requests.is_owed_on(channel) {
        true => (Some(stream.requests.since), Time::NEVER),
        false => (stream.head(0, channel).map(|(_, head)| head.at), Time::ZERO),
    };
    let lot = |since| (stream.lot.at(since) >> (u64::BITS - LOT_BITS)) as i64;
    since.map_or(NO_TURN, |since| (since - lead).0 << LOT_BITS | lot(since))
}

impl Queue {
    /// For an AP's queue, while it has no streams.
    pub fn keep_heads(&mut self) {
        self.heads.resize(self.contender_on.len(), Vec::new());
    }

    /// Takes in a stream that is offered on no channel.
    pub fn add(&mut self, id: usize, streams: &mut [Stream]) {
        streams[id].place = self.streams.len();
        self.streams.push(id);
        self.held += streams[id].held;
        self.heads.iter_mut().for_each(|heads| heads.push(NO_TURN));
    }

    pub fn remove(&mut self, id: usize, streams: &mut [Stream]) {
        let place = streams[id].place;
        self.streams.swap_remove(place);
        self.held -= streams[id].held;
        for heads in &mut self.heads {
            heads.swap_remove(place);
        }
        if let Some(&moved) = self.streams.get(place) {
            streams[moved].place = place;
        }
    }

    /// Notes the next packets of a downlink stream that has changed, on each channel that it is or was offered on.
    #[inline(never)]
    pub fn note_heads(&mut self, stream: &Stream, was_offered_on: u64) {
        for channel in channels_in(was_offered_on & !stream.offered_on) {
            self.heads[channel.0][stream.place] = NO_TURN;
        }
        for channel in channels_in(stream.offered_on) {
            self.heads[channel.0][stream.place] = turn(stream, channel);
        }
    }

    /// For a channel on which some stream is offered: the one whose turn it is.
    pub fn longest_waiting(&self, channel: ChannelId) -> Option<usize> {
        // One key for the turn and the stream spares an unpredictable branch.
        let keys = self.heads[channel.0].iter().zip(&self.streams);
        keys.map(|(&turn, &id)| i128::from(turn) << u64::BITS | id as i128).min().map(|key| key as usize)
    }
}

/// The channels whose bits are set.
#[inline(always)]
pub fn channels_in(mut set: u64) -> impl Iterator<Item = ChannelId> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| ChannelId(set.trailing_zeros() as usize));
        set &= set.wrapping_sub(1);
        lowest
    })
}
