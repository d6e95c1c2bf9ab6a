//! Spreads the packets of a steered stream over its links, in proportion to their weights.

use crate::units::ChannelId;

/// Smooth weighted round robin, by bytes. Its lists are indexed by channel.
#[derive(Default)]
pub struct LinkBalancer {
    weights: Vec<f64>,
    credits: Vec<f64>,
}

impl LinkBalancer {
    /// Starts afresh if the weights differ from the present ones.
    pub fn set_weights(&mut self, weights: Vec<f64>) {
        if weights != self.weights {
            *self = Self { credits: vec![0.0; weights.len()], weights };
        }
    }

    /// The channel for the next packet. Some weight must be above zero.
    pub fn choose(&mut self, payload_bytes: u32) -> ChannelId {
        let bytes = f64::from(payload_bytes);
        let (mut best, mut most, mut total) = (0, f64::NEG_INFINITY, 0.0);
        for (channel, (credit, &weight)) in self.credits.iter_mut().zip(&self.weights).enumerate() {
            *credit += weight * bytes;
            total += weight;
            if weight > 0.0 && *credit > most {
                (best, most) = (channel, *credit);
            }
        }
        self.credits[best] -= total * bytes;
        ChannelId(best)
    }
}
