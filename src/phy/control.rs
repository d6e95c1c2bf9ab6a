//! Control frames: their rate, their airtimes and their error curve.

use std::sync::LazyLock;

use super::airtime::{legacy_frame, trailer};
use super::awgn::Curve;
use crate::scenario::{BLOCK_ACK_WINDOWS, Band, ChannelModel, Mcs, PathModel, Scenario};
use crate::units::{Db, Time};

/// An ACK or a CTS.
pub const RESPONSE_BYTES: u32 = 14;
pub const RTS_BYTES: u32 = 20;
/// A trigger frame for one station, without padding.
pub const MU_RTS_BYTES: u32 = 33;
/// A compressed Block Ack Request, and a compressed Block Ack without its bitmap.
pub const REQUEST_BYTES: u32 = 24;
pub const BEACON_BYTES: u32 = 224;
/// A draw has 32 bits, so it never meets a lower probability.
const NEGLIGIBLE: f64 = 1e-10;

/// One of the rates of 802.11a. It has the error curve of the MCS with its modulation and code rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ControlRate {
    pub mbps: u32,
    curve: Curve,
    /// The curve's threshold, linear.
    threshold: f64,
    /// The linear SINR from which a bystander decodes a frame: where one ACK in ten is lost.
    pub decoding_margin: f64,
}

/// Each rate with its MCS, and how many dB it needs beyond that. No MCS is BPSK at rate 3/4, which needs half the
/// power of QPSK.
static RATES: LazyLock<[ControlRate; 8]> = LazyLock::new(|| {
    let rate = |(mbps, mcs, shift_db)| {
        let (curve, threshold) = (Curve::of(mcs), (super::threshold(mcs) + Db(shift_db)).linear());
        ControlRate { mbps, curve, threshold, decoding_margin: threshold * curve.margin_for(RESPONSE_BYTES) }
    };
    [(6, 0, 0.0), (9, 2, -3.01), (12, 1, 0.0), (18, 2, 0.0), (24, 3, 0.0), (36, 4, 0.0), (48, 5, 0.0), (54, 6, 0.0)]
        .map(rate)
});

impl ControlRate {
    const LOWEST_MBPS: u32 = 6;

    pub fn lowest() -> Self {
        RATES[0]
    }

    /// The fastest that is no faster than `mbps`.
    pub fn new(mbps: u32) -> Self {
        RATES.iter().rfind(|rate| rate.mbps <= mbps).copied().unwrap_or_else(Self::lowest)
    }

    /// Unless it is stated, the highest mandatory rate that the data's modulation allows (802.11 10.6.6.5.2).
    pub fn for_data(scenario: &Scenario, mcs: u8) -> Self {
        Self::new(scenario.phy.control_rate_mbps.unwrap_or(match mcs {
            0 => Self::LOWEST_MBPS,
            1 | 2 => 12,
            _ => 24,
        }))
    }

    /// The probability that a frame is lost at a linear SINR.
    #[inline]
    pub fn loss(&self, sinr: f64, bytes: u32) -> f64 {
        let loss = self.curve.per(sinr / self.threshold, bytes);
        if loss < NEGLIGIBLE { 0.0 } else { loss }
    }
}

/// The airtimes of a link's control frames, with signal extension and propagation delay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ControlFrames {
    pub rate: ControlRate,
    pub ack: Time,
    pub rts: Time,
    pub cts: Time,
    /// An MU-RTS without its padding, and the CTS that answers it at the lowest rate.
    pub mu_rts: Time,
    pub mu_cts: Time,
    pub request: Time,
    /// At the lowest rate.
    pub beacon: Time,
    /// For each of [`BLOCK_ACK_WINDOWS`].
    block_acks: [Time; BLOCK_ACK_WINDOWS.len()],
    shortest_bitmap: u32,
}

/// The answer to an A-MPDU or to a Block Ack Request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockAck {
    pub bitmap_bits: u32,
    pub airtime: Time,
}

impl BlockAck {
    pub fn bytes(bitmap_bits: u32) -> u32 {
        REQUEST_BYTES + bitmap_bits / 8
    }
}

impl ControlFrames {
    pub fn new(scenario: &Scenario, band: Band, rate: ControlRate) -> Self {
        let mac = &scenario.mac;
        let trailer = trailer(mac, band);
        let frame = |bytes| legacy_frame(mac.framing, bytes, rate.mbps) + trailer;
        Self {
            rate,
            ack: mac.ack.map_or(frame(RESPONSE_BYTES), |ack| ack + trailer),
            rts: frame(RTS_BYTES),
            cts: frame(RESPONSE_BYTES),
            mu_rts: frame(MU_RTS_BYTES),
            mu_cts: legacy_frame(mac.framing, RESPONSE_BYTES, ControlRate::LOWEST_MBPS) + trailer,
            beacon: legacy_frame(mac.framing, BEACON_BYTES, ControlRate::LOWEST_MBPS) + trailer,
            request: frame(REQUEST_BYTES),
            block_acks: BLOCK_ACK_WINDOWS.map(|bits| frame(BlockAck::bytes(bits))),
            shortest_bitmap: mac.block_ack_window.unwrap_or(0),
        }
    }

    /// For a `span` of sequence numbers. Its bitmap is as long as a stated window, or else the shortest that holds them.
    #[inline]
    pub fn block_ack(&self, span: u32) -> BlockAck {
        let bits = span.max(self.shortest_bitmap);
        let place = BLOCK_ACK_WINDOWS[..BLOCK_ACK_WINDOWS.len() - 1].iter().filter(|&&window| window < bits).count();
        BlockAck { bitmap_bits: BLOCK_ACK_WINDOWS[place], airtime: self.block_acks[place] }
    }

    /// The ACK or Block Ack for so many MPDUs with consecutive numbers.
    pub fn response(&self, mpdus: u32) -> Time {
        if mpdus == 1 { self.ack } else { self.block_ack(mpdus).airtime }
    }
}

/// The slowest and the fastest control rate that any link may have at any time of a run.
pub fn control_rates(scenario: &Scenario) -> [ControlRate; 2] {
    let stated = || scenario.stages().flat_map(Scenario::stated_mcs);
    let or = |auto: u8| move |mcs| if let Mcs::Fixed(mcs) = mcs { mcs } else { auto };
    [stated().map(or(0)).min(), stated().map(or(13)).max()].map(|mcs| ControlRate::for_data(scenario, mcs.unwrap_or(0)))
}

/// Under the uniform model: whether noise alone may ever cost an RTS or a CTS.
pub fn noise_can_spoil_handshakes(scenario: &Scenario) -> bool {
    let [_, fastest] = control_rates(scenario);
    let is_too_low = |snr: Db| fastest.loss(snr.linear(), RTS_BYTES) > 0.0;
    let has_low_snr = |stage: &Scenario| {
        matches!(stage.propagation.model, PathModel::Uniform { snr } if is_too_low(snr))
            || stage.links.iter().filter_map(|link| link.snr).any(is_too_low)
    };
    scenario.mac.rts_threshold_bytes.is_some()
        && scenario.phy.channel_model != ChannelModel::Ideal
        && scenario.stages().any(has_low_snr)
}
