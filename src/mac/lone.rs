//! The special case of `enqueue`, `begin`, `receive` and `conclude` for a packet that has its queue to itself.
//!
//! It is acknowledged at its first attempt, before the next packet arrives. Nothing else reads or changes the queue
//! meanwhile, so the exchange can be settled as it starts. Most counters follow from a few sums, at the end of a stretch.

use std::mem::take;

use super::exchange::SingleExchange;
use super::queue::channels_in;
use super::sources::Incoming;
use super::stream::Packet;
use super::{Contender, MacLayer};
use crate::scenario::Scenario;
use crate::units::{ChannelId, Direction, Time};

/// One link of a flow that can have lone packets.
pub struct Route {
    pub contender: usize,
    pub channel: ChannelId,
    link: usize,
    exchange: SingleExchange,
    /// Packets that the counters have yet to take in: all, and those that were never queued, with their time
    /// from arrival to acknowledgement.
    sent: u64,
    sent_at_once: u64,
    stay: Time,
}

/// A settled exchange.
pub struct Sent {
    pub end: Time,
    /// The sender's next counter.
    pub counter: u32,
}

impl MacLayer {
    /// Marks the streams that can have lone packets: those of a station's only uplink flow, if that is timed
    /// and has no steering, lifetime, Requests, TXOP or MCAB meter to attend to.
    pub fn find_sole_sources(&mut self, scenario: &Scenario) {
        for (place, feed) in self.sources.iter().enumerate() {
            let stream = &mut self.streams[feed.stream];
            let flows = scenario.stations[stream.station.0].flows.iter();
            let is_sole = flows.filter(|flow| flow.direction == Direction::Uplink).count() == 1;
            let is_plain = stream.direction == Direction::Uplink
                && stream.dealer.is_none()
                && stream.lifetime == Time::NEVER
                && !stream.requests.are_used
                && scenario.mac.categories[stream.category as usize].txop == Time::ZERO
                && scenario.mac.mcab_period.is_none();
            stream.sole_source = (is_sole && is_plain).then_some(place);
        }
    }

    /// The links for which a packet would contend, if it can be lone and finds its queue empty. Otherwise none.
    #[inline(always)]
    pub fn routes_for(&mut self, incoming: &Incoming) -> &[Route] {
        let stream = &self.streams[incoming.stream];
        if stream.held > 0 {
            return &[];
        }
        if self.sources[incoming.source].routes.is_empty() && stream.sole_source.is_some() {
            self.find_routes(incoming);
        }
        &self.sources[incoming.source].routes
    }

    #[inline(always)]
    pub fn route(&self, incoming: &Incoming, place: usize) -> &Route {
        &self.sources[incoming.source].routes[place]
    }

    #[cold]
    fn find_routes(&mut self, &Incoming { source, stream, .. }: &Incoming) {
        for channel in channels_in(self.streams[stream].usable) {
            let contender = self.queues[self.streams[stream].queue].contender_on[channel.0];
            let link = self.link_of(stream, channel);
            self.links[link].take_up_changes();
            let exchange = self.single_exchange(link, self.sources[source].full_payload_bytes);
            let route = Route { contender, channel, link, exchange, sent: 0, sent_at_once: 0, stay: Time::ZERO };
            self.sources[source].routes.push(route);
        }
    }

    /// For a stream whose links have changed.
    pub(super) fn forget_routes(&mut self, stream: usize) {
        if let Some(source) = self.streams[stream].sole_source {
            self.count_routes(source);
            self.sources[source].routes.clear();
        }
    }

    /// Brings all counters up to date.
    pub fn count_lone_packets(&mut self) {
        (0..self.sources.len()).for_each(|source| self.count_routes(source));
    }

    fn count_routes(&mut self, source: usize) {
        let feed = &mut self.sources[source];
        for route in &mut feed.routes {
            self.links[route.link].counters += route.exchange.counters(take(&mut route.sent), 0, 0);
            let packets = (take(&mut route.sent_at_once), route.exchange.payload_bytes);
            self.meters.count_unqueued(&self.streams[feed.stream], route.channel, packets, take(&mut route.stay));
        }
    }

    /// Sends a packet on one of [`MacLayer::routes_for`] at `start`, with no stay in its queue. `None`, and nothing
    /// is changed, unless it is acknowledged before `limit` and the next arrival.
    #[inline(always)]
    pub fn send_incoming(&mut self, incoming: &Incoming, route: usize, start: Time, limit: Time) -> Option<Sent> {
        let mut packet = Packet::new(incoming.arrival, true);
        let sent = self.send_lone((incoming.source, route), &mut packet, start, limit)?;
        let route = &mut self.sources[incoming.source].routes[route];
        route.sent_at_once += 1;
        route.stay += sent.end - packet.arrival;
        let stream = &mut self.streams[incoming.stream];
        stream.pass(&packet);
        self.meters.record_unqueued(stream.station, &packet);
        Some(sent)
    }

    /// The same for the only packet in the queue of a contender whose counter has run out.
    #[inline(always)]
    pub fn send_queued(&mut self, id: usize, now: Time, limit: Time) -> Option<Sent> {
        let Contender { queue, own_stream, free_since, .. } = self.contenders[id];
        let stream_id = own_stream?;
        let source = self.streams[stream_id].sole_source?;
        let mut packet = Packet::new(self.streams[stream_id].only_packet()?, true);
        packet.contending_since = free_since.max(packet.arrival);
        let route = self.sources[source].routes.iter().position(|route| route.contender == id)?;
        let sent = self.send_lone((source, route), &mut packet, now, limit)?;
        let stream = &mut self.streams[stream_id];
        stream.forget_only_packet();
        self.queues[queue].held -= 1;
        let released_at = stream.pass(&packet);
        self.meters.pass(stream, &packet, released_at, sent.end);
        // Only the other links need telling that the packet has gone.
        self.contenders[id].holds_medium = true;
        self.refresh(stream_id, sent.end);
        self.contenders[id].holds_medium = false;
        Some(sent)
    }

    #[inline(always)]
    fn send_lone(
        &mut self,
        (source, route): (usize, usize),
        packet: &mut Packet,
        start: Time,
        limit: Time,
    ) -> Option<Sent> {
        let feed = &mut self.sources[source];
        let route = &mut feed.routes[route];
        let SingleExchange { payload_bytes, until_data_end, duration, is_lossless, .. } = route.exchange;
        let (received_at, end) = (start + until_data_end, start + duration);
        if end >= limit.min(feed.source.next) || packet.payload_bytes != payload_bytes {
            return None;
        }
        if !is_lossless && !self.links[route.link].try_to_deliver(received_at, payload_bytes) {
            return None;
        }
        route.sent += 1;
        (packet.received_at, packet.channel) = (received_at, route.channel.0 as u8);
        let contender = &mut self.contenders[route.contender];
        contender.end_exchange(true, end);
        Some(Sent { end, counter: contender.draw(end) })
    }
}
