//! The packets of one station, direction and category, from arrival to in-order release.

pub mod outcome;

use std::ops::Range;

use super::agreement::{BlockAckAgreement, State};
use super::requests::OwedRequests;
use super::unnumbered::Unnumbered;
use crate::mac::ids::StreamKey;
use crate::mac::meters::Meters;
use crate::mac::packet::{DiscardLimits, Packet};
use crate::mac::steering::LinkBalancer;
use crate::scenario::{Arrivals, Flow, Scenario, Steering};
use crate::traffic::Arrival;
use crate::units::{ChannelId, ChannelSet, Time};

pub struct Stream {
    key: StreamKey,
    unnumbered: Unnumbered,
    agreement: BlockAckAgreement,
    requests: OwedRequests,
    limits: DiscardLimits,
    /// Packets of timed flows, queued or in flight, and whether it has such a flow.
    held: u32,
    has_timed_flow: bool,
    /// The channels that it may use now: none during a handover.
    usable: ChannelSet,
    /// Those from which its station's link mode keeps it for now.
    barred: ChannelSet,
    /// Those that its mapping and split ask for.
    preferred: ChannelSet,
    /// `None`: a packet leaves on the first link that is free.
    balancer: Option<Box<LinkBalancer>>,
}

/// The next packet for a channel.
#[derive(Clone, Copy)]
pub struct Head {
    pub sequence: u64,
    /// Its time is that since which it has waited for its turn.
    pub arrival: Arrival,
    is_timed: bool,
}

/// The one packet in play of a stream that has been lent out, and what it takes to deal with that.
pub struct Loan {
    pub key: StreamKey,
    pub limits: DiscardLimits,
    pub packet: Packet,
    /// When the flow's last packet was first sent.
    pub last_sent_at: Time,
    /// How many packets were acknowledged or dropped meanwhile.
    pub finished: u64,
}

impl Stream {
    pub(super) fn new(scenario: &Scenario, key: StreamKey) -> Self {
        let (mac, routing) = (&scenario.mac, &scenario.stations[key.station.0].routing);
        let lifetime = mac.lifetimes[key.category as usize].unwrap_or(Time::NEVER);
        Self {
            key,
            unnumbered: Unnumbered::default(),
            agreement: BlockAckAgreement::new(mac.requests_block_acks),
            requests: OwedRequests::default(),
            limits: DiscardLimits { attempts: mac.drop_after, lifetime },
            held: 0,
            has_timed_flow: false,
            usable: ChannelSet::NONE,
            barred: ChannelSet::NONE,
            preferred: ChannelSet(routing.preferred(key.category)),
            balancer: (routing.steering != Steering::FirstFree).then(Box::default),
        }
    }

    pub(super) fn add_flow(&mut self, flow: &Flow) {
        match flow.arrivals {
            Arrivals::Saturated => self.unnumbered.add_saturated_flow(flow.payload_bytes),
            _ => self.has_timed_flow = true,
        }
    }

    #[inline(always)]
    pub fn key(&self) -> StreamKey {
        self.key
    }

    pub fn lifetime(&self) -> Time {
        self.limits.lifetime
    }

    #[inline(always)]
    pub(super) fn held(&self) -> u32 {
        self.held
    }

    #[inline(always)]
    pub fn usable(&self) -> ChannelSet {
        self.usable
    }

    pub fn set_usable(&mut self, channels: ChannelSet) {
        self.usable = channels;
    }

    pub fn set_barred(&mut self, channels: ChannelSet) {
        self.barred = channels;
    }

    pub fn set_window(&mut self, size: u32) {
        self.agreement.resize(size);
    }

