//! What a rate controller is given, and what it must do.

use crate::phy::DataFormat;
use crate::units::Time;

/// One sender's choice of MCS for one link. It learns from responses alone.
pub trait RateControl: Send + Sync {
    /// For the next data frame.
    fn choose(&mut self, now: Time) -> u8;

    /// The frame for which it last chose had so many MPDUs, and so many were acknowledged. `None`: no response came.
    fn learn(&mut self, sent: u32, acknowledged: Option<u32>, now: Time);
}

/// An MCS that a link may use, at the link's full width.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub mcs: u8,
    pub format: DataFormat,
}
