//! When a backlogged sender's attempts are Block Ack Requests, and how long those take.

use crate::phy::{ChannelTiming, Exchange, Link, REQUEST_BYTES};
use crate::scenario::Mac;
use crate::units::Time;

/// The Requests that follow a run of failures, until one is answered. Durations include AIFS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Requests {
    /// The failures in a row that come first: one missed Block Ack, or else as many as drop the packets.
    pub after: u32,
    pub success: Time,
    pub collision: Time,
}

impl Requests {
    /// For a sender whose data go in `exchange`. `None`: no run of failures calls for a Request.
    pub fn of(mac: &Mac, timing: &ChannelTiming, aifs: Time, link: &Link, exchange: &Exchange) -> Option<Self> {
        if !mac.requests_block_acks {
            return None;
        }
        let after = if exchange.mpdus > 1 && !exchange.protected { 1 } else { mac.drop_after? };
        let (control, block_ack) = (&link.control, link.control.block_ack(exchange.mpdus).airtime);
        let (first_frame, awaited, handshake) = match mac.rts_threshold_bytes {
            Some(..=REQUEST_BYTES) => (control.rts, control.cts, control.rts + control.cts + timing.sifs * 2),
            _ => (control.request, block_ack, Time::ZERO),
        };
        let eifs = if mac.always_eifs { timing.sifs + awaited } else { Time::ZERO };
        let success = handshake + control.request + timing.sifs + block_ack;
        Some(Self { after, success: success + aifs, collision: first_frame + eifs + aifs })
    }
}
