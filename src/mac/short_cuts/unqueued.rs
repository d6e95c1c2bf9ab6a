//! A packet that passes through an empty queue, for the short cut in `engine/unqueued.rs`.
//!
//! It is acknowledged at its first attempt, before its station's next uplink packet arrives. Nothing else reads or
//! changes the stream meanwhile, so its whole life can be settled as it arrives.

use super::one_packet::{Attempt, OnePacketExchange};
use crate::mac::access::ChannelAccess;
use crate::mac::ids::{EdcafId, StreamId};
use crate::mac::links::Links;
use crate::mac::meters::Meters;
use crate::mac::packet::Packet;
use crate::mac::queues::Stream;
use crate::traffic::Arrival;
use crate::units::{ChannelId, Time};

/// For each stream: its links, once asked for. None of them, if it cannot take the short cut.
pub struct Routes(Vec<Option<Vec<Route>>>);

pub struct Route {
    channel: ChannelId,
    payload_bytes: u32,
    exchange: OnePacketExchange,
}

impl Routes {
    pub fn new(streams: usize) -> Self {
        Self(std::iter::repeat_with(|| None).take(streams).collect())
    }

    #[inline(always)]
    pub fn of(&self, stream: StreamId) -> Option<&[Route]> {
        self.0[stream.0].as_deref()
    }

    pub fn set(&mut self, stream: StreamId, routes: Option<Vec<Route>>) {
        self.0[stream.0] = routes;
    }
}

impl Route {
    /// The exchange must be lossless.
    pub(in crate::mac) fn new(channel: ChannelId, payload_bytes: u32, exchange: OnePacketExchange) -> Self {
        Self { channel, payload_bytes, exchange }
    }

    #[inline(always)]
    pub fn edcaf(&self) -> EdcafId {
        self.exchange.edcaf
    }

    #[inline(always)]
    pub fn channel(&self) -> ChannelId {
        self.channel
    }

    /// `None` for a packet of another size than the route's.
    #[inline(always)]
    pub fn duration(&self, arrival: &Arrival) -> Option<Time> {
        (arrival.payload_bytes == self.payload_bytes).then(|| self.exchange.ending(Attempt::Acknowledged).known_at)
    }

    /// Gives the sender's next counter.
    #[inline(always)]
    pub(in crate::mac) fn send(
        &self,
        (arrival, start): (Arrival, Time),
        stream: &mut Stream,
        (access, links): (&mut ChannelAccess, &mut Links),
        meters: &mut Meters,
    ) -> u32 {
        let (mut packet, key, link) = (Packet::new(arrival, true), stream.key(), &mut links[self.exchange.link]);
        meters.offer(key, &packet);
        meters.set_waiting(key, true, arrival.at);
        packet.send(arrival.at);
        let edcaf = &mut access[self.exchange.edcaf];
        let (now, counter) = self.exchange.make(Attempt::Acknowledged, start, &mut packet, edcaf, link.counters());
        link.count_rate(1);
        stream.pass(&packet, meters);
        meters.dequeue(key, &packet, None, now);
        meters.set_waiting(key, false, now);
        counter
    }
}
