//! The frames of an exchange, and which follows which.

use crate::mac::Exchange;
use crate::phy::ChannelTiming;
use crate::stats::FrameKind;
use crate::units::Time;

#[derive(Clone, Copy)]
pub struct Frame {
    pub kind: FrameKind,
    pub start: Time,
    pub end: Time,
}

impl Frame {
    pub fn first(exchange: &Exchange, timing: &ChannelTiming) -> Self {
        let kind = if exchange.has_rts { FrameKind::Rts } else { FrameKind::Data };
        Self { kind, start: exchange.start, end: exchange.start + exchange.opening(timing).0 }
    }

    /// The frame that follows a SIFS later if this one is received.
    pub fn answer(&self, exchange: &Exchange, timing: &ChannelTiming) -> Option<Self> {
        let (kind, airtime) = match self.kind {
            FrameKind::Rts => (FrameKind::Cts, timing.cts),
            FrameKind::Cts => (FrameKind::Data, exchange.data),
            FrameKind::Data if exchange.mpdus.len() > 1 => (FrameKind::BlockAck, exchange.response),
            FrameKind::Data => (FrameKind::Ack, exchange.response),
            FrameKind::Ack | FrameKind::BlockAck => return None,
        };
        let start = self.end + timing.sifs;
        Some(Self { kind, start, end: start + airtime })
    }

    pub fn airtime(&self) -> Time {
        self.end - self.start
    }

    /// Whether the addressee of the data sends it.
    pub fn is_response(&self) -> bool {
        !matches!(self.kind, FrameKind::Rts | FrameKind::Data)
    }
}
