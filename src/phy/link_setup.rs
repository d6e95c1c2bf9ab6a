//! Makes a link from the scenario's settings and the signals between its ends.

use super::auto_mcs::LinkKind;
use super::awgn::{Curve, threshold};
use super::fading::{DEFAULT_USER, FadingSetup, TgnModel};
use super::link::Link;
use super::sgn::Fader;
use super::{ControlFrames, ControlRate, Coverage, DataFormat, measured_per};
use crate::scenario::{ChannelModel, Mcs, Scenario, Subchannels};
use crate::units::{ApId, ChannelId, Db, Direction, LinkKey, Node, StationId};

impl Link {
    /// At its full width, and its stated MCS or else the automatic one. `coverage` must come from `scenario`.
    pub fn new(
        scenario: &Scenario,
        coverage: &Coverage,
        ap: ApId,
        station: StationId,
        channel: ChannelId,
        direction: Direction,
    ) -> Self {
        let (key, subchannels) = (LinkKey { station, ap, channel, direction }, scenario.widest_frame(station, channel));
        let signals = Signals::new(coverage, key, subchannels);
        let mcs = match coverage.stated_mcs(scenario, key) {
            Mcs::Fixed(mcs) => mcs,
            Mcs::Auto | Mcs::Minstrel | Mcs::Thompson => {
                let (from, to) = direction.ends(ap, station);
                let flows = scenario.stations[station.0].flows.iter().filter(|flow| flow.direction == direction);
                let (ends, [snr, snr_back]) = ([from, to].map(|end| scenario.device(end)), signals.snrs);
                let fading = fading_setup(scenario, key, subchannels);
                let kind = LinkKind::new((channel, subchannels), ends, fading, flows, snr.zip(snr_back));
                let signals_at = |snr| Signals { snrs: [Some(snr), Some(kind.snr_back(snr))], ..signals };
                coverage.auto_mcs.choose(scenario, kind, snr, |mcs, snr| {
                    Self::with_signals(scenario, coverage, key, mcs, signals_at(snr))
                })
            }
        };
        Self::with_signals(scenario, coverage, key, mcs, signals)
    }

    pub fn at(scenario: &Scenario, coverage: &Coverage, key: LinkKey, mcs: u8, subchannels: Subchannels) -> Self {
        Self::with_signals(scenario, coverage, key, mcs, Signals::new(coverage, key, subchannels))
    }

    fn with_signals(scenario: &Scenario, coverage: &Coverage, key: LinkKey, mcs: u8, signals: Signals) -> Self {
        let (LinkKey { station, ap, channel, direction }, Signals { subchannels, gains, snrs }) = (key, signals);
        let ((from, to), width_mhz, snr) = (direction.ends(ap, station), subchannels.width_mhz(), snrs[0]);
        let (sender, addressee) = (scenario.device(from), scenario.device(to));
        let (fading, band) = (fading_setup(scenario, key, subchannels), scenario.channels[channel.0].band);
        let excess = scenario.reuse_power_cap(ap, from).map(|cap| coverage.tx_power(from, channel, width_mhz) - cap);
        Self {
            mcs,
            subchannels,
            gains: gains.map(|gain| gain.linear() as f32),
            reuse_backoff: excess.map_or(1.0, |excess| excess.linear().recip().min(1.0) as f32),
            decoding_margin: measured_per::decoding_margin(scenario, mcs) as f32,
            window: scenario.block_ack_window(ap, station),
            control: ControlFrames::new(scenario, band, ControlRate::for_data(scenario, mcs)),
            control_snrs: control_snrs(snrs, fading.map(|_| threshold(mcs))),
            format: DataFormat::new(scenario, channel, mcs, width_mhz, sender.streams.min(addressee.streams)),
            snr,
            ampdu_packets: sender.ampdu_packets.min(addressee.ampdu_packets),
            margin: snr.map_or(0.0, |snr| (snr - threshold(mcs)).linear()),
            curve: (scenario.phy.channel_model != ChannelModel::Ideal).then(|| Curve::of(mcs)),
            fader: fading.map(|setup| Fader::new(setup, mcs)),
            table: scenario.phy.per_table.clone(),
            per: if snr.is_some() {
                coverage.settings(ap, station, channel).per.unwrap_or(scenario.phy.per)
            } else {
                1.0
            },
        }
    }
}

/// How the frames of a link's sender, and then its responses, arrive at one width.
#[derive(Clone, Copy)]
struct Signals {
    subchannels: Subchannels,
    gains: [Db; 2],
    snrs: [Option<Db>; 2],
}

impl Signals {
    fn new(
        coverage: &Coverage,
        LinkKey { station, ap, channel, direction }: LinkKey,
        subchannels: Subchannels,
    ) -> Self {
        let (from, to) = direction.ends(ap, station);
        let gains = [from, to].map(|sender| coverage.gain(sender, channel, subchannels.width_mhz()));
        let snr = |from, to, gain| Some(coverage.snr(from, to, channel)? + gain);
        Self { subchannels, gains, snrs: [snr(from, to, gains[0]), snr(to, from, gains[1])] }
    }
}

/// Linear. A link that fades delivers only in fades that give its data the SNR that it `needs`, and the control frames
/// of the exchange meet the same fade.
fn control_snrs(snrs: [Option<Db>; 2], needs: Option<Db>) -> [f64; 2] {
    let lift = needs.zip(snrs[0]).map_or(1.0, |(needed, mean)| (needed - mean).linear().max(1.0));
    snrs.map(|snr| snr.map_or(0.0, Db::linear) * lift)
}

/// The downlink's. The uplink's matrix is its transpose, which has the same singular values.
fn fading_setup(
    scenario: &Scenario,
    LinkKey { ap, station, .. }: LinkKey,
    subchannels: Subchannels,
) -> Option<FadingSetup> {
    let model = match scenario.phy.channel_model {
        ChannelModel::Ideal | ChannelModel::Awgn => return None,
        ChannelModel::TgnB => TgnModel::B,
        ChannelModel::TgnD => TgnModel::D,
    };
    let (ap, station) = (scenario.device(Node::Ap(ap)), scenario.device(Node::Station(station)));
    Some(FadingSetup {
        model,
        width_mhz: subchannels.nominal_width_mhz(),
        tx_antennas: ap.antennas,
        rx_antennas: station.antennas,
        streams: ap.streams.min(station.streams),
        user: DEFAULT_USER,
    })
}
