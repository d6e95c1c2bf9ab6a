//! What each station offers, going by the bytes that entered its queues.

use super::significance::{MEMORY, hold, is_surprising};
use crate::scenario::{Arrivals, Flow, Scenario, Station};
use crate::stats::Measurements;
use crate::units::Direction;

/// A demand is held within this factor.
const BAND: f64 = 1.05;

/// The offered load of one station in one direction.
#[derive(Clone, Copy, Default)]
struct Demand {
    /// Infinite for a queue that never empties.
    mbps: f64,
    packets: f64,
    span_us: f64,
}

impl Demand {
    fn observe(&mut self, packets: f64, span_us: f64, packet_bits: f64) {
        let expected = self.packets * span_us / self.span_us.max(1e-9);
        let kept = if is_surprising(packets, expected) { 0.0 } else { (MEMORY / self.packets).min(1.0) };
        (self.packets, self.span_us) = (self.packets * kept + packets, self.span_us * kept + span_us);
        // Having seen no packet yet does not show that none will come.
        hold(&mut self.mbps, self.packets.max(0.5) * packet_bits / self.span_us, BAND);
    }
}

/// For each station, by `Direction`.
pub struct Demands(Vec<[Demand; 2]>);

impl Demands {
    pub fn new(scenario: &Scenario) -> Self {
        let unseen = |station: &Station, direction| {
            let mut flows = station.flows.iter().filter(|flow| flow.direction == direction);
            let is_saturated = flows.any(|flow| flow.arrivals == Arrivals::Saturated);
            Demand { mbps: if is_saturated { f64::INFINITY } else { 0.0 }, ..Demand::default() }
        };
        Self(scenario.stations.iter().map(|station| Direction::BOTH.map(|way| unseen(station, way))).collect())
    }

    pub fn mbps(&self, station: usize, direction: Direction) -> f64 {
        self.0[station][direction as usize].mbps
    }

    pub fn observe(&mut self, scenario: &Scenario, measurements: &Measurements) {
        for ((demands, measured), station) in self.0.iter_mut().zip(&measurements.stations).zip(&scenario.stations) {
            for direction in Direction::BOTH {
                let sizes = station.flows.iter().filter(|flow| flow.direction == direction).map(Flow::lump_bytes);
                let demand = &mut demands[direction as usize];
                if let Some(bytes) = sizes.reduce(f64::max)
                    && demand.mbps.is_finite()
                {
                    let packets = measured.queues[direction as usize].offered_bytes as f64 / bytes;
                    demand.observe(packets, measurements.span.as_us(), bytes * 8.0);
                }
            }
        }
    }
}
