//! The MAC's random draws, each kind from a stream of its own. The slot-by-slot simulator shares them.

mod fades;
#[cfg(test)]
mod tests;

use rand::Rng;

pub use self::fades::FadeDraws;
#[cfg(test)]
pub use self::tests::ScriptedDraws as BackoffDraws;
use crate::random::{Generator, Lot, Seed};
use crate::scenario::{Category, Scenario, Station};
use crate::units::{ChannelId, Node, StationId, Time};

#[cfg(not(test))]
pub type BackoffDraws = RandomBackoffs;

/// For the turns of a stream at its AP.
pub fn stream_lot(scenario: &Scenario, seed: Seed, station: StationId, category: Category) -> Lot {
    Lot::new(seed, &["turn", &scenario.stations[station.0].device.name, category.name()])
}

/// A station's place in the order in which MLSR stations take their first links.
pub fn first_link_rank(seed: Seed, station: &Station) -> u64 {
    Lot::new(seed, &["first link", &station.device.name]).at(Time::ZERO)
}

/// When an AP first has a beacon to send on a channel: uniform over its first interval.
pub fn first_beacon(scenario: &Scenario, seed: Seed, ap: Node, channel: ChannelId, interval: Time) -> Time {
    let labels = ["beacon", &scenario.device(ap).name, &scenario.channels[channel.0].name];
    Time((Lot::new(seed, &labels).at(Time::ZERO) % interval.0 as u64) as i64)
}

/// The backoff counters of one EDCA function.
pub struct RandomBackoffs(Generator);

impl RandomBackoffs {
    pub fn new(scenario: &Scenario, seed: Seed, node: Node, channel: ChannelId, category: Option<Category>) -> Self {
        let queue = category.map_or("beacons", Category::name);
        let labels = ["backoff", &scenario.device(node).name, &scenario.channels[channel.0].name, queue];
        Self(seed.stream(&labels))
    }

    /// Uniform on `0..window`: exactly for a power of two, and within 2^-17 otherwise.
    #[inline(always)]
    pub fn counter(&mut self, window: u32) -> u32 {
        ((u64::from(self.0.next_u32()) * u64::from(window)) >> 32) as u32
    }
}

/// The frame errors of one link in one direction.
pub struct LossDraws(Generator);

impl LossDraws {
    /// For its data frames, and for the control frames of its exchanges.
    pub fn pair(scenario: &Scenario, seed: Seed, sender: Node, addressee: Node, channel: ChannelId) -> [Self; 2] {
        let (name, channel) = (|node| scenario.device(node).name.as_str(), &scenario.channels[channel.0].name);
        ["loss", "control loss"].map(|purpose| Self(seed.stream(&[purpose, name(sender), name(addressee), channel])))
    }

    /// A certain outcome uses no draw.
    #[inline(always)]
    pub fn is_lost(&mut self, probability: f64) -> bool {
        probability > 0.0 && (probability >= 1.0 || f64::from(self.0.next_u32()) + 0.5 < probability * 4_294_967_296.0)
    }
}
