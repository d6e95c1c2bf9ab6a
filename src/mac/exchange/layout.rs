//! The frames of `[RTS, CTS,] data or Block Ack Request, ACK or Block Ack`, and their times.

use super::frame::{Frame, Rate};
use crate::mac::links::LinkState;
use crate::phy::{BlockAck, ChannelTiming, ControlRate, Link, MU_RTS_BYTES, REQUEST_BYTES, RESPONSE_BYTES, RTS_BYTES};
use crate::stats::FrameKind;
use crate::units::{Node, Time};

/// How long a receiver takes to report that a frame has begun (aRxPHYStartDelay).
const RX_START_DELAY: Time = Time::micros(20);

#[derive(Clone, Copy, Default)]
pub enum Protection {
    #[default]
    None,
    Rts,
    /// With so much padding.
    MuRts(Time),
}

/// What it takes to lay an exchange out.
#[derive(Clone, Copy, Default)]
pub struct Plan {
    pub protection: Protection,
    /// The airtime of the data frame. `None`: a Block Ack Request goes in its place.
    pub data: Option<Time>,
    /// `None`: the response is an ACK.
    pub block_ack: Option<BlockAck>,
    /// Whether the holder's frames go at the power that spatial reuse allows.
    pub is_capped: bool,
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
        let gains = [phy.gains[0] * if self.is_capped { phy.reuse_backoff } else { 1.0 }, phy.gains[1]];
        let (pairs, sifs) = (Pairs { ends: link.ends(), phy, gains, timing, nav_until }, timing.sifs);
        frames.clear();
        let mut start = start;
        if let Some(handshake) = self.handshake(phy) {
            pairs.add(frames, handshake, start);
            start = frames[1].end + sifs;
            // 802.11 10.3.2.4 and 10.3.2.9.
            frames[0].nav_reset_at = Some(nav_until.min(start + RX_START_DELAY + timing.slot * 2));
            (frames[0].probes_width, frames[1].needs_clear_nav) = (true, true);
        }
        let carrier = frames.len();
        pairs.add(frames, self.transfer(phy), start);
        if self.data.is_some() {
            frames[carrier].colour = Some(link.key().ap);
            frames[carrier].subframes_from = self.block_ack.map(|_| start + phy.format.preamble());
        }
        carrier
    }
}

/// What the frames of one exchange have in common.
struct Pairs<'a> {
    /// The holder and its peer, like `gains`.
    ends: (Node, Node),
    gains: [f32; 2],
    phy: &'a Link,
    timing: &'a ChannelTiming,
    nav_until: Time,
}

impl Pairs<'_> {
    /// Adds a frame of the holder, and its response a SIFS later.
    #[inline(always)]
    fn add(&self, frames: &mut Vec<Frame>, [first, response]: [Part; 2], start: Time) {
        let (sifs, first_end) = (self.timing.sifs, start + first.airtime);
        let (end, timeout_at) =
            (first_end + sifs + response.airtime, first_end + self.timing.timeout(response.airtime));
        frames.push(self.frame(first, false, start, (end, timeout_at)));
        // After a frame that asks for no response, EIFS leaves room for an ACK.
        frames.push(self.frame(
            response,
            true,
            first_end + sifs,
            (end + sifs + self.phy.control.ack, timeout_at.max(end)),
        ));
    }

    #[inline(always)]
    fn frame(&self, part: Part, is_response: bool, start: Time, (eifs_until, timeout_at): (Time, Time)) -> Frame {
        let (sender, addressee) = if is_response { (self.ends.1, self.ends.0) } else { self.ends };
        Frame {
            sender,
            addressee: Some(addressee),
            start,
            end: start + part.airtime,
            subchannels: self.phy.subchannels,
            gain: self.gains[usize::from(is_response)],
            colour: None,
            probes_width: false,
            needs_clear_nav: false,
            subframes_from: None,
            decoding_margin: part.decoding_margin,
            nav_until: self.nav_until,
            nav_reset_at: None,
            eifs_until,
            timeout_at,
            kind: part.kind,
            rate: part.rate,
        }
    }
}
