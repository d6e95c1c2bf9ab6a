//! A frame exchange: what goes into it, and what follows from its outcome.

use super::MacLayer;
use super::stream::Head;
use crate::phy::{ChannelTiming, MAX_FRAME};
use crate::stats::LinkCounters;
use crate::units::{ApId, Node, Time};

/// `[RTS, CTS,] data, ACK or Block Ack`, a SIFS apart.
pub struct Exchange {
    pub addressee: Node,
    pub start: Time,
    /// False for the later exchanges of a TXOP.
    pub opens_access: bool,
    pub has_rts: bool,
    /// If given, the RTS is an MU-RTS with this much padding.
    pub padding: Option<Time>,
    pub mcs: u8,
    /// The airtimes of the data frame, of its preamble, and of its ACK or Block Ack.
    pub data: Time,
    pub preamble: Time,
    pub response: Time,
    pub mpdus: Vec<Mpdu>,
    /// [`Time::NEVER`] until the data frame has been sent.
    data_end: Time,
    txop_end: Time,
    pub(super) stream: usize,
    link: usize,
}

#[derive(Clone, Copy)]
pub struct Mpdu {
    pub sequence: u64,
    pub payload_bytes: u32,
    pub attempt: u32,
    /// The size of the PSDU up to and including this MPDU.
    pub end_byte: u32,
    pub decoded: bool,
}

impl Default for Exchange {
    fn default() -> Self {
        Self {
            addressee: Node::Ap(ApId(0)),
            start: Time::ZERO,
            opens_access: false,
            has_rts: false,
            padding: None,
            mcs: 0,
            data: Time::ZERO,
            preamble: Time::ZERO,
            response: Time::ZERO,
            mpdus: Vec::new(),
            data_end: Time::NEVER,
            txop_end: Time::ZERO,
            stream: 0,
            link: 0,
        }
    }
}

impl Exchange {
    /// The airtimes of the first frame, and of the answer to it.
    #[inline]
    pub fn opening(&self, timing: &ChannelTiming) -> (Time, Time) {
        if self.has_rts { handshake(timing, self.padding) } else { (self.data, self.response) }
    }

    /// When it ends if every frame is answered.
    #[inline]
    pub fn planned_end(&self, timing: &ChannelTiming) -> Time {
        self.start + duration(timing, self.has_rts, self.padding, self.data, self.response)
    }
}

#[inline]
fn handshake(timing: &ChannelTiming, padding: Option<Time>) -> (Time, Time) {
    padding.map_or((timing.rts, timing.cts), |padding| (timing.mu_rts + padding, timing.mu_cts))
}

#[inline]
fn duration(timing: &ChannelTiming, has_rts: bool, padding: Option<Time>, data: Time, response: Time) -> Time {
    let (rts, cts) = handshake(timing, padding);
    let protection = if has_rts { rts + cts + timing.sifs * 2 } else { Time::ZERO };
    protection + data + timing.sifs + response
}

/// What the short cuts know beforehand of a link's exchanges of one MPDU.
#[derive(Clone, Copy)]
pub struct SingleExchange {
    /// The airtimes of the first frame, and of the answer to it.
    pub opening: (Time, Time),
    /// From its start to the end of its data frame, and of its ACK.
    pub until_data_end: Time,
    pub duration: Time,
    pub(super) payload_bytes: u32,
    /// With no draw, where nothing overlaps it.
    pub(super) is_lossless: bool,
    has_rts: bool,
}

impl SingleExchange {
    /// For so many that were acknowledged, whose first frame collided, and whose data frame was lost to noise.
    pub(super) fn counters(&self, delivered: u64, collided: u64, lost: u64) -> LinkCounters {
        let unacknowledged = lost + if self.has_rts { 0 } else { collided };
        let airtimes = [(self.duration, delivered), (self.opening.0, collided), (self.until_data_end, lost)];
        LinkCounters {
            attempts: delivered + collided + lost,
            failed_exchanges: collided + lost,
            mpdus_sent: delivered + unacknowledged,
            mpdus_unacknowledged: unacknowledged,
            delivered_packets: delivered,
            delivered_bytes: delivered * u64::from(self.payload_bytes),
            airtime: airtimes.into_iter().map(|(each, count)| Time(each.0 * count as i64)).sum(),
        }
    }
}

