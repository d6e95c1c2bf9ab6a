//! How long frames and the gaps between them last.

use super::rates::{SYMBOL, bits_per_symbol, data_rate};
use crate::scenario::{AckTimeout, Band, Framing, Mac, Scenario};
use crate::units::{ChannelId, Mbps, Time};

/// QoS header, LLC and FCS.
pub const MPDU_OVERHEAD_BYTES: u32 = 38;
/// The longest frame that the legacy signal field can announce (aPPDUMaxTime).
pub const MAX_FRAME: Time = Time::micros(5484);

const LEGACY_PREAMBLE: Time = Time::micros(20);
const LEGACY_SYMBOL: Time = Time::micros(4);
const SERVICE_AND_TAIL_BITS: u32 = 16 + 6;
const DELIMITER_BYTES: u32 = 4;

/// What follows every frame: signal extension and propagation delay.
pub(super) fn trailer(mac: &Mac, band: Band) -> Time {
    let standard = Time::micros(if band == Band::Ghz2_4 { 6 } else { 0 });
    mac.signal_extension.unwrap_or(standard) + mac.propagation_delay
}

/// A frame at a rate of 802.11a.
pub(super) fn legacy_frame(framing: Framing, bytes: u32, mbps: u32) -> Time {
    LEGACY_PREAMBLE
        + match framing {
            Framing::Symbols => LEGACY_SYMBOL * (SERVICE_AND_TAIL_BITS + 8 * bytes).div_ceil(4 * mbps),
            Framing::Bits => Time::from_us(f64::from(8 * bytes) / f64::from(mbps)),
        }
}

/// The gaps of one channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelTiming {
    pub slot: Time,
    pub sifs: Time,
    pub cca: Time,
    ack_timeout: AckTimeout,
}

impl ChannelTiming {
    pub fn new(mac: &Mac, band: Band) -> Self {
        Self {
            slot: mac.slot,
            sifs: mac.sifs.unwrap_or(Time::micros(if band == Band::Ghz2_4 { 10 } else { 16 })),
            cca: mac.cca,
            ack_timeout: mac.ack_timeout,
        }
    }

    #[inline]
    pub fn aifs(&self, aifsn: u32) -> Time {
        self.sifs + self.slot * aifsn
    }

    /// How long a secondary channel must have been idle: PIFS, or DIFS at 2.4 GHz (802.11 10.23.2.5).
    pub fn secondary_idle(&self, band: Band) -> Time {
        self.aifs(if band == Band::Ghz2_4 { 2 } else { 1 })
    }

    /// From the end of a frame until its sender gives up on a response that would last `response`.
    #[inline]
    pub fn timeout(&self, response: Time) -> Time {
        match self.ack_timeout {
            AckTimeout::Standard => self.sifs + self.slot + LEGACY_PREAMBLE,
            AckTimeout::Fixed(timeout) => timeout,
            AckTimeout::WithBystanders => self.sifs + response,
        }
    }
}

/// The size and duration of data frames at one MCS and width on one channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DataFormat {
    pub rate: Mbps,
    preamble: Time,
    trailer: Time,
    body: Body,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Body {
    Symbols { symbol: Time, bits: u32 },
    Bits { ns_per_byte: f64 },
}

impl DataFormat {
    pub fn new(scenario: &Scenario, channel: ChannelId, mcs: u8, width_mhz: u32, streams: u32) -> Self {
        let (channel, guard) = (&scenario.channels[channel.0], scenario.phy.guard);
        let rate = data_rate(mcs, width_mhz, streams, guard);
        let (preamble, body) = match scenario.mac.framing {
            Framing::Symbols => {
                // One training field for one stream, and otherwise an even number of them.
                let training_fields = if streams == 1 { 1 } else { streams.next_multiple_of(2) };
                let bits = bits_per_symbol(mcs, width_mhz, streams) as u32;
                (Time::micros(40) + Time::micros(8) * training_fields, Body::Symbols { symbol: SYMBOL + guard, bits })
            }
            Framing::Bits => (LEGACY_PREAMBLE, Body::Bits { ns_per_byte: 8e3 / rate.0 }),
        };
        Self { rate, preamble, trailer: scenario.phy.packet_extension + trailer(&scenario.mac, channel.band), body }
    }

    /// The size of a PSDU of `psdu_bytes` (0 to begin with) once it holds one more MPDU.
    #[inline]
    pub fn append(&self, psdu_bytes: u32, payload_bytes: u32) -> u32 {
        let before = match self.body {
            Body::Symbols { .. } => psdu_bytes.next_multiple_of(4) + DELIMITER_BYTES,
            Body::Bits { .. } => psdu_bytes,
        };
        before + MPDU_OVERHEAD_BYTES + payload_bytes
    }

    /// The whole frame, with its preamble, packet extension, signal extension and propagation delay.
    #[inline]
    pub fn airtime(&self, psdu_bytes: u32) -> Time {
        let body = match self.body {
            Body::Symbols { symbol, bits } => symbol * (SERVICE_AND_TAIL_BITS + 8 * psdu_bytes).div_ceil(bits),
            // Rounds without the library call that `round` is on baseline x86-64.
            Body::Bits { ns_per_byte } => Time((f64::from(psdu_bytes) * ns_per_byte + 0.5) as i64),
        };
        self.preamble + body + self.trailer
    }

    /// The most bytes that take no longer than [`MAX_FRAME`].
    pub fn longest_psdu(&self) -> u32 {
        let bits = (0..25).rev().map(|bit| 1 << bit);
        bits.fold(0, |bytes, bit| if self.airtime(bytes | bit) <= MAX_FRAME { bytes | bit } else { bytes })
    }

    pub fn preamble(&self) -> Time {
        self.preamble
    }
}
