//! What goes into an exchange: a Block Ack Request if one is owed, or else as many packets as fit.

use std::ops::Range;

use super::layout::{Plan, Protection};
use crate::mac::links::LinkState;
use crate::mac::meters::Meters;
use crate::mac::modes::Terms;
use crate::mac::packet::{Mpdu, Payload};
use crate::mac::queues::Stream;
use crate::phy::{BlockAck, ChannelTiming, MAX_FRAME, REQUEST_BYTES};
use crate::stats::Bitmap;
use crate::units::{ChannelId, Time};

/// The bounds of one exchange.
pub struct Builder<'a> {
    pub now: Time,
    pub channel: ChannelId,
    pub timing: &'a ChannelTiming,
    /// Since when the sender has contended.
    pub free_since: Time,
    /// [`Time::NEVER`] with no TXOP limit.
    pub txop_end: Time,
    pub opens_access: bool,
    pub rts_threshold_bytes: u32,
    pub terms: Terms,
    pub is_capped: bool,
}

impl Builder<'_> {
    /// Puts the payload in flight. `None`: nothing fits.
    #[inline(always)]
    pub fn fill(
        &self,
        payload: &mut Payload,
        stream: &mut Stream,
        link: &mut LinkState,
        meters: &mut Meters,
    ) -> Option<Plan> {
        payload.mpdus.clear();
        payload.left_out.clear();
        payload.received_at = None;
        match stream.request_since(self.channel) {
            Some(_) => self.fill_with_request(payload, stream, link),
            None => self.fill_with_data(payload, stream, link, meters),
        }
    }

    #[inline(always)]
    pub fn plan(&self, bytes: u32, data: Option<Time>, block_ack: Option<BlockAck>) -> Plan {
        let protection = match self.terms.padding {
            Some(padding) => Protection::MuRts(padding),
            None if self.terms.handshake || bytes >= self.rts_threshold_bytes => Protection::Rts,
            None => Protection::None,
        };
        Plan { protection, data, block_ack, is_capped: self.is_capped }
    }

    #[inline(always)]
    fn fits_txop(&self, plan: &Plan, link: &LinkState) -> bool {
        self.txop_end == Time::NEVER || self.now + plan.duration(link.phy(), self.timing) <= self.txop_end
    }

    #[cold]
    fn fill_with_request(&self, payload: &mut Payload, stream: &mut Stream, link: &LinkState) -> Option<Plan> {
        let span = stream.outstanding();
        let block_ack = link.phy().control.block_ack((span.end - span.start) as u32);
        let plan = self.plan(REQUEST_BYTES, None, Some(block_ack));
        if self.terms.aligned_end.is_some() || !(self.opens_access || self.fits_txop(&plan, link)) {
            return None;
        }
        payload.bitmap = Some(Bitmap { start: span.start, bits: block_ack.bitmap_bits });
        stream.send_request(self.channel);
        Some(plan)
    }

    #[inline(always)]
    fn fill_with_data(
        &self,
        payload: &mut Payload,
        stream: &mut Stream,
        link: &mut LinkState,
        meters: &mut Meters,
    ) -> Option<Plan> {
        let is_bounded = self.txop_end < Time::NEVER || self.terms.aligned_end.is_some();
        let (format, most_mpdus) = (&link.phy().format, link.phy().ampdu_packets as usize);
        // The sequence numbers so far.
        let (mut span, mut psdu_bytes) = (0..0, 0);
        while let Some(head) = stream.head(span.end, self.channel) {
            let (sequence, payload_bytes, is_first) = (head.sequence, head.arrival.payload_bytes, span.is_empty());
            let (end_byte, wider) =
                (format.append(psdu_bytes, payload_bytes), if is_first { sequence } else { span.start }..sequence + 1);
            // A won access always carries one packet, because packets are not fragmented.
            let must_go = is_first && self.opens_access;
            if (end_byte > link.longest_psdu() && !must_go)
                || (is_bounded && !self.fits(end_byte, &wider, must_go, link))
            {
                break;
            }
            let attempt = stream.send(head, self.free_since, self.now, meters);
            payload.mpdus.push(Mpdu { sequence, payload_bytes, attempt, end_byte, decoded: false });
            (span, psdu_bytes) = (wider, end_byte);
            if payload.mpdus.len() >= most_mpdus {
                break;
            }
        }
        if span.is_empty() {
            return None;
        }
        let data = self.terms.aligned_end.map_or_else(|| link.airtime(psdu_bytes), |end| end - self.now);
        let block_ack = block_ack(&span, link);
        payload.bitmap = block_ack.map(|it| Bitmap { start: span.start, bits: it.bitmap_bits });
        Some(self.plan(psdu_bytes, Some(data), block_ack))
    }

    /// Whether a PSDU fits beside the exchange that it joins, and into the TXOP.
    #[inline(never)]
    fn fits(&self, psdu_bytes: u32, span: &Range<u64>, must_go: bool, link: &LinkState) -> bool {
        let own = link.phy().format.airtime(psdu_bytes);
        let data = self.terms.aligned_end.map_or(own, |end| end - self.now);
        let plan = self.plan(psdu_bytes, Some(data), block_ack(span, link));
        let can_join = self.terms.aligned_end.is_none() || (matches!(plan.protection, Protection::None) && own <= data);
        can_join && (must_go || (data <= MAX_FRAME && self.fits_txop(&plan, link)))
    }
}

/// For MPDUs with these sequence numbers. `None`: a lone one gets an ACK.
#[inline(always)]
fn block_ack(span: &Range<u64>, link: &LinkState) -> Option<BlockAck> {
    (span.end - span.start > 1).then(|| link.phy().control.block_ack((span.end - span.start) as u32))
}

/// For a link that has been narrowed since its plan was made: leaves out the packets that would make the exchange
/// last longer than `duration`, but for the first.
#[cold]
pub fn shorten(plan: &mut Plan, payload: &mut Payload, link: &mut LinkState, timing: &ChannelTiming, duration: Time) {
    while let [first, ..] = payload.mpdus[..] {
        let last = payload.mpdus[payload.mpdus.len() - 1];
        plan.data = Some(link.airtime(last.end_byte));
        plan.block_ack = block_ack(&(first.sequence..last.sequence + 1), link);
        payload.bitmap = plan.block_ack.map(|it| Bitmap { start: first.sequence, bits: it.bitmap_bits });
        if payload.mpdus.len() == 1 || plan.duration(link.phy(), timing) <= duration {
            return;
        }
        payload.left_out.extend(payload.mpdus.pop().map(|mpdu| mpdu.sequence));
    }
}
