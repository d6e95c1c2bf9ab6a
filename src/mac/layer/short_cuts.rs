//! Which senders and packets may take the engine's short cuts.

use super::MacLayer;
use crate::mac::exchange::{Conditions, Opportunity};
use crate::mac::ids::{EdcafId, StreamId};
use crate::mac::modes::Terms;
use crate::mac::short_cuts::{Attempt, OnePacketExchange, Route, SaturatedSender};
use crate::scenario::{Scenario, Subchannels};
use crate::traffic::Arrival;
use crate::units::{Direction, Time};

impl MacLayer {
    /// For an EDCA function between exchanges. `None`: its exchanges may differ, or something else watches them.
    fn one_packet_exchange(&mut self, id: EdcafId, stream: StreamId, payload_bytes: u32) -> Option<OnePacketExchange> {
        let (edcaf, key) = (&self.access[id], self.queues[stream].key());
        let is_watched = self.steering.watches_airtime() || self.modes.channels().contains(edcaf.channel());
        if is_watched || edcaf.parameters().txop > Time::ZERO {
            return None;
        }
        let link = self.links.of(key.station, key.direction, edcaf.channel());
        let state = &mut self.links[link];
        state.prepare(false, Subchannels::ALL, Time::ZERO);
        if state.adapts() || !state.keeps_control_frames() {
            return None;
        }
        let (won_in, terms) = (Some(Conditions::CLEAR), Terms::default());
        let chance = Opportunity { id, edcaf, stream, won_in, terms, now: Time::ZERO };
        let frames = self.exchanges.preview(&chance, state, payload_bytes);
        Some(OnePacketExchange::new(id, link, frames, state.keeps_data(payload_bytes)))
    }

    /// The streams that may use the link of an EDCA function. `None`: it sends beacons.
    pub fn streams_for(&self, id: EdcafId) -> Option<impl Iterator<Item = StreamId>> {
        let uses_link = move |&stream: &StreamId| self.queues[stream].usable().contains(self.access[id].channel());
        self.access[id].category().map(|_| self.queues.served_by(id).iter().copied().filter(uses_link))
    }

    /// For an EDCA function between exchanges that serves only `stream`. Once it has sent, it must be handed back.
    pub fn lend_saturated(&mut self, id: EdcafId, stream: StreamId) -> Option<SaturatedSender> {
        let packet = self.queues[stream].plain_head(self.access[id].channel())?;
        let exchange = self.one_packet_exchange(id, stream, packet.payload_bytes)?;
        let sends_one_packet = self.links[exchange.link].phy().ampdu_packets == 1;
        sends_one_packet.then(|| SaturatedSender::new(exchange, stream, self.queues[stream].lend(packet)))
    }

    #[inline(always)]
    pub fn receive_saturated(&mut self, sender: &SaturatedSender, start: Time) -> bool {
        sender.is_received(start, &mut self.links)
    }

    /// Gives the sender's next counter.
    #[inline(always)]
    pub fn settle_saturated(&mut self, sender: &mut SaturatedSender, attempt: Attempt, start: Time) -> u32 {
        sender.settle(attempt, start, &mut self.access, &mut self.meters)
    }

    pub fn take_back(&mut self, sender: SaturatedSender) {
        sender.hand_back(&mut self.queues, &mut self.links, &mut self.access, &mut self.meters);
    }

    /// The links for which a packet would contend, if it finds its stream empty and may pass through. Otherwise none.
    #[inline(always)]
    pub fn routes(&mut self, stream: StreamId, scenario: &Scenario) -> &[Route] {
        if !self.queues[stream].is_empty() {
            return &[];
        }
        if self.routes.of(stream).is_none() {
            let routes = self.find_routes(stream, scenario).unwrap_or_default();
            self.routes.set(stream, Some(routes));
        }
        self.routes.of(stream).unwrap_or_default()
    }

    /// Only for a station's one uplink flow, if that is not steered and noise costs it nothing.
    #[cold]
    fn find_routes(&mut self, id: StreamId, scenario: &Scenario) -> Option<Vec<Route>> {
        let (stream, key) = (&self.queues[id], self.queues[id].key());
        let mut uplinks = scenario.stations[key.station.0].flows.iter().filter(|it| it.direction == Direction::Uplink);
        let is_plain = key.direction == Direction::Uplink && !stream.is_steered();
        let payload_bytes = uplinks.next().filter(|_| is_plain && uplinks.next().is_none())?.payload_bytes;
        let (channels, edcaf_on) = (stream.usable(), |own: &Self, channel| own.queues.edcaf_on(id, channel));
        // The link of an exchange under way must stay as it is.
        if channels.iter().any(|channel| self.access[edcaf_on(self, channel)].holds_txop()) {
            return None;
        }
        let route = |channel| {
            let exchange = self.one_packet_exchange(edcaf_on(self, channel), id, payload_bytes)?;
            exchange.is_lossless.then(|| Route::new(channel, payload_bytes, exchange))
        };
        channels.iter().map(route).collect()
    }

    /// Sends a packet at `start` on one of its [`MacLayer::routes`]. Gives the sender's next counter.
    #[inline(always)]
    pub fn send_unqueued(&mut self, stream: StreamId, route: usize, arrival: Arrival, start: Time) -> u32 {
        let route = &self.routes.of(stream).unwrap_or_default()[route];
        route.send((arrival, start), &mut self.queues[stream], (&mut self.access, &mut self.links), &mut self.meters)
    }
}
