//! The record of one frame, for traces and timelines.

use crate::scenario::{Category, Channel, Subchannels};
use crate::units::{ChannelId, Node, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FrameKind {
    Data,
    Ack,
    BlockAck,
    Rts,
    Cts,
    /// The initial control frame that calls an EMLSR station to a link.
    MuRts,
    BlockAckRequest,
    Beacon,
}

impl FrameKind {
    /// Whether the addressee of the exchange sends it.
    #[inline]
    pub fn is_response(self) -> bool {
        matches!(self, Self::Cts | Self::Ack | Self::BlockAck)
    }
}

/// What became of a frame at its addressee.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// At least one MPDU was decoded.
    Received,
    /// Lost while another frame overlapped it, or while the addressee was not listening.
    Collided,
    /// Lost to noise or to `per`.
    Corrupted,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FrameRecord {
    /// From the start of the run, warm-up included.
    pub start: Time,
    pub channel: ChannelId,
    pub sender: Node,
    /// For a beacon, which has none, its sender. Nor do its `category` and `fate` mean anything.
    pub addressee: Node,
    pub end: Time,
    pub kind: FrameKind,
    pub category: Category,
    pub fate: Fate,
    /// How far past `end` the frame reserves the medium.
    pub nav: Time,
    /// For the first frame of a channel access: the counter last drawn, and when.
    pub backoff: Option<Backoff>,
    /// For data frames, like `mpdus`.
    pub mcs: Option<u8>,
    pub mpdus: Vec<MpduRecord>,
    /// For all other frames.
    pub control_mbps: Option<u32>,
    /// For a Block Ack, and for its Request.
    pub bitmap: Option<Bitmap>,
    pub subchannels: Subchannels,
    /// Whether spatial reuse has lowered its power.
    pub is_power_capped: bool,
}

impl FrameRecord {
    /// The block around the primary that it lies in.
    pub fn block(&self, channel: &Channel) -> Subchannels {
        channel.spectrum.block_within(self.subchannels.nominal_width_mhz())
    }

    pub fn punctured(&self, channel: &Channel) -> Subchannels {
        self.block(channel) & !self.subchannels
    }
}

/// The sequence numbers that a Block Ack speaks of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bitmap {
    pub start: u64,
    pub bits: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Backoff {
    pub drawn_at: Time,
    pub slots: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MpduRecord {
    /// Counts from 0 for each station, direction and category.
    pub sequence: u64,
    pub payload_bytes: u32,
    /// 1 for the first try.
    pub attempt: u32,
    pub decoded: bool,
}
