//! Whom each station hears, worked out when first needed.

use std::collections::BTreeMap;

use crate::phy::{Coverage, Crowd};
use crate::scenario::Scenario;
use crate::units::{ChannelId, Node, StationId};

pub(super) struct Hearing {
    /// `None`: everyone hears everyone.
    coverage: Option<(Coverage, Crowd)>,
    aps: usize,
    /// A bit for each node.
    heard: BTreeMap<(StationId, ChannelId), Vec<u64>>,
}

impl Hearing {
    pub fn new(scenario: &Scenario, coverage: &Coverage) -> Self {
        Self {
            coverage: (!coverage.is_one_domain())
                .then(|| (coverage.clone(), coverage.crowd(scenario.nodes().collect()))),
            aps: scenario.aps.len(),
            heard: BTreeMap::new(),
        }
    }

    /// Whether the station hears a node, itself included. `None`: it hears all.
    pub fn of(&mut self, station: StationId, channel: ChannelId) -> Option<impl Fn(Node) -> bool> {
        let ((coverage, everyone), listener, aps) = (self.coverage.as_ref()?, Node::Station(station), self.aps);
        let heard = self.heard.entry((station, channel)).or_insert_with(|| {
            let mut heard = coverage.all_heard_by(listener, channel, everyone);
            heard[listener.index(aps)] = true;
            heard.chunks(64).map(|bits| bits.iter().rev().fold(0, |word, &bit| word << 1 | u64::from(bit))).collect()
        });
        Some(move |node: Node| {
            let index = node.index(aps);
            heard[index / 64] >> (index % 64) & 1 == 1
        })
    }
}