impl MacLayer {
    pub(super) fn single_exchange(&self, link: usize, payload_bytes: u32) -> SingleExchange {
        let link = &self.links[link];
        let timing = &self.timings[link.key.channel.0];
        let psdu_bytes = link.phy.format.append(0, payload_bytes);
        let (data, has_rts) = (link.phy.format.airtime(psdu_bytes), psdu_bytes >= self.rts_threshold_bytes);
        let duration = duration(timing, has_rts, None, data, timing.ack);
        SingleExchange {
            opening: if has_rts { handshake(timing, None) } else { (data, timing.ack) },
            until_data_end: duration - timing.ack - timing.sifs,
            duration,
            payload_bytes,
            is_lossless: link.is_lossless(payload_bytes),
            has_rts,
        }
    }

    /// Starts an exchange for a contender whose counter has run out. False: it has nothing to send.
    #[inline]
    pub fn begin(&mut self, contender: usize, now: Time) -> bool {
        self.fill(contender, now, true)
    }

    /// Starts the next exchange of a TXOP. False: nothing is waiting, or it would not fit.
    pub fn continue_txop(&mut self, contender: usize, now: Time) -> bool {
        self.fill(contender, now, false)
    }

    /// Of the streams that a contender can serve, the one whose next packet has waited longest.
    #[inline]
    fn choose_stream(&self, contender: usize) -> Option<usize> {
        let contender = &self.contenders[contender];
        if !contender.is_backlogged() {
            return None;
        }
        contender.own_stream.or_else(|| self.queues[contender.queue].longest_waiting(contender.channel))
    }

    #[inline]
    fn fill(&mut self, id: usize, now: Time, opens_access: bool) -> bool {
        let Some(stream_id) = self.choose_stream(id) else { return false };
        let link_id = self.link_of(stream_id, self.contenders[id].channel);
        let terms = self.terms(id, stream_id, now);
        let contender = &mut self.contenders[id];
        let stream = &mut self.streams[stream_id];
        let link = &mut self.links[link_id];
        link.take_up_changes();
        let timing = &self.timings[contender.channel.0];
        let exchange = &mut contender.exchange;
        if opens_access {
            let limit = contender.access.txop;
            exchange.txop_end = if limit > Time::ZERO { now + limit } else { Time::NEVER };
        }
        exchange.mpdus.clear();
        let (mut psdu_bytes, mut first_place) = (0, 0);
        while let Some((head, arrival)) = stream.head(first_place, contender.channel) {
            let is_first = exchange.mpdus.is_empty();
            let end_byte = link.phy.format.append(psdu_bytes, arrival.payload_bytes);
            let mut data = link.airtime(end_byte);
            let response = if is_first { timing.ack } else { timing.block_ack };
            let has_rts = terms.handshake || end_byte >= self.rts_threshold_bytes;
            if let Some(end) = terms.aligned_end {
                if has_rts || now + data > end {
                    break;
                }
                data = end - now;
            }
            // A won access always carries one packet, because packets are not fragmented.
            if !(is_first && opens_access)
                && (data > MAX_FRAME
                    || now + duration(timing, has_rts, terms.padding, data, response) > exchange.txop_end)
            {
                break;
            }
            match head {
                Head::Numbered { place } => first_place = place + 1,
                Head::Saturated => self.meters.packets.offered += 1,
                Head::Fresh => {}
            }
            let (sequence, attempt) = stream.take(head, arrival, contender.free_since, now);
            let payload_bytes = arrival.payload_bytes;
            exchange.mpdus.push(Mpdu { sequence, payload_bytes, attempt, end_byte, decoded: false });
            (psdu_bytes, exchange.data, exchange.response, exchange.has_rts) = (end_byte, data, response, has_rts);
            if exchange.mpdus.len() >= link.phy.ampdu_packets as usize {
                break;
            }
        }
        if exchange.mpdus.is_empty() {
            return terms.aligned_end.is_some() && self.fill_for_another(id, stream_id, now, opens_access);
        }
        exchange.padding = terms.padding;
        (exchange.start, exchange.opens_access, exchange.data_end) = (now, opens_access, Time::NEVER);
        (exchange.stream, exchange.link, exchange.addressee) = (stream_id, link_id, link.addressee);
        (exchange.mcs, exchange.preamble) = (link.phy.mcs, link.phy.format.preamble());
        contender.holds_medium = true;
        self.refresh(stream_id, now);
        true
    }

