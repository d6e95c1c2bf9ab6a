//! Makes a link from the scenario's settings and the signals between its ends.

use super::auto_mcs::LinkKind;
use super::awgn::{Curve, threshold};
use super::fading::{DEFAULT_USER, FadingSetup, TgnModel};
use super::link::Link;
use super::sgn::Fader;
use super::{ControlFrames, ControlRate, Coverage, DataFormat, measured_per};
use crate::scenario::{ChannelModel, Mcs, Scenario};
use crate::units::{ApId, ChannelId, Db, Direction, Node, StationId};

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
            decoding_margin: measured_per::decoding_margin(scenario, mcs) as f32,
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
