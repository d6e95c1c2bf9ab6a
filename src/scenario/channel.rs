//! A channel: a width, and perhaps a place in its band.

use super::power::PowerLimit;
use super::spectrum::{Band, Spectrum, Subchannels};

#[derive(Clone, Debug)]
pub struct Channel {
    pub name: String,
    pub band: Band,
    pub width_mhz: u32,
    /// The number of its primary 20 MHz. `None`: it overlaps no other, and `spectrum` is the lowest of its band.
    pub primary: Option<u32>,
    pub spectrum: Spectrum,
    pub power_limit: Option<PowerLimit>,
}

impl Channel {
    pub fn overlaps(&self, other: &Self) -> bool {
        let are_placed = self.primary.is_some() && other.primary.is_some() && self.band == other.band;
        are_placed && self.band.overlap_mhz(self.spectrum.block(), other.spectrum.block()) > 0
    }

    /// How much of their widest frames two channels that overlap have in common. What either punctures does not count.
    pub fn shared_mhz(&self, other: &Self) -> u32 {
        let [own, theirs] = [self, other].map(|channel| channel.spectrum.widest_within(Subchannels::ALL));
        if self.overlaps(other) { self.band.overlap_mhz(own, theirs) } else { 0 }
    }
}
