//! A user's own measurements.

pub mod losses;
pub mod per;
pub mod recording;

use std::sync::Arc;

use self::losses::{Level, Losses};
use self::per::PerCurves;
use super::spectrum::Band;
use crate::units::{ChannelId, Db};

/// Error curves in the place of the built-in ones. Every fixed MCS of the scenario has one.
#[derive(Clone, Debug, PartialEq)]
pub struct PerTable {
    pub curves: Arc<PerCurves>,
    /// The frame length of curves that state none.
    pub bytes: u32,
}

/// Measured losses, matched to a scenario.
#[derive(Clone, Debug)]
pub struct LossTable {
    pub losses: Arc<Losses>,
    /// The place among the table's names of each node, and of each channel.
    pub devices: Vec<Option<usize>>,
    pub channels: Vec<Option<usize>>,
    /// The loss of a pair with no row, when there is no formula. `None`: they are hidden from each other.
    pub unmeasured: Option<Db>,
}

impl LossTable {
    /// [`Losses::between`], by the nodes' places in `Scenario::nodes`.
    pub fn row(&self, from: usize, to: usize, channel: ChannelId, band: Band) -> Option<(Level, bool)> {
        self.losses.between(self.devices[from]?, self.devices[to]?, self.channels[channel.0], band)
    }
}
