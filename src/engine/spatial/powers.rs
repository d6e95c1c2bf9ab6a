//! How strongly each radio of a channel receives each other one.

use crate::phy::Coverage;
use crate::units::{ChannelId, Db, Node};

/// Powers are whole multiples of noise / `NOISE`, so that sums are exact and leave no residue.
pub const NOISE: f64 = 1024.0;
/// 100 dB above noise, which keeps any sum exact. No receiver could tell more from this.
const STRONGEST: f64 = NOISE * 1e10;

pub struct Powers {
    /// The node of each radio.
    pub nodes: Vec<Node>,
    /// A frame this strong makes the medium busy, and can be received.
    pub carrier_sense: f64,
    /// So much power in all makes the medium busy.
    pub energy_detect: f64,
    /// Under the uniform model all frames are equally strong, and any overlap is fatal.
    pub is_uniform: bool,
    pub channel: ChannelId,
    /// For each sender, its power at every radio. Empty until it first sends.
    rows: Vec<Vec<f32>>,
}

fn quantise(level: Db) -> f32 {
    (level.linear() * NOISE).round().min(STRONGEST) as f32
}

impl Powers {
    pub fn new(coverage: &Coverage, channel: ChannelId, nodes: Vec<Node>) -> Self {
        let is_uniform = coverage.is_uniform();
        let threshold = |level| f64::from(quantise(level)).max(1.0);
        Self {
            carrier_sense: if is_uniform { NOISE } else { threshold(coverage.carrier_sense(channel)) },
            energy_detect: if is_uniform { f64::INFINITY } else { threshold(coverage.energy_detect(channel)) },
            is_uniform,
            channel,
            rows: vec![Vec::new(); nodes.len()],
            nodes,
        }
    }

    pub fn row(&mut self, sender: usize, coverage: &Coverage) -> &[f32] {
        if self.rows[sender].is_empty() {
            self.rows[sender] = self.nodes.iter().map(|&to| self.power(self.nodes[sender], to, coverage)).collect();
        }
        &self.rows[sender]
    }

    /// Whether the frames of `sender`, which has sent one, reach the carrier-sense threshold at `radio`.
    pub fn is_audible(&self, sender: usize, radio: usize) -> bool {
        f64::from(self.rows[sender][radio]) >= self.carrier_sense
    }

    fn power(&self, from: Node, to: Node, coverage: &Coverage) -> f32 {
        let Some(snr) = coverage.snr(from, to, self.channel).filter(|_| from != to) else { return 0.0 };
        let threshold = self.carrier_sense as f32;
        if self.is_uniform {
            threshold
        } else if coverage.hears(from, to, self.channel) {
            quantise(snr)
        } else {
            // Rounding must not lift a frame over the threshold.
            quantise(snr).min(threshold.next_down().floor())
        }
    }
}
