//! Signal levels from a user's table of path losses or received powers.

use crate::scenario::tables::LossTable;
use crate::scenario::tables::losses::Level;
use crate::scenario::{Band, Scenario};
use crate::units::{ChannelId, Db, Dbm};

#[derive(Clone, Debug)]
pub(super) struct MeasuredLoss {
    table: LossTable,
    /// Of each node.
    tx_powers: Vec<Dbm>,
    /// The band and the noise of each channel.
    channels: Vec<(Band, Dbm)>,
}

impl MeasuredLoss {
    /// `noise` is by width in MHz.
    pub fn new(scenario: &Scenario, noise: impl Fn(u32) -> Dbm) -> Option<Self> {
        Some(Self {
            table: scenario.propagation.loss_table.clone()?,
            tx_powers: scenario.nodes().map(|node| scenario.device(node).tx_power).collect(),
            channels: scenario.channels.iter().map(|channel| (channel.band, noise(channel.width_mhz))).collect(),
        })
    }

    /// Takes the nodes' places in [`Scenario::nodes`]. `None`: the table says nothing of this pair.
    pub fn snr(&self, from: usize, to: usize, channel: ChannelId) -> Option<Db> {
        let (band, noise) = self.channels[channel.0];
        let loss = match self.table.row(from, to, channel, band) {
            Some((Level::Loss(loss), _)) => loss,
            Some((Level::Rssi(rssi), is_forward)) => self.tx_powers[if is_forward { from } else { to }] - rssi,
            None => self.table.unmeasured?,
        };
        Some(self.tx_powers[from] - loss - noise)
    }
}
