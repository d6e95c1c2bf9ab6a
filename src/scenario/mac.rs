//! The MAC's settings, and its access categories.

use crate::units::Time;

/// The spans of sequence numbers that a Block Ack agreement may have, which are also the lengths of its bitmap.
pub const BLOCK_ACK_WINDOWS: [u32; 4] = [64, 256, 512, 1024];

#[derive(Clone, Debug)]
pub struct Mac {
    pub slot: Time,
    /// `None`: the standard's, which depends on the band. So for `signal_extension`.
    pub sifs: Option<Time>,
    pub signal_extension: Option<Time>,
    pub countdown: Countdown,
    pub framing: Framing,
    /// `None`: what `framing` gives for 14 bytes at the control rate.
    pub ack: Option<Time>,
    pub propagation_delay: Time,
    /// Above zero, and below both the slot and SIFS.
    pub cca: Time,
    pub ack_timeout: AckTimeout,
    /// Whether bystanders wait EIFS even when they only sensed energy.
    pub always_eifs: bool,
    /// The failures in a row after which the next resets the contention window. `None`: unlimited.
    pub max_attempts: Option<u32>,
    /// The attempts after which a packet is dropped: `max_attempts`, or `None` if packets are kept.
    pub drop_after: Option<u32>,
    /// Whether a missed Block Ack, and a discard, are followed by a Block Ack Request.
    pub requests_block_acks: bool,
    /// For each device and access category, packets in flight included.
    pub queue_packets: u32,
    /// Indexed by [`Category`].
    pub categories: [Access; 4],
    /// One of [`BLOCK_ACK_WINDOWS`]. `None`: each agreement has its own, by `Scenario::block_ack_window`.
    pub block_ack_window: Option<u32>,
    /// RTS/CTS precedes data frames of at least this many bytes. `None`: never.
    pub rts_threshold_bytes: Option<u32>,
    /// The age at which a timed packet is given up, indexed by [`Category`]. `None`: never.
    pub lifetimes: [Option<Time>; 4],
    /// `None`: no station steers by MCAB.
    pub mcab_period: Option<Time>,
}

/// How an access category contends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    /// At least 1.
    pub aifsn: u32,
    /// The number of values drawn from: 1 <= `cw_min` <= `cw_max` <= 32,768.
    pub cw_min: u32,
    pub cw_max: u32,
    /// Zero: one exchange for each access.
    pub txop: Time,
}

impl Access {
    /// The contention window after so many failures in a row.
    #[inline(always)]
    pub fn window(&self, failures: u32) -> u32 {
        (self.cw_min << failures.min(15)).min(self.cw_max)
    }
}

/// An access category, in rising priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Category {
    Background,
    BestEffort,
    Video,
    Voice,
}

impl Category {
    pub const ALL: [Self; 4] = [Self::Background, Self::BestEffort, Self::Video, Self::Voice];

    pub fn name(self) -> &'static str {
        ["background", "best-effort", "video", "voice"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Countdown {
    /// A counter falls at the end of each idle slot.
    Dcf,
    /// A counter falls at the start of each slot, so once more for each busy period.
    Edca,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// A preamble and whole symbols, with A-MPDU delimiters.
    Symbols,
    /// 20 us + bits / rate.
    Bits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AckTimeout {
    /// SIFS + slot + 20 us.
    Standard,
    /// At least SIFS + `cca`.
    Fixed(Time),
    /// The sender resumes when the response would have ended.
    WithBystanders,
}
