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
    pub fn first(exchange: &Exchange) -> Self {
        let kind = match exchange.padding {
            Some(_) => FrameKind::MuRts,
            None if exchange.has_rts => FrameKind::Rts,
            None => Self::main_kind(exchange),
        };
        Self { kind, start: exchange.start, end: exchange.start + exchange.opening().0 }
    }

    /// The frame that follows a SIFS later if this one is received.
    pub fn answer(&self, exchange: &Exchange, timing: &ChannelTiming) -> Option<Self> {
        let (kind, airtime) = match self.kind {
            FrameKind::Rts | FrameKind::MuRts => (FrameKind::Cts, exchange.opening().1),
            FrameKind::Cts => (Self::main_kind(exchange), exchange.data),
            FrameKind::Data | FrameKind::BlockAckRequest => (Self::response_kind(exchange), exchange.response),
            FrameKind::Ack | FrameKind::BlockAck => return None,
        };
        let start = self.end + timing.sifs;
        Some(Self { kind, start, end: start + airtime })
    }

    #[inline]
    pub fn main_kind(exchange: &Exchange) -> FrameKind {
        if exchange.is_request() { FrameKind::BlockAckRequest } else { FrameKind::Data }
    }

    #[inline]
    pub fn response_kind(exchange: &Exchange) -> FrameKind {
        if exchange.bitmap.is_some() { FrameKind::BlockAck } else { FrameKind::Ack }
    }

    pub fn airtime(&self) -> Time {
        self.end - self.start
    }

    pub fn asks_for_cts(&self) -> bool {
        matches!(self.kind, FrameKind::Rts | FrameKind::MuRts)
    }

    /// Whether the addressee of the data sends it.
    pub fn is_response(&self) -> bool {
        self.kind.is_response()
    }
}
