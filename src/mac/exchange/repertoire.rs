//! What the exchanges on a channel may be like, for the choice of its medium.

use crate::phy::{ControlFrames, control_rates, noise_can_spoil_handshakes};
use crate::scenario::{Mode, Scenario, Station};
use crate::units::{ChannelId, Time};

pub struct Repertoire {
    /// The longest airtime of each kind of response.
    pub responses: Vec<Time>,
    /// Of the EDCA functions that may send.
    pub least_aifsn: u32,
    /// Whether frames may differ in width.
    pub has_several_widths: bool,
    /// Whether a frame may be withheld for its sender's NAV.
    pub may_need_clear_nav: bool,
    /// Whether noise alone may stop an exchange after a frame whose NAV can be reset.
    pub may_reset_nav: bool,
}

impl Repertoire {
    pub fn of(scenario: &Scenario, channel: ChannelId) -> Self {
        let is_coupled = |station: &Station| station.mode != Mode::Str && station.device.channels.contains(&channel);
        let control = ControlFrames::new(scenario, scenario.channels[channel.0].band, control_rates(scenario)[0]);
        let block_ack = scenario.widest_bitmap().map(|bits| control.block_ack(bits).airtime);
        let flows = scenario.stations.iter().flat_map(|station| &station.flows);
        let aifsns = flows.map(|flow| scenario.mac.categories[flow.category as usize].aifsn);
        let devices = || scenario.nodes().filter(|&node| scenario.device(node).channels.contains(&channel));
        let has_beacons = devices().any(|node| scenario.beacon_interval(node).is_some());
        let width_mhz = scenario.channels[channel.0].width_mhz;
        Self {
            least_aifsn: if has_beacons { 1 } else { aifsns.min().unwrap_or(1) },
            has_several_widths: (has_beacons && width_mhz > 20)
                || devices().any(|node| scenario.device(node).width_mhz < width_mhz),
            responses: [control.ack, control.cts].into_iter().chain(block_ack).collect(),
            may_need_clear_nav: scenario.mac.rts_threshold_bytes.is_some() || scenario.stations.iter().any(is_coupled),
            may_reset_nav: noise_can_spoil_handshakes(scenario),
        }
    }
}
