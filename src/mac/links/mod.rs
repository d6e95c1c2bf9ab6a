//! Links: which station is with which AP on which channels, and the state of each link that has been set up.

mod link;

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

pub use self::link::{LinkState, Stage};
use super::ids::{LinkId, StreamKey};
use crate::random::Seed;
use crate::scenario::{Assignment, Association, Scenario};
use crate::stats::LinkMeasurement;
use crate::units::{ChannelId, Direction, LinkKey, Node, StationId};

pub struct Links {
    assignment: Assignment,
    /// Every link that has been assigned so far.
    links: Vec<LinkState>,
    ids: BTreeMap<LinkKey, u32>,
    /// By station, channel and direction: the link that was last assigned.
    present: Vec<[u32; 2]>,
    channels: usize,
    seed: Seed,
}

impl Links {
    pub fn new(scenario: &Scenario, seed: Seed) -> Self {
        let (stations, channels) = (scenario.stations.len(), scenario.channels.len());
        Self {
            assignment: vec![None; stations],
            links: Vec::new(),
            ids: BTreeMap::new(),
            present: vec![[0; 2]; stations * channels],
            channels,
            seed,
        }
    }

    pub fn association(&self, station: StationId) -> Option<&Association> {
        self.assignment[station.0].as_ref()
    }

    /// The device that sends a stream's packets, while its station has an AP.
    pub fn sender(&self, stream: StreamKey) -> Option<Node> {
        self.association(stream.station).map(|association| stream.direction.ends(association.ap, stream.station).0)
    }

    /// Sets up a station's links, in the directions in which it has flows.
    pub fn associate(&mut self, stage: &Stage, station: StationId, new: Option<&Association>) {
        self.assignment[station.0] = new.cloned();
        let Some(&Association { ap, ref channels }) = new else { return };
        for direction in stage.0.stations[station.0].flows.iter().map(|flow| flow.direction) {
            for &channel in channels {
                let key = LinkKey { station, ap, channel, direction };
                let id = self.ids.entry(key).or_insert_with(|| {
                    self.links.push(LinkState::new(stage, self.seed, key));
                    self.links.len() as u32 - 1
                });
                self.present[station.0 * self.channels + channel.0][direction as usize] = *id;
            }
        }
    }

    /// For a channel that the station has been assigned.
    #[inline(always)]
    pub fn of(&self, station: StationId, direction: Direction, channel: ChannelId) -> LinkId {
        LinkId(self.present[station.0 * self.channels + channel.0][direction as usize] as usize)
    }

    pub fn reconfigure(&mut self, stage: &Stage) {
        self.links.iter_mut().for_each(|link| link.reconfigure(stage));
    }

    /// For each station, its present links and any others that ended an exchange since the last call.
    pub fn take_measurements(&mut self) -> Vec<Vec<LinkMeasurement>> {
        let unused = |ap, channel| LinkMeasurement { ap, channel, counters: Default::default() };
        let assigned = |links: &Association| links.channels.iter().map(|&channel| unused(links.ap, channel)).collect();
        let mut stations: Vec<Vec<_>> =
            self.assignment.iter().map(|links| links.as_ref().map(assigned).unwrap_or_default()).collect();
        for link in &mut self.links {
            let Some(counters) = link.take_counters() else { continue };
            let LinkKey { station, ap, channel, direction } = link.key();
            let links = &mut stations[station.0];
            let place = links.iter().position(|known| (known.ap, known.channel) == (ap, channel));
            let place = place.unwrap_or_else(|| {
                links.push(unused(ap, channel));
                links.len() - 1
            });
            links[place].counters[direction as usize] = counters;
        }
        stations
    }
}

impl Index<LinkId> for Links {
    type Output = LinkState;
    #[inline(always)]
    fn index(&self, id: LinkId) -> &LinkState {
        &self.links[id.0]
    }
}

impl IndexMut<LinkId> for Links {
    #[inline(always)]
    fn index_mut(&mut self, id: LinkId) -> &mut LinkState {
        &mut self.links[id.0]
    }
}
