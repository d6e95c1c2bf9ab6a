//! Keeps a record of each frame, when asked to.

use super::frame::Frame;
use crate::mac::{Contender, Mpdu};
use crate::phy::ChannelTiming;
use crate::stats::{Fate, FrameKind, FrameRecord, MpduRecord};
use crate::units::Time;

pub struct Trace {
    on: bool,
    /// For each channel.
    timings: Vec<ChannelTiming>,
    frames: Vec<FrameRecord>,
}

impl Trace {
    pub fn new(timings: Vec<ChannelTiming>) -> Self {
        Self { on: false, timings, frames: Vec::new() }
    }

    pub fn switch(&mut self, on: bool) {
        self.on = on;
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.on
    }

    /// Records a frame of the exchange that `owner` began.
    #[cold]
    pub fn record(&mut self, owner: &Contender, frame: &Frame, fate: Fate) {
        let exchange = &owner.exchange;
        let (sender, addressee) =
            if frame.is_response() { (exchange.addressee, owner.node) } else { (owner.node, exchange.addressee) };
        let is_data = frame.kind == FrameKind::Data;
        let record = |&Mpdu { sequence, payload_bytes, attempt, decoded, .. }: &Mpdu| MpduRecord {
            sequence,
            payload_bytes,
            attempt,
            decoded,
        };
        self.frames.push(FrameRecord {
            start: frame.start,
            channel: owner.channel,
            sender,
            addressee,
            end: frame.end,
            kind: frame.kind,
            category: owner.category,
            fate,
            nav: exchange.planned_end(&self.timings[owner.channel.0]) - frame.end,
            backoff: (exchange.opens_access && frame.start == exchange.start).then_some(owner.backoff),
            mcs: is_data.then_some(exchange.mcs),
            mpdus: if is_data { exchange.mpdus.iter().map(record).collect() } else { Vec::new() },
            control_mbps: (!is_data).then(|| exchange.rate_of(frame.kind).mbps),
            bitmap: exchange.bitmap.filter(|_| matches!(frame.kind, FrameKind::BlockAck | FrameKind::BlockAckRequest)),
        });
    }

    /// Records every frame of an exchange that nothing overlaps, up to the one that was `lost`.
    #[cold]
    pub fn record_undisturbed(&mut self, owner: &Contender, timing: &ChannelTiming, lost: Option<FrameKind>) {
        let mut next = Some(Frame::first(&owner.exchange));
        while let Some(frame) = next {
            let lost = Some(frame.kind) == lost;
            self.record(owner, &frame, if lost { Fate::Corrupted } else { Fate::Received });
            next = frame.answer(&owner.exchange, timing).filter(|_| !lost);
        }
    }

    /// Hands over, in order, the frames that started before `started_before` and have ended by `now`.
    pub fn take(&mut self, started_before: Time, now: Time) -> Vec<FrameRecord> {
        let ready = |frame: &mut FrameRecord| frame.start < started_before && frame.end <= now;
        let mut frames: Vec<_> = self.frames.extract_if(.., ready).collect();
        frames.sort_unstable();
        frames
    }
}
