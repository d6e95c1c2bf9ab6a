//! The PHY's settings: rates, fading and errors.

use super::tables::PerTable;
use crate::units::Time;

#[derive(Clone, Debug)]
pub struct Phy {
    pub channel_model: ChannelModel,
    /// How long a fade is held. `None`: for one frame, or there is no fading.
    pub coherence: Option<Time>,
    pub fading_method: FadingMethod,
    pub guard: Time,
    /// Follows each data frame.
    pub packet_extension: Time,
    /// `None`: by the data's MCS.
    pub control_rate_mbps: Option<u32>,
    /// An extra, independent loss of data MPDUs at their addressee.
    pub per: f64,
    /// Only with `ChannelModel::Awgn`, whose curves it replaces.
    pub per_table: Option<PerTable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mcs {
    Fixed(u8),
    /// For each link and direction, the one with the best expected goodput.
    Auto,
    /// Each sender adapts it to the responses that it gets.
    Minstrel,
    Thompson,
}

impl Mcs {
    pub fn adapts(self) -> bool {
        matches!(self, Self::Minstrel | Self::Thompson)
    }
}

impl Phy {
    /// Those that have an error curve, lowest first.
    pub fn usable_mcs(&self) -> impl Iterator<Item = u8> {
        (0..14).filter(|&mcs| self.per_table.as_ref().is_none_or(|table| table.curves.has(mcs)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChannelModel {
    Ideal,
    Awgn,
    TgnB,
    TgnD,
}

impl ChannelModel {
    pub fn fades(self) -> bool {
        matches!(self, Self::TgnB | Self::TgnD)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FadingMethod {
    LogSgn,
    /// Taps, tones and EESM for every fade.
    Exact,
}
