//! The power of each node's frames.

use crate::scenario::{PowerLimit, Scenario, TxPower};
use crate::units::{ChannelId, Db, Dbm, Node};

#[derive(Clone, Debug)]
pub(super) struct Transmitters {
    ap_count: usize,
    /// The stated power and the antenna's gain, in the order of [`Scenario::nodes`].
    nodes: Vec<(TxPower, Db)>,
    /// The width and the limit of each channel.
    channels: Vec<(u32, Option<PowerLimit>)>,
    /// Whether each node sends with one power, whatever the channel.
    pub are_constant: bool,
}

impl Transmitters {
    pub fn new(scenario: &Scenario) -> Self {
        let devices = || scenario.nodes().map(|node| scenario.device(node));
        Self {
            ap_count: scenario.aps.len(),
            nodes: devices().map(|device| (device.tx_power.clone(), device.antenna_gain)).collect(),
            channels: scenario.channels.iter().map(|channel| (channel.width_mhz, channel.power_limit)).collect(),
            are_constant: devices().all(|device| matches!(device.tx_power, TxPower::Same(_)))
                && scenario.channels.iter().all(|channel| channel.power_limit.is_none()),
        }
    }

    /// At the connector, of a frame of that width.
    #[inline]
    pub fn power(&self, node: Node, channel: ChannelId, width_mhz: u32) -> Dbm {
        let (stated, antenna_gain) = &self.nodes[node.index(self.ap_count)];
        let (stated, limit) = (stated.on(channel), self.channels[channel.0].1);
        limit.map_or(stated, |limit| Dbm(stated.0.min(limit.most(node, *antenna_gain, width_mhz).0)))
    }

    #[inline]
    pub fn full_width_power(&self, node: Node, channel: ChannelId) -> Dbm {
        self.power(node, channel, self.width_mhz(channel))
    }

    #[inline]
    pub fn width_mhz(&self, channel: ChannelId) -> u32 {
        self.channels[channel.0].0
    }

    #[inline]
    pub fn antenna_gain(&self, node: Node) -> Db {
        self.nodes[node.index(self.ap_count)].1
    }
}
