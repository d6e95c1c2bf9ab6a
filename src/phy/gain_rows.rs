//! The path gains from one node to all others, worked out once for all channels and both directions.

use std::sync::{Arc, OnceLock};

use crate::units::Node;

/// Up to this many nodes, the rows are kept: at most 134 MB.
const MOST_NODES_KEPT: usize = 4096;

#[derive(Debug)]
pub(super) struct GainRows {
    nodes: usize,
    /// Empty where rows are not worth keeping.
    kept: Vec<OnceLock<Arc<[f64]>>>,
}

/// The SNRs of one sender on one channel.
pub struct LinearSnrs {
    pub(super) gains: Arc<[f64]>,
    pub(super) scale: f64,
    pub(super) ap_count: usize,
}

impl GainRows {
    pub fn new(nodes: usize, channels: usize) -> Self {
        let kept = if nodes <= MOST_NODES_KEPT && channels > 1 { nodes } else { 0 };
        Self { nodes, kept: vec![OnceLock::new(); kept] }
    }

    /// `gain` gives the linear gain to a node, which must equal the gain back. The sender's own is 0.
    pub fn row(&self, sender: usize, gain: impl Fn(usize) -> f64) -> Arc<[f64]> {
        let gain_back = |node: usize| Some(self.kept.get(node)?.get()?[sender]);
        let gain = |node| if node == sender { 0.0 } else { gain_back(node).unwrap_or_else(|| gain(node)) };
        let work_out = || (0..self.nodes).map(gain).collect();
        self.kept.get(sender).map_or_else(work_out, |row| row.get_or_init(work_out).clone())
    }
}

impl LinearSnrs {
    #[inline]
    pub fn at(&self, node: Node) -> f64 {
        self.scale
            * match node {
                Node::Ap(ap) => self.gains[ap.0],
                Node::Station(station) => self.gains[self.ap_count + station.0],
            }
    }
}