    /// Asks for the weights of its links only if it is steered.
    pub fn set_weights(&mut self, weights: impl FnOnce(StreamKey, ChannelSet) -> Vec<f64>) {
        if let Some(balancer) = &mut self.balancer {
            balancer.set_weights(weights(self.key, self.usable));
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, arrival: Arrival) {
        self.unnumbered.push(arrival);
        self.held += 1;
    }

    #[inline(always)]
    fn is_saturated(&self) -> bool {
        self.unnumbered.saturated_flows() > 0
    }

    /// Whether it has a link, and a packet queued or in flight.
    #[inline(always)]
    pub fn is_waiting(&self) -> bool {
        !self.usable.is_empty() && (self.held > 0 || self.is_saturated())
    }

    /// The channels for which it has something to send, once a steered stream has bound what it can.
    #[inline(always)]
    pub(super) fn ready_on(&mut self, meters: &mut Meters) -> ChannelSet {
        let with_data = if self.balancer.is_some() {
            self.bind_packets(meters)
        } else if self.agreement.has_waiting() || (self.agreement.has_room() && !self.unnumbered.is_empty()) {
            ChannelSet::ALL
        } else {
            ChannelSet::NONE
        };
        (with_data | self.requests.channels()) & self.usable & !self.barred
    }

    /// A steered stream numbers its packets as soon as the window has room, and binds each to a link.
    #[inline(never)]
    fn bind_packets(&mut self, meters: &mut Meters) -> ChannelSet {
        while let Some(balancer) = self.balancer.as_mut().filter(|_| !self.usable.is_empty()) {
            self.agreement.rebind(self.usable, |packet| balancer.choose(packet.payload_bytes));
            let Some((arrival, is_timed)) = self.unnumbered.oldest().filter(|_| self.agreement.has_room()) else {
                break;
            };
            self.agreement.add_waiting(Packet::new(arrival, is_timed), balancer.choose(arrival.payload_bytes));
            self.take_unnumbered(is_timed, meters);
        }
        self.agreement.bound_to()
    }

    #[inline(always)]
    fn take_unnumbered(&mut self, is_timed: bool, meters: &mut Meters) {
        self.unnumbered.remove(is_timed);
        meters.offer_saturated(u64::from(!is_timed));
    }

    /// The first packet from the sequence number `first` on that waits for the channel, or else the oldest new one.
    #[inline(always)]
    pub fn head(&self, first: u64, channel: ChannelId) -> Option<Head> {
        if !self.agreement.has_waiting() {
            let (arrival, is_timed) = self.unnumbered.oldest().filter(|_| self.agreement.has_room())?;
            return Some(Head { sequence: self.agreement.span().end, arrival, is_timed });
        }
        let (sequence, packet) = self.agreement.next_waiting(first, channel)?;
        let &Packet { arrival, payload_bytes, deadline_us, attempts, is_timed, .. } = packet;
        // A saturated packet gains no age by being numbered early, or its stream would never yield its turn.
        let at = if is_timed || attempts > 0 { arrival } else { self.unnumbered.saturated_since() };
        Some(Head { sequence, arrival: Arrival { at, payload_bytes, deadline_us }, is_timed })
    }

    /// Puts a head in flight, on a link that has contended since `free_since`. Gives which attempt this is.
    #[inline(always)]
    pub fn send(&mut self, head: Head, free_since: Time, now: Time, meters: &mut Meters) -> u32 {
        let packet = if head.sequence == self.agreement.span().end {
            self.take_unnumbered(head.is_timed, meters);
            self.agreement.add_in_flight(Packet::new(head.arrival, head.is_timed))
        } else {
            self.agreement.slot(head.sequence).set_state(State::InFlight)
        };
        if packet.send(free_since) && !head.is_timed {
            self.unnumbered.note_saturated_sent(now);
        }
        packet.attempts
    }

    /// If a channel has a Block Ack Request to send: since when any has been owed.
    #[inline(always)]
    pub fn request_since(&self, channel: ChannelId) -> Option<Time> {
        self.requests.owed_on(channel)
    }

    /// The sequence numbers that a Request would ask about.
    pub fn outstanding(&self) -> Range<u64> {
        self.agreement.span()
    }

    pub fn send_request(&mut self, channel: ChannelId) {
        self.requests.send(channel);
    }

    /// The next packet, if the stream is one saturated flow on one link that it prefers, with no steering or Requests,
    /// and has at most one packet in its window, which waits for a retry.
    pub fn plain_head(&self, channel: ChannelId) -> Option<Packet> {
        let is_plain = self.unnumbered.saturated_flows() == 1
            && !self.has_timed_flow
            && self.balancer.is_none()
            && !self.agreement.uses_requests()
            && self.usable & self.preferred == ChannelSet::only(channel)
            && self.usable.len() == 1;
        let (span, head) = (self.agreement.span(), self.head(0, channel)?);
        let packet = self.agreement.next_waiting(0, channel).map_or(Packet::new(head.arrival, false), |it| *it.1);
        let is_only = head.sequence == span.start && span.end <= span.start + 1 && !packet.is_received();
        (is_plain && is_only).then_some(packet)
    }

    /// Lends out the packet of [`Stream::plain_head`]. Nothing else may be called before [`Stream::take_back`].
    pub fn lend(&self, packet: Packet) -> Loan {
        Loan {
            key: self.key,
            limits: self.limits,
            packet,
            last_sent_at: self.unnumbered.saturated_since(),
            finished: 0,
        }
    }

    pub fn take_back(&mut self, loan: &Loan, meters: &mut Meters) {
        let made_before = self.agreement.span().end;
        self.unnumbered.note_saturated_sent(loan.last_sent_at);
        self.agreement.restart(loan.finished, Some(loan.packet).filter(|packet| packet.attempts > 0));
        meters.offer_saturated(self.agreement.span().end - made_before);
    }

    /// Whether it has nothing to send, to ask about, or to wait for.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.held == 0 && self.requests.channels().is_empty() && !self.agreement.has_hole()
    }

    pub fn is_steered(&self) -> bool {
        self.balancer.is_some()
    }

    /// For an empty stream: a packet has been delivered and acknowledged with no stay in it.
    #[inline(always)]
    pub fn pass(&mut self, packet: &Packet, meters: &mut Meters) {
        meters.deliver(self.key, packet, !self.preferred.contains(packet.delivered_on()));
        if let Some(at) = self.agreement.pass(packet) {
            meters.release(self.key, packet, at);
        }
    }

    /// Tells the meters of the packets that were neither dropped nor counted as released.
    pub(super) fn note_outstanding(&self, meters: &mut Meters, now: Time) {
        self.agreement.visit_outstanding(|packet, released| meters.note_outstanding(self.key, packet, released, now));
        self.unnumbered.timed().for_each(|packet| meters.note_outstanding(self.key, &packet, None, now));
    }

    /// Packets that are neither delivered nor dropped.
    pub(super) fn pending(&self) -> u64 {
        (self.unnumbered.timed().len() + self.agreement.pending()) as u64
    }
}
