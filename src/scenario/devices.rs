//! APs and stations.

use super::flows::Flow;
use super::phy::Mcs;
use super::power::TxPower;
use super::routing::Routing;
use super::site::Placement;
use crate::units::{ApId, ChannelId, Db, Dbm, Time};

/// What APs and stations have in common.
#[derive(Clone, Debug)]
pub struct Device {
    /// Unique among all devices.
    pub name: String,
    /// The table that it came from.
    pub group: String,
    /// The channels that it can use: sorted, and not empty.
    pub channels: Vec<ChannelId>,
    /// Present whenever the path model needs it.
    pub placement: Option<Placement>,
    pub tx_power: TxPower,
    /// The same in all directions, for sending and for receiving.
    pub antenna_gain: Db,
    /// It uses no more of a channel than this, around the primary.
    pub width_mhz: u32,
    /// A link uses the lesser of its two ends' `streams`, and of their `ampdu_packets`.
    pub streams: u32,
    pub ampdu_packets: u32,
    /// At least `streams`, and at most 4 under fading.
    pub antennas: u32,
}

#[derive(Clone, Debug)]
pub struct Ap {
    pub device: Device,
    pub max_stations: Option<usize>,
    pub max_links: Option<usize>,
    /// Its cell lets frames of other cells go that are weaker than this in each 20 MHz.
    pub obss_pd: Option<Dbm>,
    pub beacon_interval: Option<Time>,
}

#[derive(Clone, Debug)]
pub struct Station {
    pub device: Device,
    pub pinned_ap: Option<ApId>,
    /// How many links it sets up: at least 1.
    pub radios: usize,
    pub mode: Mode,
    /// For both directions.
    pub mcs: Mcs,
    pub flows: Vec<Flow>,
    pub routing: Routing,
}

/// How the links of a station work together. `medium_sync` is the longest recovery after blindness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Each link on its own.
    Str,
    /// Listens on all links, and exchanges frames on one at a time.
    Emlsr { padding: Time, transition: Time, medium_sync: Time },
    /// Cannot receive on one link while it sends on another.
    Nstr { medium_sync: Time },
    /// Is on one link at a time, and leaves it after `dwell` without a success.
    Mlsr { dwell: Time, switch: Time, medium_sync: Time },
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Str => "str",
            Self::Emlsr { .. } => "emlsr",
            Self::Nstr { .. } => "nstr",
            Self::Mlsr { .. } => "mlsr",
        }
    }

    pub fn medium_sync(self) -> Time {
        match self {
            Self::Str => Time::ZERO,
            Self::Emlsr { medium_sync, .. } | Self::Nstr { medium_sync } | Self::Mlsr { medium_sync, .. } => {
                medium_sync
            }
        }
    }
}
