//! Finds what a scenario says about one pair of nodes, without a table of all pairs.
//!
//! Each node keeps the sorted numbers of the entries that name it. A pair's entries are those on both
//! lists, so a lookup costs the shorter list, however many entries there are.

use crate::scenario::{Mcs, Scenario};
use crate::units::{ApId, ChannelId, Db, StationId};

/// The numbers on both sorted lists, highest first.
fn common<'a>(a: &'a [usize], b: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    short.iter().rev().copied().filter(|entry| long.binary_search(entry).is_ok())
}

/// The pairs of `propagation.hidden`.
#[derive(Clone, Debug)]
pub(super) struct HiddenPairs {
    /// For each node, the entries that have it on the left, and on the right. Empty if there are none.
    sides: Vec<[Vec<usize>; 2]>,
}

impl HiddenPairs {
    pub fn new(scenario: &Scenario) -> Self {
        let hidden = &scenario.propagation.hidden;
        let nodes = if hidden.is_empty() { 0 } else { scenario.nodes().count() };
        let mut sides = vec![[Vec::new(), Vec::new()]; nodes];
        for (entry, pair) in hidden.iter().enumerate() {
            for (side, members) in pair.iter().enumerate() {
                members.iter().for_each(|&node| sides[scenario.node_index(node)][side].push(entry));
            }
        }
        Self { sides }
    }

    pub fn is_empty(&self) -> bool {
        self.sides.is_empty()
    }

    /// Takes the nodes' places in [`Scenario::nodes`].
    #[inline]
    pub fn contains(&self, a: usize, b: usize) -> bool {
        let across = |left: usize, right: usize| common(&self.sides[left][0], &self.sides[right][1]).next().is_some();
        !self.is_empty() && a != b && (across(a, b) || across(b, a))
    }
}

/// What `[[links]]` sets for one link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct LinkSettings {
    pub snr: Option<Db>,
    pub per: Option<f64>,
    pub mcs: Option<Mcs>,
}

/// The entries of `[[links]]`.
#[derive(Clone, Debug)]
pub(super) struct LinkOverrides {
    entries: Vec<(Option<ChannelId>, LinkSettings)>,
    of_ap: Vec<Vec<usize>>,
    of_station: Vec<Vec<usize>>,
}

impl LinkOverrides {
    pub fn new(scenario: &Scenario) -> Self {
        let mut of_ap = vec![Vec::new(); scenario.aps.len()];
        let mut of_station = vec![Vec::new(); scenario.stations.len()];
        let mut entries = Vec::with_capacity(scenario.links.len());
        for (entry, link) in scenario.links.iter().enumerate() {
            link.aps.iter().for_each(|ap| of_ap[ap.0].push(entry));
            link.stations.iter().for_each(|station| of_station[station.0].push(entry));
            entries.push((link.channel, LinkSettings { snr: link.snr, per: link.per, mcs: link.mcs }));
        }
        Self { entries, of_ap, of_station }
    }

    /// Each value comes from the last entry that sets it.
    pub fn get(&self, ap: ApId, station: StationId, channel: ChannelId) -> LinkSettings {
        common(&self.of_ap[ap.0], &self.of_station[station.0])
            .map(|entry| self.entries[entry])
            .filter(|(only, _)| only.is_none_or(|only| only == channel))
            .fold(LinkSettings::default(), |later, (_, earlier)| LinkSettings {
                snr: later.snr.or(earlier.snr),
                per: later.per.or(earlier.per),
                mcs: later.mcs.or(earlier.mcs),
            })
    }
}