    /// The stream has no room beside its station's exchange on another link, so the next in line gets the access.
    #[cold]
    fn fill_for_another(&mut self, id: usize, stream: usize, now: Time, opens_access: bool) -> bool {
        self.refuse_join(id, stream, now);
        self.fill(id, now, opens_access)
    }

    /// Decides which MPDUs of a data frame its addressee decodes, and says whether there are any.
    ///
    /// `interference` gives the most, in units of noise, that meets the MPDU in a range of the PSDU's bytes.
    #[inline]
    pub fn receive(&mut self, contender: usize, end: Time, mut interference: impl FnMut(u32, u32) -> f64) -> bool {
        let exchange = &mut self.contenders[contender].exchange;
        let link = &mut self.links[exchange.link];
        exchange.data_end = end;
        link.meet_frame(end, exchange.mpdus.len());
        let (mut first_byte, mut any) = (0, false);
        for mpdu in &mut exchange.mpdus {
            mpdu.decoded = link.decodes(mpdu.payload_bytes, interference(first_byte, mpdu.end_byte));
            any |= mpdu.decoded;
            first_byte = mpdu.end_byte;
        }
        any
    }

    /// Notes a data frame that its addressee never locked on to.
    #[inline]
    pub fn miss(&mut self, contender: usize, end: Time) {
        self.contenders[contender].exchange.data_end = end;
    }

    /// Ends an exchange whose last frame ended at `end`. True: the sender may go on after a SIFS.
    #[inline]
    pub fn conclude(&mut self, id: usize, acknowledged: bool, end: Time, now: Time) -> bool {
        let contender = &mut self.contenders[id];
        let exchange = &contender.exchange;
        let (stream_id, channel) = (exchange.stream, contender.channel);
        let stream = &mut self.streams[stream_id];
        let counters = &mut self.links[exchange.link].counters;
        counters.attempts += u64::from(exchange.opens_access);
        counters.failed_exchanges += u64::from(!acknowledged);
        counters.airtime += end - exchange.start;
        if let Some(occupancy) = &mut self.occupancy {
            occupancy.note_exchange(id, exchange.start, end);
        }
        let data_was_sent = u64::from(exchange.data_end != Time::NEVER);
        let mut dropped = false;
        for mpdu in &exchange.mpdus {
            counters.mpdus_sent += data_was_sent;
            let confirmed = acknowledged && mpdu.decoded;
            if confirmed && let Some((packet, at)) = stream.pass_oldest(mpdu.sequence, exchange.data_end, channel) {
                counters.count_delivery(packet.payload_bytes);
                self.meters.pass(stream, &packet, at, now);
                self.queues[stream.queue].held -= u32::from(packet.is_timed);
                continue;
            }
            let packet = stream.packet(mpdu.sequence);
            if mpdu.decoded && packet.received_at == Time::NEVER {
                (packet.received_at, packet.channel) = (exchange.data_end, channel.0 as u8);
                counters.count_delivery(mpdu.payload_bytes);
                let packet = *packet;
                self.meters.deliver(stream, &packet);
            }
            counters.mpdus_unacknowledged += data_was_sent & u64::from(!confirmed);
            let packet = *stream.packet(mpdu.sequence);
            if confirmed || self.max_attempts.is_some_and(|limit| mpdu.attempt >= limit) {
                self.meters.dequeue(stream, &packet, now);
                dropped |= !confirmed;
            } else if packet.has_expired(stream.lifetime, now) {
                self.meters.expire((stream.station, stream.direction), &packet, now);
            } else {
                stream.retry(mpdu.sequence);
                continue;
            }
            self.queues[stream.queue].held -= u32::from(packet.is_timed);
            stream.finish(mpdu.sequence, now);
        }
        let station = stream.station;
        stream.advance_window(|packet, at| self.meters.release(station, packet, at));
        let goes_on = acknowledged && exchange.txop_end < Time::NEVER;
        let goes_on = goes_on && now + self.timings[channel.0].sifs < exchange.txop_end;
        contender.end_exchange(acknowledged || dropped, now);
        self.refresh(stream_id, now);
        goes_on
    }
}
