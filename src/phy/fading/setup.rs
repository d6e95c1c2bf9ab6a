//! What decides the statistics of a fading channel.

/// At each end.
pub const MAX_ANTENNAS: u32 = 4;
/// The user whose angles runs take: the only one with published MIMO curves to check against.
pub const DEFAULT_USER: u8 = 1;
/// The last of TGac's users that have an angle offset here.
pub const MAX_USER: u8 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum TgnModel {
    /// A home: 15 ns of RMS delay spread.
    B,
    /// An office: 50 ns.
    D,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FadingSetup {
    pub model: TgnModel,
    /// 20, 40, 80, 160 or 320.
    pub width_mhz: u32,
    /// From 1 to [`MAX_ANTENNAS`], like `rx_antennas`.
    pub tx_antennas: u32,
    pub rx_antennas: u32,
    /// From 1 to the smaller number of antennas.
    pub streams: u32,
    /// Turns the angles of arrival and departure, as TGac does for each user: 0 (not at all) to [`MAX_USER`].
    pub user: u8,
}
