//! The next deadline of each station, as a tournament tree.

use crate::units::{StationId, Time};

pub struct Deadlines {
    /// The earliest below each node, and of two the first station. The root is node 1, and the stations come last.
    nodes: Vec<(Time, StationId)>,
}

impl Deadlines {
    pub fn new(stations: usize) -> Self {
        Self { nodes: vec![(Time::NEVER, StationId(0)); 2 * stations.max(1)] }
    }

    #[inline(always)]
    pub fn first(&self) -> (Time, StationId) {
        self.nodes[1]
    }

    #[inline]
    pub fn set(&mut self, station: StationId, at: Time) {
        let (mut node, mut earliest) = (self.nodes.len() / 2 + station.0, (at, station));
        while node > 0 && std::mem::replace(&mut self.nodes[node], earliest) != earliest {
            earliest = earliest.min(self.nodes[node ^ 1]);
            node /= 2;
        }
    }
}
