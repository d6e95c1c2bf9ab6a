//! The special case of `enqueue`, `begin`, `receive` and `conclude` for a packet that has its queue to itself.
//!
//! It is acknowledged at its first attempt, before the next packet arrives. Nothing else reads or changes the queue
//! meanwhile, so the exchange can be settled as it starts.

use super::MacLayer;
use super::exchange::duration;
use super::queue::channels_in;
use super::sources::Incoming;
use super::stream::{Arrival, Packet};
use crate::scenario::Scenario;
use crate::units::{ChannelId, Direction, Time};

/// A settled exchange.
pub struct Sent {
    pub end: Time,
    /// The sender's next counter.
    pub counter: u32,
}

impl MacLayer {
    /// Marks the streams that can have such packets: those of a station's only uplink flow, if that is timed
    /// and has no steering, lifetime, TXOP or MCAB meter to attend to.
    pub(super) fn find_sole_sources(&mut self, scenario: &Scenario) {
        for (place, feed) in self.sources.iter().enumerate() {
            let stream = &mut self.streams[feed.stream];
            let flows = scenario.stations[stream.station.0].flows.iter();
            let is_sole = flows.filter(|flow| flow.direction == Direction::Uplink).count() == 1;
            let is_plain = stream.direction == Direction::Uplink
                && stream.dealer.is_none()
                && stream.lifetime == Time::NEVER
                && scenario.mac.categories[stream.category as usize].txop == Time::ZERO
                && scenario.mac.mcab_period.is_none();
            stream.sole_source = (is_sole && is_plain).then_some(place);
        }
    }

    /// If the packet finds its queue empty and nothing else feeds that, the contenders that it would wake.
    #[inline(always)]
    pub fn contenders_for_lone(&self, incoming: &Incoming) -> Option<impl Iterator<Item = (usize, ChannelId)>> {
        let stream = &self.streams[incoming.stream];
        if stream.sole_source.is_none() || stream.held > 0 {
            return None;
        }
        let contender_on = &self.queues[stream.queue].contender_on;
        Some(channels_in(stream.usable).map(|channel| (contender_on[channel.0], channel)))
    }

    #[inline(always)]
    pub fn contender_for(&self, incoming: &Incoming, channel: ChannelId) -> usize {
        self.queues[self.streams[incoming.stream].queue].contender_on[channel.0]
    }

    /// Sends such a packet at `start`, with no stay in its queue. `None`, and nothing is changed, unless it is
    /// acknowledged before `limit` and the next arrival.
    #[inline(always)]
    pub fn send_incoming(&mut self, incoming: &Incoming, contender: usize, start: Time, limit: Time) -> Option<Sent> {
        let Incoming { stream, arrival, followed_at } = *incoming;
        let sent = self.send_lone(contender, (stream, arrival), (arrival.at, start), limit.min(followed_at))?;
        let stream = &self.streams[stream];
        self.meters.offer(stream, arrival, true);
        self.meters.add_waiting(stream, sent.end - arrival.at);
        Some(sent)
    }

    /// The same for the only packet in the queue of a contender whose counter has run out.
    #[inline(always)]
    pub fn send_queued(&mut self, id: usize, now: Time, limit: Time) -> Option<Sent> {
        let contender = &self.contenders[id];
        let queue = contender.queue;
        let [stream] = self.queues[queue].streams[..] else { return None };
        let followed_at = self.sources[self.streams[stream].sole_source?].source.next;
        let arrival = self.streams[stream].only_packet()?;
        let contending_since = contender.free_since.max(arrival.at);
        let sent = self.send_lone(id, (stream, arrival), (contending_since, now), limit.min(followed_at))?;
        self.streams[stream].forget_only_packet();
        self.queues[queue].held -= 1;
        // Only the other links need telling that the packet has gone.
        self.contenders[id].holds_medium = true;
        self.refresh(stream, sent.end);
        self.contenders[id].holds_medium = false;
        Some(sent)
    }

    #[inline(always)]
    fn send_lone(
        &mut self,
        contender: usize,
        (stream, arrival): (usize, Arrival),
        (contending_since, start): (Time, Time),
        limit: Time,
    ) -> Option<Sent> {
        let (contender, stream) = (&mut self.contenders[contender], &mut self.streams[stream]);
        let channel = contender.channel;
        let (link, timing) = (&mut self.links[stream.link_on[channel.0]], &self.timings[channel.0]);
        let psdu_bytes = link.phy.format.append(0, arrival.payload_bytes);
        let has_rts = psdu_bytes >= self.rts_threshold_bytes;
        let end = start + duration(timing, has_rts, None, link.airtime(psdu_bytes), timing.ack);
        let received_at = end - timing.ack - timing.sifs;
        if end >= limit || link.has_changes() || !link.try_to_deliver(received_at, arrival.payload_bytes) {
            return None;
        }
        link.counters.attempts += 1;
        link.counters.mpdus_sent += 1;
        link.counters.airtime += end - start;
        link.counters.count_delivery(arrival.payload_bytes);
        let mut packet = Packet::new(arrival, true);
        (packet.contending_since, packet.received_at, packet.channel) =
            (contending_since, received_at, channel.0 as u8);
        let released_at = stream.pass(&packet);
        self.meters.pass(stream, &packet, released_at, end);
        contender.end_exchange(true, end);
        Some(Sent { end, counter: contender.draw(end) })
    }
}
