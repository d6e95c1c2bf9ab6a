//! What the exchanges on a channel may be like, for the choice of its medium.

use crate::phy::{ControlFrames, control_rates, noise_can_spoil_handshakes};
use crate::scenario::{Mode, Scenario, Station};
use crate::units::{ChannelId, Time};

pub struct Repertoire {
    /// The longest airtime of each kind of response.
    pub responses: Vec<Time>,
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
        Self {
            responses: [control.ack, control.cts].into_iter().chain(block_ack).collect(),
            may_need_clear_nav: scenario.mac.rts_threshold_bytes.is_some() || scenario.stations.iter().any(is_coupled),
            may_reset_nav: noise_can_spoil_handshakes(scenario),
        }
    }
}
