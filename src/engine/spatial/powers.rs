//! How strongly each radio of a channel receives each other one.

use super::lanes::{LANES, place};
use crate::phy::Coverage;
use crate::units::{ChannelId, Db, Node};

/// Powers are whole multiples of noise / `NOISE`, so that sums are exact and leave no residue.
/// A frame 33 dB below the noise rounds to nothing.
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
    /// For each sender, from its first frame on: the blocks of radios that it reaches, in order.
    rows: Vec<Option<Box<[Reach]>>>,
}

/// A sender's power at the radios of one block.
pub struct Reach {
    pub powers: [f32; LANES],
    pub block: u32,
    /// Whether any of them reaches the carrier-sense threshold.
    pub is_audible: bool,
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
            rows: nodes.iter().map(|_| None).collect(),
            nodes,
        }
    }

    #[inline]
    pub fn row(&mut self, sender: usize, coverage: &Coverage) -> &[Reach] {
        if self.rows[sender].is_none() {
            self.rows[sender] = Some(self.work_out_row(self.nodes[sender], coverage));
        }
        self.rows[sender].as_deref().unwrap_or_default()
    }

    /// Whether the frames of `sender`, which has sent one, reach the carrier-sense threshold at `radio`.
    #[inline]
    pub fn is_audible(&self, sender: usize, radio: usize) -> bool {
        let (row, (block, lane)) = (self.rows[sender].as_deref().unwrap_or_default(), place(radio));
        let is_block = |reach: &&Reach| reach.block as usize == block;
        let search = || row.get(row.partition_point(|reach| (reach.block as usize) < block)).filter(is_block);
        let reach = row.get(block).filter(is_block).or_else(search);
        reach.is_some_and(|reach| f64::from(reach.powers[lane]) >= self.carrier_sense)
    }

    #[cold]
    fn work_out_row(&self, from: Node, coverage: &Coverage) -> Box<[Reach]> {
        let snrs = coverage.linear_snrs(from, self.channel);
        let power = |to: Node| {
            let quick = snrs.as_ref().map(|snrs| ((snrs.at(to) * NOISE).min(STRONGEST) + 0.5) as i64 as f32);
            // At the threshold, the answer must be that of `Coverage::hears`.
            let is_clear =
                |power: &f32| (f64::from(*power) - self.carrier_sense).abs() > 1.0 + self.carrier_sense / 1e6;
            quick.filter(is_clear).unwrap_or_else(|| self.power(from, to, coverage))
        };
        let reach = |(block, nodes): (usize, &[Node])| {
            let mut powers = [0.0; LANES];
            powers.iter_mut().zip(nodes).for_each(|(lane, &to)| *lane = power(to));
            let is_audible = powers.iter().any(|&power| f64::from(power) >= self.carrier_sense);
            (powers != [0.0; LANES]).then_some(Reach { powers, block: block as u32, is_audible })
        };
        self.nodes.chunks(LANES).enumerate().filter_map(reach).collect()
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
