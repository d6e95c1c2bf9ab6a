//! For tests: a log of what each receiver hands up.

use super::MacLayer;
use super::stream::Packet;
use crate::scenario::Category;
use crate::units::{Direction, StationId, Time};

pub struct Release {
    pub sequence: u64,
    pub arrival: Time,
    pub at: Time,
}

impl Release {
    pub(super) fn new(sequence: u64, packet: &Packet, at: Time) -> Self {
        Self { sequence, arrival: packet.arrival, at }
    }
}

impl MacLayer {
    /// For each stream, its releases so far.
    pub fn releases(&self) -> impl Iterator<Item = ((StationId, Direction, Category), &[Release])> {
        self.streams
            .iter()
            .map(|stream| ((stream.station, stream.direction, stream.category), &stream.reorder.releases[..]))
    }
}
