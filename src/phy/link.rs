//! One direction between an AP and a station on one channel: its frames and its losses.

use super::auto_mcs::LinkKind;
use super::awgn::{Curve, threshold};
use super::fading::{DEFAULT_USER, FadingSetup, TgnModel};
use super::sgn::{Fade, Fader};
use super::{
    BlockAck, ControlFrames, ControlRate, Coverage, DataFormat, MPDU_OVERHEAD_BYTES, RESPONSE_BYTES, measured_per,
};
use crate::scenario::tables::PerTable;
use crate::scenario::{ChannelModel, Mcs, Scenario};
use crate::units::{ApId, ChannelId, Db, Direction, Node, StationId};

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub mcs: u8,
    pub format: DataFormat,
    /// At the addressee. `None`: the ends are hidden from each other.
    pub snr: Option<Db>,
    pub ampdu_packets: u32,
    /// Of the Block Ack agreement, which all links between the two ends share.
    pub window: u32,
    pub control: ControlFrames,
    /// At the addressee and back at the sender, linear.
    control_snrs: [f64; 2],
    /// SNR / the MCS's threshold, linear.
    margin: f64,
    /// `None`: the ideal channel.
    curve: Option<Curve>,
    /// Stands in for `curve`.
    table: Option<PerTable>,
    fader: Option<Fader>,
    /// The loss that is independent of the channel.
    per: f64,
}

impl Link {
    /// `coverage` must come from `scenario`.
    pub fn new(
        scenario: &Scenario,
        coverage: &Coverage,
        ap: ApId,
        station: StationId,
        channel: ChannelId,
        direction: Direction,
    ) -> Self {
        let settings = coverage.settings(ap, station, channel);
        let (from, to) = direction.ends(ap, station);
        let (sender, addressee) = (scenario.device(from), scenario.device(to));
        let fading = fading_setup(scenario, ap, station, channel);
        let band = scenario.channels[channel.0].band;
        let link_at = |mcs, snr: Option<Db>, snr_back: Option<Db>| Self {
            mcs,
            window: scenario.block_ack_window(ap, station),
            control: ControlFrames::new(scenario, band, ControlRate::for_data(scenario, mcs)),
            control_snrs: control_snrs([snr, snr_back], fading.map(|_| threshold(mcs))),
            format: DataFormat::new(scenario, channel, mcs, sender.streams.min(addressee.streams)),
            snr,
            ampdu_packets: sender.ampdu_packets.min(addressee.ampdu_packets),
            margin: snr.map_or(0.0, |snr| (snr - threshold(mcs)).linear()),
            curve: (scenario.phy.channel_model != ChannelModel::Ideal).then(|| Curve::of(mcs)),
            fader: fading.map(|setup| Fader::new(setup, mcs)),
            table: scenario.phy.per_table.clone(),
            per: if snr.is_some() { settings.per.unwrap_or(scenario.phy.per) } else { 1.0 },
        };
        let (snr, snr_back) = (coverage.snr(from, to, channel), coverage.snr(to, from, channel));
        let mcs = match settings.mcs.unwrap_or(scenario.stations[station.0].mcs) {
            Mcs::Fixed(mcs) => mcs,
            Mcs::Auto => {
                let flows = scenario.stations[station.0].flows.iter().filter(|flow| flow.direction == direction);
                let kind = LinkKind::new(channel, [sender, addressee], fading, flows, snr.zip(snr_back));
                coverage
                    .auto_mcs
                    .choose(scenario, kind, snr, |mcs, snr| link_at(mcs, Some(snr), Some(kind.snr_back(snr))))
            }
        };
        link_at(mcs, snr, snr_back)
    }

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

/// Linear. A link that fades delivers only in fades that give its data the SNR that it `needs`, and the control frames
/// of the exchange meet the same fade.
fn control_snrs(snrs: [Option<Db>; 2], needs: Option<Db>) -> [f64; 2] {
    let lift = needs.zip(snrs[0]).map_or(1.0, |(needed, mean)| (needed - mean).linear().max(1.0));
    snrs.map(|snr| snr.map_or(0.0, Db::linear) * lift)
}

/// The downlink's. The uplink's matrix is its transpose, which has the same singular values.
fn fading_setup(scenario: &Scenario, ap: ApId, station: StationId, channel: ChannelId) -> Option<FadingSetup> {
    let model = match scenario.phy.channel_model {
        ChannelModel::Ideal | ChannelModel::Awgn => return None,
        ChannelModel::TgnB => TgnModel::B,
        ChannelModel::TgnD => TgnModel::D,
    };
    let (ap, station) = (scenario.device(Node::Ap(ap)), scenario.device(Node::Station(station)));
    Some(FadingSetup {
        model,
        width_mhz: scenario.channels[channel.0].width_mhz,
        tx_antennas: ap.antennas,
        rx_antennas: station.antennas,
        streams: ap.streams.min(station.streams),
        user: DEFAULT_USER,
    })
}
