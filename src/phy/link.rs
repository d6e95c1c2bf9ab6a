//! One direction between an AP and a station on one channel: its frames and its losses.

use super::awgn::{Curve, threshold};
use super::fading::FadingSetup;
use super::sgn::{Fade, Fader};
use super::{BlockAck, ControlFrames, ControlRate, DataFormat, MPDU_OVERHEAD_BYTES, RESPONSE_BYTES, measured_per};
use crate::scenario::Subchannels;
use crate::scenario::tables::PerTable;
use crate::units::Db;

/// A link at one MCS and one width.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub mcs: u8,
    pub subchannels: Subchannels,
    /// For its sender and for its addressee: [`Coverage::gain`] at this width.
    pub gains: [f32; 2],
    /// The share of its power that the sender keeps after spatial reuse.
    pub reuse_backoff: f32,
    pub format: DataFormat,
    /// The linear SINR from which a bystander decodes its data frames.
    pub decoding_margin: f32,
    /// At the addressee. `None`: the ends are hidden from each other.
    pub snr: Option<Db>,
    pub ampdu_packets: u32,
    /// Of the Block Ack agreement, which all links between the two ends share.
    pub window: u32,
    pub control: ControlFrames,
    /// At the addressee and back at the sender, linear.
    pub(super) control_snrs: [f64; 2],
    /// SNR / the MCS's threshold, linear.
    pub(super) margin: f64,
    /// `None`: the ideal channel.
    pub(super) curve: Option<Curve>,
    /// Stands in for `curve`.
    pub(super) table: Option<PerTable>,
    pub(super) fader: Option<Fader>,
    /// The loss that is independent of the channel.
    pub(super) per: f64,
}

impl Link {
    /// The probability that the addressee misses one MPDU. `interference` is linear, in units of noise.
    #[inline]
    pub fn loss_in(&self, fade: &Fade, payload_bytes: u32, interference: f64) -> f64 {
        let on_channel = self.on_channel(fade, payload_bytes, interference);
        on_channel + (1.0 - on_channel) * self.per
    }

    /// The long-run share of MPDUs lost when nothing else is on the air.
    pub fn expected_loss(&self, payload_bytes: u32) -> f64 {
        self.loss_in(&Fade::Unknown, payload_bytes, 0.0)
    }

    /// Like `expected_loss`, but to noise and fading alone.
    pub fn channel_loss(&self, payload_bytes: u32) -> f64 {
        self.on_channel(&Fade::Unknown, payload_bytes, 0.0)
    }

    /// The probability that a control frame is lost: a response, or else one of the link's sender.
    #[inline]
    pub fn control_loss(&self, rate: &ControlRate, bytes: u32, is_response: bool, interference: f64) -> f64 {
        let sinr = self.control_snrs[usize::from(is_response)] / (1.0 + interference);
        match self.curve {
            Some(_) => rate.loss(sinr, bytes),
            None => f64::from(interference > 0.0 && sinr < rate.decoding_margin),
        }
    }

    /// The share of the ACKs or Block Acks for so many MPDUs that noise alone costs.
    pub fn response_loss(&self, mpdus: u32) -> f64 {
        let bytes =
            if mpdus == 1 { RESPONSE_BYTES } else { BlockAck::bytes(self.control.block_ack(mpdus).bitmap_bits) };
        self.control_loss(&self.control.rate, bytes, true, 0.0)
    }

    /// Whether noise alone never costs a control frame.
    pub fn keeps_control_frames(&self) -> bool {
        let longest = BlockAck::bytes(self.window);
        [false, true].into_iter().all(|back| self.control_loss(&self.control.rate, longest, back, 0.0) == 0.0)
    }

    pub fn fading_setup(&self) -> Option<FadingSetup> {
        self.fader.map(|fader| fader.setup)
    }

    #[inline]
    fn on_channel(&self, fade: &Fade, payload_bytes: u32, interference: f64) -> f64 {
        let (margin, bytes) = (self.margin / (1.0 + interference), payload_bytes + MPDU_OVERHEAD_BYTES);
        if let Some(table) = &self.table {
            return measured_per::per(table, self.mcs, threshold(self.mcs) + Db::from_linear(margin), bytes);
        }
        match (&self.curve, &self.fader) {
            (Some(_), Some(fader)) => fader.per(fade, margin, bytes),
            (Some(curve), None) => curve.per(margin, bytes),
            (None, _) if interference > 0.0 && margin < 1.0 => 1.0,
            (None, _) => 0.0,
        }
    }
}

/// The interference that does as much harm at full power as `interference` does at a share `backoff` of it.
#[inline]
pub fn at_capped_power(interference: f64, backoff: f32) -> f64 {
    (1.0 + interference) / f64::from(backoff) - 1.0
}
