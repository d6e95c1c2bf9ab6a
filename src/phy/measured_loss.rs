//! Losses from a user's table of path losses or received powers.

use crate::scenario::tables::LossTable;
use crate::scenario::tables::losses::Level;
use crate::scenario::{Band, Scenario};
use crate::units::{ChannelId, Db, Dbm, Node};

#[derive(Clone, Debug)]
pub(super) struct MeasuredLoss {
    table: LossTable,
    ap_count: usize,
    /// The band and the noise of each channel.
    channels: Vec<(Band, Dbm)>,
}

impl MeasuredLoss {
    /// `noise` is by width in MHz.
    pub fn new(scenario: &Scenario, noise: impl Fn(u32) -> Dbm) -> Option<Self> {
        Some(Self {
            table: scenario.propagation.loss_table.clone()?,
            ap_count: scenario.aps.len(),
            channels: scenario.channels.iter().map(|channel| (channel.band, noise(channel.width_mhz))).collect(),
        })
    }

    /// Of a frame sent with `power`. `surveyed` gives the power that a node had when its RSSI was taken. A measured
    /// loss includes both antennas. `None`: the table says nothing of this pair.
    pub fn snr(
        &self,
        (from, to): (Node, Node),
        channel: ChannelId,
        power: Dbm,
        surveyed: impl Fn(Node) -> Dbm,
    ) -> Option<Db> {
        let (band, noise) = self.channels[channel.0];
        let loss = match self.table.row(from.index(self.ap_count), to.index(self.ap_count), channel, band) {
            Some((Level::Loss(loss), _)) => loss,
            Some((Level::Rssi(rssi), is_forward)) => surveyed(if is_forward { from } else { to }) - rssi,
            None => self.table.unmeasured?,
        };
        Some(power - loss - noise)
    }
}
