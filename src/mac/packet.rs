//! A packet, and the rules for giving it up.

use std::hint::select_unpredictable;

use crate::stats::Bitmap;
use crate::traffic::Arrival;
use crate::units::{ChannelId, Time};

#[derive(Clone, Copy)]
pub struct Packet {
    pub arrival: Time,
    /// When its access delay began.
    pub contending_since: Time,
    /// [`Time::NEVER`] until the addressee first decodes it.
    pub received_at: Time,
    pub payload_bytes: u32,
    pub deadline_us: u32,
    pub attempts: u32,
    /// False for a packet of a saturated flow, which has no age and takes no room.
    pub is_timed: bool,
    delivered_on: u8,
}

impl Packet {
    #[inline(always)]
    pub fn new(Arrival { at, payload_bytes, deadline_us }: Arrival, is_timed: bool) -> Self {
        Self {
            arrival: at,
            contending_since: at,
            received_at: Time::NEVER,
            payload_bytes,
            deadline_us,
            attempts: 0,
            is_timed,
            delivered_on: 0,
        }
    }

    /// Counts an attempt, by a link that has been contending since `free_since`. True: it is the first.
    #[inline(always)]
    pub fn send(&mut self, free_since: Time) -> bool {
        let is_first = self.attempts == 0;
        let at_head = if self.is_timed { free_since.max(self.arrival) } else { free_since };
        self.contending_since = select_unpredictable(is_first, at_head, self.contending_since);
        self.attempts = self.attempts.saturating_add(1);
        is_first
    }

    #[inline(always)]
    pub fn receive(&mut self, at: Time, channel: ChannelId) {
        (self.received_at, self.delivered_on) = (at, channel.0 as u8);
    }

    #[inline(always)]
    pub fn is_received(&self) -> bool {
        self.received_at < Time::NEVER
    }

    #[inline(always)]
    pub fn delivered_on(&self) -> ChannelId {
        ChannelId(self.delivered_on.into())
    }
}

/// When a sender gives up a packet that is not acknowledged.
#[derive(Clone, Copy)]
pub struct DiscardLimits {
    pub attempts: Option<u32>,
    /// [`Time::NEVER`] if packets never expire.
    pub lifetime: Time,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Discard {
    OutOfAttempts,
    Expired,
    QueueFull,
}

impl DiscardLimits {
    /// After an attempt that was not acknowledged.
    #[inline(always)]
    pub fn judge(&self, packet: &Packet, now: Time) -> Option<Discard> {
        if self.attempts.is_some_and(|limit| packet.attempts >= limit) {
            return Some(Discard::OutOfAttempts);
        }
        self.has_expired(packet, now).then_some(Discard::Expired)
    }

    #[inline(always)]
    pub fn has_expired(&self, packet: &Packet, now: Time) -> bool {
        packet.is_timed && now - packet.arrival >= self.lifetime
    }
}

/// A packet within a frame.
#[derive(Clone, Copy)]
pub struct Mpdu {
    pub sequence: u64,
    pub payload_bytes: u32,
    pub attempt: u32,
    /// The size of the PSDU up to and including this MPDU.
    pub end_byte: u32,
    pub decoded: bool,
}

/// What an exchange carries for a stream.
#[derive(Default)]
pub struct Payload {
    /// With none, it carries a Block Ack Request.
    pub mpdus: Vec<Mpdu>,
    /// The packets that were taken for it, and no longer fitted after a narrower CTS.
    pub left_out: Vec<u64>,
    /// What the Block Ack speaks of. `None`: the response is an ACK.
    pub bitmap: Option<Bitmap>,
    /// The end of its frame, once the addressee has decoded any of that.
    pub received_at: Option<Time>,
}

impl Payload {
    #[inline(always)]
    pub fn is_request(&self) -> bool {
        self.mpdus.is_empty()
    }
}
