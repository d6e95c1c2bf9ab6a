//! How strongly each radio of a channel receives each other one.

use fearless_simd::{Level, dispatch};

use super::row::{NOISE, Row};
use crate::phy::{Coverage, Crowd};
use crate::units::{ChannelId, Node};

pub struct Powers {
    /// So much power in all makes the medium busy.
    pub energy_detect: f32,
    /// Under the uniform model all frames are equally strong, and any overlap is fatal.
    pub is_uniform: bool,
    pub channel: ChannelId,
    radios: Crowd,
    has_far_field: bool,
    /// For each sender, from its first frame on.
    rows: Vec<Option<Row>>,
}

impl Powers {
    /// Takes the node of each radio.
    pub fn new(coverage: &Coverage, channel: ChannelId, nodes: Vec<Node>, has_far_field: bool) -> Self {
        let is_uniform = coverage.is_uniform();
        let energy_detect = (coverage.energy_detect().linear() as f32 * NOISE).round().max(1.0);
        Self {
            energy_detect: if is_uniform { f32::INFINITY } else { energy_detect },
            is_uniform,
            channel,
            has_far_field,
            rows: nodes.iter().map(|_| None).collect(),
            radios: coverage.crowd(nodes),
        }
    }

    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.radios.nodes
    }

    #[inline]
    pub fn row(&mut self, sender: usize, coverage: &Coverage) -> &Row {
        if self.rows[sender].is_none() {
            self.rows[sender] = Some(self.work_out_row(sender, coverage));
        }
        self.rows[sender].get_or_insert_default()
    }

    /// Whether the frames of `sender`, which has sent one, reach the carrier-sense threshold at `radio`.
    #[inline]
    pub fn is_audible(&self, sender: usize, radio: usize) -> bool {
        self.rows[sender].as_ref().is_some_and(|row| row.is_audible(radio))
    }

    #[cold]
    fn work_out_row(&self, sender: usize, coverage: &Coverage) -> Row {
        let mut signals = coverage.signals(self.nodes()[sender], self.channel, &self.radios);
        if self.is_uniform {
            signals.snrs = signals.heard.iter().map(|&heard| heard.into()).collect();
        }
        dispatch!(Level::new(), simd => Row::new(simd, signals, self.has_far_field))
    }
}
