//! A frame exchange: what goes into it, and which of its frames are decoded.

use super::MacLayer;
use super::modes::Terms;
use super::stream::Head;
use crate::phy::{
    BlockAck, ChannelTiming, ControlFrames, ControlRate, MAX_FRAME, MU_RTS_BYTES, REQUEST_BYTES, RESPONSE_BYTES,
    RTS_BYTES,
};
use crate::stats::{Bitmap, FrameKind, LinkCounters};
use crate::units::{ApId, Node, Time};

/// `[RTS, CTS,] data, ACK or Block Ack`, a SIFS apart. One with no MPDUs has a Block Ack Request for its data.
pub struct Exchange {
    pub addressee: Node,
    pub start: Time,
    /// False for the later exchanges of a TXOP.
    pub opens_access: bool,
    pub has_rts: bool,
    /// If given, the RTS is an MU-RTS with this much padding.
    pub padding: Option<Time>,
    /// The airtimes of the RTS and the CTS.
    handshake: (Time, Time),
    pub mcs: u8,
    control_rate: ControlRate,
    /// The airtime of an ACK at that rate.
    pub ack: Time,
    /// `None`: the response is an ACK.
    pub bitmap: Option<Bitmap>,
    /// The airtimes of the data frame, of its preamble, and of its ACK or Block Ack.
    pub data: Time,
    pub preamble: Time,
    pub response: Time,
    pub mpdus: Vec<Mpdu>,
    /// [`Time::NEVER`] until the data frame has been sent.
    pub(super) data_end: Time,
    /// Whether the addressee decoded any of it.
    pub(super) is_received: bool,
    pub(super) txop_end: Time,
    pub(super) stream: usize,
    pub(super) link: usize,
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
            handshake: Default::default(),
            mcs: 0,
            control_rate: ControlRate::lowest(),
            ack: Time::ZERO,
            bitmap: None,
            is_received: false,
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
    #[inline]
    pub fn is_request(&self) -> bool {
        self.mpdus.is_empty()
    }

    /// The airtimes of the first frame, and of the answer to it.
    #[inline]
    pub fn opening(&self) -> (Time, Time) {
        if self.has_rts { self.handshake } else { (self.data, self.response) }
    }

    /// When it ends if every frame is answered.
    #[inline]
    pub fn planned_end(&self, timing: &ChannelTiming) -> Time {
        self.start + duration(timing, self.has_rts, self.handshake, self.data, self.response)
    }

    /// Of one of its control frames.
    #[inline]
    pub fn rate_of(&self, kind: FrameKind) -> ControlRate {
        if kind == FrameKind::Cts && self.padding.is_some() { ControlRate::lowest() } else { self.control_rate }
    }
}

#[inline]
fn handshake(control: &ControlFrames, padding: Option<Time>) -> (Time, Time) {
    padding.map_or((control.rts, control.cts), |padding| (control.mu_rts + padding, control.mu_cts))
}

