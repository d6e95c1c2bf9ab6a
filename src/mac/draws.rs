//! The MAC's random draws, each kind from a stream of its own.

use rand::Rng;

use crate::random::{Generator, Seed};
use crate::scenario::{Category, Scenario};
use crate::units::{ChannelId, Node};

/// The backoff counters of one contender.
pub struct BackoffDraws {
    generator: Generator,
    /// Counters to hand out before any random one.
    #[cfg(test)]
    pub script: std::collections::VecDeque<u32>,
}

impl BackoffDraws {
    pub fn new(scenario: &Scenario, seed: Seed, node: Node, channel: ChannelId, category: Category) -> Self {
        let labels = ["backoff", &scenario.device(node).name, &scenario.channels[channel.0].name, category.name()];
        Self {
            generator: seed.stream(&labels),
            #[cfg(test)]
            script: Default::default(),
        }
    }

    /// Uniform on `0..window`: exactly for a power of two, and within 2^-17 otherwise.
    #[inline(always)]
    pub fn counter(&mut self, window: u32) -> u32 {
        #[cfg(test)]
        if let Some(counter) = self.script.pop_front() {
            return counter;
        }
        ((u64::from(self.generator.next_u32()) * u64::from(window)) >> 32) as u32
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

    /// Undoes the last call of [`LossDraws::is_lost`], which found a loss.
    #[cold]
    pub fn take_back(&mut self, probability: f64) {
        if probability < 1.0 {
            self.0.set_word_pos(self.0.get_word_pos() - 1);
        }
    }
}
