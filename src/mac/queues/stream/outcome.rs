//! What becomes of a stream's packets: acknowledged, sent again, asked about, or given up.

use super::Stream;
use crate::mac::ids::{LinkId, StreamKey};
use crate::mac::links::Links;
use crate::mac::meters::Meters;
use crate::mac::packet::{Discard, DiscardLimits, Payload};
use crate::mac::queues::agreement::{Slot, State};
use crate::units::{ChannelId, ChannelSet, Time};

/// How an exchange went for its stream.
pub struct Report<'a> {
    pub payload: &'a Payload,
    pub link: LinkId,
    pub channel: ChannelId,
    /// False if the exchange ended with its RTS or CTS.
    pub was_sent: bool,
    pub is_answered: bool,
}

impl Stream {
    /// True: it has only retries more than before, which the link that failed will make.
    #[inline(always)]
    pub fn conclude(&mut self, report: &Report, links: &mut Links, meters: &mut Meters, now: Time) -> bool {
        let &Report { payload, channel, was_sent, is_answered, .. } = report;
        let (start, keeps_link) = (self.agreement.span().start, self.usable.contains(channel));
        if self.agreement.has_hole() {
            self.close_holes(payload, meters);
        }
        let missed_block_ack = !is_answered && was_sent && payload.mpdus.len() > 1;
        let asks = missed_block_ack && self.agreement.uses_requests() && keeps_link;
        let unconfirmed = State::Unconfirmed(channel.0 as u8);
        let counters = links[report.link].counters();
        let (is_fallback, pending) =
            (!self.preferred.contains(channel), if asks { unconfirmed } else { State::Waiting });
        for mpdu in &payload.mpdus {
            let mut slot = self.agreement.slot(mpdu.sequence);
            let packet = slot.packet();
            if let Some(at) = payload.received_at.filter(|_| mpdu.decoded && !packet.is_received()) {
                packet.receive(at, channel);
                counters.count_delivery(mpdu.payload_bytes);
                meters.deliver(self.key, packet, is_fallback);
            }
            let is_acknowledged = is_answered && packet.is_received();
            counters.count_mpdu(was_sent, is_acknowledged);
            if is_acknowledged {
                self.held -= finish(self.key, slot, None, meters, now);
            } else {
                self.held -= keep(self.key, slot, (pending, self.limits), meters, now);
            }
        }
        for &sequence in &payload.left_out {
            self.agreement.slot(sequence).packet().attempts -= 1;
            self.keep(sequence, State::Waiting, meters, now);
        }
        if asks {
            self.requests.owe(Some(channel), now);
        }
        if is_answered && payload.bitmap.is_some() {
            self.acknowledge_late(links, meters, now);
        }
        if payload.is_request() {
            let state = if is_answered { State::Waiting } else { unconfirmed };
            self.keep_unconfirmed(ChannelSet::only(channel), state, meters, now);
            if is_answered {
                self.requests.note_answer(channel);
            }
        }
        self.advance_window(meters, now);
        !is_answered && keeps_link && !self.is_saturated() && self.agreement.span().start == start
    }

    /// No Request can go on the `lost` channels any more, so the packets that waited for one become retries.
    #[inline]
    pub fn lose_links(&mut self, lost: ChannelSet, meters: &mut Meters, now: Time) {
        if self.requests.unbind(lost) {
            self.keep_unconfirmed(lost, State::Waiting, meters, now);
            self.advance_window(meters, now);
        }
    }

    /// Gives up the packets that have expired, but for those in flight. No other expires before the time returned.
    pub fn expire(&mut self, meters: &mut Meters, now: Time) -> Time {
        let mut youngest = None;
        for sequence in self.agreement.span() {
            let packet = *self.agreement.slot(sequence).packet();
            if packet.is_timed && !self.limits.has_expired(&packet, now) {
                youngest = Some(packet.arrival);
                break;
            }
            if packet.is_timed && self.agreement.slot(sequence).is_waiting() {
                self.finish(sequence, Some(Discard::Expired), meters, now);
            }
        }
        while youngest.is_none() {
            let oldest = self.unnumbered.timed().next();
            match oldest {
                Some(packet) if self.limits.has_expired(&packet, now) => {
                    self.unnumbered.remove(true);
                    self.held -= 1;
                    meters.dequeue(self.key, &packet, Some(Discard::Expired), now);
                }
                _ => youngest = Some(oldest.map_or(now, |packet| packet.arrival)),
            }
        }
        self.advance_window(meters, now);
        youngest.unwrap_or(now) + self.limits.lifetime
    }

    #[cold]
    fn close_holes(&mut self, payload: &Payload, meters: &mut Meters) {
        let Some(at) = payload.received_at else { return };
        let release = |packet: &_, at| meters.release(self.key, packet, at);
        match payload.mpdus.iter().rfind(|mpdu| mpdu.decoded) {
            Some(newest) => self.agreement.receive_newest(newest.sequence, at, release),
            None => self.agreement.receive_request(payload.bitmap.unwrap_or_default().start, at, release),
        }
    }

    /// A Block Ack covers what arrived in earlier exchanges too, on any link.
    #[inline(always)]
    fn acknowledge_late(&mut self, links: &mut Links, meters: &mut Meters, now: Time) {
        let Some(receipts) = self.agreement.take_receipts() else { return };
        for sequence in receipts {
            let link =
                links.of(self.key.station, self.key.direction, self.agreement.slot(sequence).packet().delivered_on());
            links[link].count_late_acknowledgement();
            self.finish(sequence, None, meters, now);
        }
    }

    #[cold]
    fn keep_unconfirmed(&mut self, channels: ChannelSet, state: State, meters: &mut Meters, now: Time) {
        for sequence in self.agreement.unconfirmed_on(channels) {
            self.keep(sequence, state, meters, now);
        }
    }

    #[cold]
    fn keep(&mut self, sequence: u64, state: State, meters: &mut Meters, now: Time) {
        self.held -= keep(self.key, self.agreement.slot(sequence), (state, self.limits), meters, now);
    }

    #[cold]
    fn finish(&mut self, sequence: u64, discard: Option<Discard>, meters: &mut Meters, now: Time) {
        self.held -= finish(self.key, self.agreement.slot(sequence), discard, meters, now);
    }

    #[inline(always)]
    fn advance_window(&mut self, meters: &mut Meters, now: Time) {
        if self.agreement.advance(
            #[inline(always)]
            |packet, at| meters.release(self.key, packet, at),
        ) {
            self.requests.owe(None, now);
        }
    }
}

/// Holds on to a packet that was not acknowledged, unless it has reached a limit. Gives the room that this frees.
#[inline(always)]
fn keep(
    stream: StreamKey,
    mut slot: Slot,
    (state, limits): (State, DiscardLimits),
    meters: &mut Meters,
    now: Time,
) -> u32 {
    let discard = limits.judge(slot.packet(), now);
    if discard.is_some() {
        return finish(stream, slot, discard, meters, now);
    }
    slot.set_state(state);
    0
}

/// The sender is done with a packet: it is acknowledged, or else discarded. Gives the room that this frees.
#[inline(always)]
fn finish(stream: StreamKey, slot: Slot, discard: Option<Discard>, meters: &mut Meters, now: Time) -> u32 {
    let packet = slot.set_state(if discard.is_some() { State::Discarded(now) } else { State::Acknowledged });
    meters.dequeue(stream, packet, discard, now);
    packet.is_timed.into()
}