#[inline]
fn duration(timing: &ChannelTiming, has_rts: bool, (rts, cts): (Time, Time), data: Time, response: Time) -> Time {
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
    pub ack: Time,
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
            exchanges: delivered + collided + lost,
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
        let (handshake, ack) = (handshake(&link.phy.control, None), link.phy.control.ack);
        let duration = duration(timing, has_rts, handshake, data, ack);
        SingleExchange {
            opening: if has_rts { handshake } else { (data, ack) },
            until_data_end: duration - ack - timing.sifs,
            ack,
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
        let (contender, link) = (&mut self.contenders[id], &mut self.links[link_id]);
        link.take_up_changes();
        let exchange = &mut contender.exchange;
        if opens_access {
            let limit = contender.access.txop;
            exchange.txop_end = if limit > Time::ZERO { now + limit } else { Time::NEVER };
        }
        exchange.mpdus.clear();
        (exchange.start, exchange.opens_access) = (now, opens_access);
        (exchange.data_end, exchange.is_received) = (Time::NEVER, false);
        (exchange.padding, exchange.handshake) = (terms.padding, handshake(&link.phy.control, terms.padding));
        (exchange.stream, exchange.link, exchange.addressee) = (stream_id, link_id, link.addressee);
        (exchange.mcs, exchange.preamble) = (link.phy.mcs, link.phy.format.preamble());
        (exchange.control_rate, exchange.ack) = (link.phy.control.rate, link.phy.control.ack);
        let owes_request = self.streams[stream_id].requests.is_owed_on(contender.channel);
        if !(if owes_request { self.fill_with_request(id, terms) } else { self.fill_with_data(id, terms) }) {
            return terms.aligned_end.is_some() && self.fill_for_another(id, stream_id, now, opens_access);
        }
        self.contenders[id].holds_medium = true;
        self.refresh(stream_id, now);
        true
    }

    #[cold]
    fn fill_with_request(&mut self, id: usize, terms: Terms) -> bool {
        let contender = &mut self.contenders[id];
        let exchange = &mut contender.exchange;
        let (stream, control) = (&mut self.streams[exchange.stream], &self.links[exchange.link].phy.control);
        let start = stream.window_start();
        let BlockAck { bitmap_bits: bits, airtime } = control.block_ack((stream.next_sequence() - start) as u32);
        (exchange.data, exchange.response, exchange.bitmap) = (control.request, airtime, Some(Bitmap { start, bits }));
        exchange.has_rts = terms.handshake || REQUEST_BYTES >= self.rts_threshold_bytes;
        let fits =
            exchange.opens_access || exchange.planned_end(&self.timings[contender.channel.0]) <= exchange.txop_end;
        let goes = fits && terms.aligned_end.is_none();
        if goes {
            stream.requests.send(contender.channel);
        }
        goes
    }

    #[inline(always)]
    fn fill_with_data(&mut self, id: usize, terms: Terms) -> bool {
        let contender = &mut self.contenders[id];
        let exchange = &mut contender.exchange;
        let (stream, link) = (&mut self.streams[exchange.stream], &mut self.links[exchange.link]);
        let (now, timing) = (exchange.start, &self.timings[contender.channel.0]);
        let (mut psdu_bytes, mut first_place) = (0, 0);
        while let Some((head, arrival)) = stream.head(first_place, contender.channel) {
            let is_first = exchange.mpdus.is_empty();
            let end_byte = link.phy.format.append(psdu_bytes, arrival.payload_bytes);
            let mut data = link.airtime(end_byte);
            let (response, bitmap) = exchange.mpdus.first().map_or((exchange.ack, None), |first| {
                let block_ack = link.phy.control.block_ack((stream.sequence_of(head) + 1 - first.sequence) as u32);
                (block_ack.airtime, Some(Bitmap { start: first.sequence, bits: block_ack.bitmap_bits }))
            });
            let has_rts = terms.handshake || end_byte >= self.rts_threshold_bytes;
            if let Some(end) = terms.aligned_end {
                if has_rts || now + data > end {
                    break;
                }
                data = end - now;
            }
            // A won access always carries one packet, because packets are not fragmented.
            if !(is_first && exchange.opens_access)
                && (data > MAX_FRAME
                    || now + duration(timing, has_rts, exchange.handshake, data, response) > exchange.txop_end)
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
            exchange.bitmap = bitmap;
            if exchange.mpdus.len() >= link.phy.ampdu_packets as usize {
                break;
            }
        }
        !exchange.mpdus.is_empty()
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
        exchange.is_received = any;
        any
    }

    /// Decides whether a control frame is decoded by an addressee that is locked on to it.
    #[inline]
    pub fn receive_control(&mut self, contender: usize, kind: FrameKind, end: Time, interference: f64) -> bool {
        let exchange = &mut self.contenders[contender].exchange;
        let link = &mut self.links[exchange.link];
        let decoded = (interference == 0.0 && link.keeps_control_frames) || {
            let bytes = match (kind, exchange.bitmap) {
                (FrameKind::Rts, _) => RTS_BYTES,
                (FrameKind::MuRts, _) => MU_RTS_BYTES,
                (FrameKind::BlockAckRequest, _) => REQUEST_BYTES,
                (FrameKind::BlockAck, Some(bitmap)) => BlockAck::bytes(bitmap.bits),
                _ => RESPONSE_BYTES,
            };
            link.decodes_control(&exchange.rate_of(kind), bytes, kind.is_response(), interference)
        };
        if kind == FrameKind::BlockAckRequest {
            (exchange.data_end, exchange.is_received) = (end, decoded);
        }
        decoded
    }

    /// Notes a data frame that its addressee never locked on to.
    #[inline]
    pub fn miss(&mut self, contender: usize, end: Time) {
        self.contenders[contender].exchange.data_end = end;
    }
}
