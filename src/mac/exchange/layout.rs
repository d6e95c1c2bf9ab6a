//! The frames of `[RTS, CTS,] data or Block Ack Request, ACK or Block Ack`, and their times.

use super::frame::{Frame, Rate};
use crate::mac::links::LinkState;
use crate::phy::{BlockAck, ChannelTiming, ControlRate, Link, MU_RTS_BYTES, REQUEST_BYTES, RESPONSE_BYTES, RTS_BYTES};
use crate::stats::FrameKind;
use crate::units::{Node, Time};

/// How long a receiver takes to report that a frame has begun (aRxPHYStartDelay).
const RX_START_DELAY: Time = Time::micros(20);

#[derive(Clone, Copy)]
pub enum Protection {
    None,
    Rts,
    /// With so much padding.
    MuRts(Time),
}

/// What it takes to lay an exchange out.
#[derive(Clone, Copy)]
pub struct Plan {
    pub protection: Protection,
    /// The airtime of the data frame. `None`: a Block Ack Request goes in its place.
    pub data: Option<Time>,
    /// `None`: the response is an ACK.
    pub block_ack: Option<BlockAck>,
}

/// A frame, before it has a place in time.
#[derive(Clone, Copy)]
struct Part {
    kind: FrameKind,
    airtime: Time,
    rate: Rate,
    decoding_margin: f32,
}

impl Part {
    #[inline(always)]
    fn control(kind: FrameKind, bytes: u32, rate: &ControlRate, airtime: Time) -> Self {
        let decoding_margin = rate.decoding_margin as f32;
        Self { kind, airtime, rate: Rate::Legacy { mbps: rate.mbps as u8, bytes: bytes as u16 }, decoding_margin }
    }
}

impl Plan {
    #[inline(always)]
    fn handshake(&self, link: &Link) -> Option<[Part; 2]> {
        let control = &link.control;
        match self.protection {
            Protection::None => None,
            Protection::Rts => Some([
                Part::control(FrameKind::Rts, RTS_BYTES, &control.rate, control.rts),
                Part::control(FrameKind::Cts, RESPONSE_BYTES, &control.rate, control.cts),
            ]),
            Protection::MuRts(padding) => Some([
                Part::control(FrameKind::MuRts, MU_RTS_BYTES, &control.rate, control.mu_rts + padding),
                Part::control(FrameKind::Cts, RESPONSE_BYTES, &ControlRate::lowest(), control.mu_cts),
            ]),
        }
    }

    #[inline(always)]
    fn transfer(&self, link: &Link) -> [Part; 2] {
        let Link { mcs, decoding_margin, ref control, .. } = *link;
        let first = match self.data {
            Some(airtime) => Part { kind: FrameKind::Data, airtime, rate: Rate::Mcs(mcs), decoding_margin },
            None => Part::control(FrameKind::BlockAckRequest, REQUEST_BYTES, &control.rate, control.request),
        };
        let (kind, bytes, airtime) = match self.block_ack {
            Some(BlockAck { bitmap_bits, airtime }) => (FrameKind::BlockAck, BlockAck::bytes(bitmap_bits), airtime),
            None => (FrameKind::Ack, RESPONSE_BYTES, control.ack),
        };
        [first, Part::control(kind, bytes, &control.rate, airtime)]
    }

    #[inline(always)]
    pub fn duration(&self, link: &Link, timing: &ChannelTiming) -> Time {
        let span = |[first, response]: [Part; 2]| first.airtime + timing.sifs + response.airtime;
        self.handshake(link).map_or(Time::ZERO, |handshake| span(handshake) + timing.sifs) + span(self.transfer(link))
    }

    /// Fills `frames`, and gives the place of the data frame or Request.
    #[inline(always)]
    pub fn lay_out(&self, link: &LinkState, timing: &ChannelTiming, start: Time, frames: &mut Vec<Frame>) -> usize {
        let phy = link.phy();
        let nav_until = start + self.duration(phy, timing);
        let mut pairs = Pairs { ends: link.ends(), timing, ack: phy.control.ack, nav_until, start };
        frames.clear();
        if let Some(handshake) = self.handshake(phy) {
            let [mut rts, mut cts] = pairs.next(handshake);
            // 802.11 10.3.2.4 and 10.3.2.9.
            rts.nav_reset_at = Some(nav_until.min(cts.end + timing.sifs + RX_START_DELAY + timing.slot * 2));
            cts.needs_clear_nav = true;
            frames.extend([rts, cts]);
        }
        let [mut first, response] = pairs.next(self.transfer(phy));
        if self.data.is_some() && self.block_ack.is_some() {
            first.subframes_from = Some(first.start + phy.format.preamble());
        }
        frames.extend([first, response]);
        frames.len() - 2
    }
}

/// Places frames and their responses one after another, a SIFS apart.
struct Pairs<'a> {
    ends: (Node, Node),
    timing: &'a ChannelTiming,
    /// What EIFS leaves room for after a frame that asks for no response.
    ack: Time,
    nav_until: Time,
    start: Time,
}

impl Pairs<'_> {
    #[inline(always)]
    fn next(&mut self, [first, response]: [Part; 2]) -> [Frame; 2] {
        let (sifs, (holder, peer), nav_until) = (self.timing.sifs, self.ends, self.nav_until);
        let (start, first_end) = (self.start, self.start + first.airtime);
        let (response_end, timeout_at) =
            (first_end + sifs + response.airtime, first_end + self.timing.timeout(response.airtime));
        self.start = response_end + sifs;
        let frame = |part: Part, (sender, addressee), start: Time, eifs_until, timeout_at| Frame {
            sender,
            addressee,
            start,
            end: start + part.airtime,
            needs_clear_nav: false,
            subframes_from: None,
            decoding_margin: part.decoding_margin,
            nav_until,
            nav_reset_at: None,
            eifs_until,
            timeout_at,
            kind: part.kind,
            rate: part.rate,
        };
        [
            frame(first, (holder, peer), start, response_end, timeout_at),
            frame(response, (peer, holder), first_end + sifs, self.start + self.ack, timeout_at.max(response_end)),
        ]
    }
}
