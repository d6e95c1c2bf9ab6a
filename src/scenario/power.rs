//! How much power a device sends with, and how much the rules of a channel allow.

use std::sync::Arc;

use crate::units::{ChannelId, Db, Dbm, Node};

/// At the antenna's connector, before any limit.
#[derive(Clone, Debug, PartialEq)]
pub enum TxPower {
    Same(Dbm),
    /// For every channel of the scenario.
    ByChannel(Arc<[Dbm]>),
}

impl TxPower {
    #[inline]
    pub fn on(&self, channel: ChannelId) -> Dbm {
        match self {
            Self::Same(power) => *power,
            Self::ByChannel(powers) => powers[channel.0],
        }
    }
}

/// The most that may be radiated in each MHz, as EIRP.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerLimit {
    ap: Dbm,
    station: Dbm,
}

impl PowerLimit {
    /// The FCC's, for low-power indoor devices at 6 GHz.
    pub const US_INDOOR: Self = Self { ap: Dbm(5.0), station: Dbm(-1.0) };

    /// At the connector, for a frame of that width.
    pub fn most(self, sender: Node, antenna_gain: Db, width_mhz: u32) -> Dbm {
        let density = if matches!(sender, Node::Ap(_)) { self.ap } else { self.station };
        density + Db::from_linear(width_mhz.into()) - antenna_gain
    }
}
