//! Channel access: every EDCA function, and which of them contend.

mod edcaf;

use std::collections::VecDeque;
use std::ops::{Index, IndexMut, Range};

pub use self::edcaf::Edcaf;
use super::ids::EdcafId;
use crate::random::Seed;
use crate::scenario::{Category, Scenario};
use crate::units::{ChannelId, Direction, Node, Time};

pub struct ChannelAccess {
    /// A category that a device never sends in has none.
    edcafs: Vec<Edcaf>,
    /// Of those that hold no TXOP, for their media.
    changes: VecDeque<(EdcafId, Backlog)>,
}

#[derive(Clone, Copy)]
pub enum Backlog {
    /// It had nothing to send, and now has.
    Begun,
    /// It could send another link's retry, and is to be woken only if its counter is still running.
    Retry,
    /// Its packets have left on other links, or expired, or may no longer use this one.
    Gone,
}

impl ChannelAccess {
    pub fn new(scenario: &Scenario, seed: Seed) -> Self {
        let categories_of = |stations: Range<usize>, direction| {
            let flows = || scenario.stations[stations.clone()].iter().flat_map(|station| &station.flows);
            Category::ALL.map(|category| flows().any(|flow| (flow.direction, flow.category) == (direction, category)))
        };
        // Any AP may come to serve any station's downlink.
        let of_aps = categories_of(0..scenario.stations.len(), Direction::Downlink);
        let mut edcafs = Vec::new();
        for channel in (0..scenario.channels.len()).map(ChannelId) {
            for node in scenario.nodes().filter(|&node| scenario.device(node).channels.contains(&channel)) {
                let sends = match node {
                    Node::Ap(_) => of_aps,
                    Node::Station(station) => categories_of(station.0..station.0 + 1, Direction::Uplink),
                };
                let categories = Category::ALL.into_iter().filter(|&category| sends[category as usize]).map(Some);
                let categories = categories.chain(scenario.beacon_interval(node).map(|_| None));
                edcafs.extend(categories.map(|category| Edcaf::new(scenario, seed, node, channel, category)));
            }
        }
        Self { edcafs, changes: VecDeque::new() }
    }

    pub fn all(&self) -> &[Edcaf] {
        &self.edcafs
    }

    /// The numbers of those on one channel.
    pub fn on(&self, channel: ChannelId) -> Range<usize> {
        self.edcafs.partition_point(|edcaf| edcaf.channel() < channel)
            ..self.edcafs.partition_point(|edcaf| edcaf.channel() <= channel)
    }

    /// A stream has got something for an EDCA function to send: if `is_retry`, only what another link failed to.
    #[inline(always)]
    pub fn offer(&mut self, id: EdcafId, is_retry: bool, now: Time) {
        match (self[id].gain_stream(), is_retry) {
            (true, true) => self.changes.push_back((id, Backlog::Retry)),
            (true, false) => self.wake(id, now),
            (false, _) => {}
        }
    }

    /// The stream has that no more.
    #[inline(always)]
    pub fn withdraw(&mut self, id: EdcafId) {
        if self[id].lose_stream() {
            self.changes.push_back((id, Backlog::Gone));
        }
    }

    /// Lets one that is asleep contend.
    #[inline(always)]
    pub fn wake(&mut self, id: EdcafId, now: Time) {
        if self[id].wake(now) {
            self.changes.push_back((id, Backlog::Begun));
        }
    }

    #[inline(always)]
    pub fn has_changes(&self) -> bool {
        !self.changes.is_empty()
    }

    #[inline(always)]
    pub fn next_change(&mut self) -> Option<(EdcafId, Backlog)> {
        loop {
            let (id, change) = self.changes.pop_front()?;
            // A backlog that came and went within one event is none.
            if !matches!(change, Backlog::Begun) || self[id].is_backlogged() {
                return Some((id, change));
            }
        }
    }
}

impl Index<EdcafId> for ChannelAccess {
    type Output = Edcaf;
    #[inline(always)]
    fn index(&self, id: EdcafId) -> &Edcaf {
        &self.edcafs[id.0]
    }
}

impl IndexMut<EdcafId> for ChannelAccess {
    #[inline(always)]
    fn index_mut(&mut self, id: EdcafId) -> &mut Edcaf {
        &mut self.edcafs[id.0]
    }
}
