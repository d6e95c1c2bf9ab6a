//! The scenario as a whole, and how it changes during a run.

use std::sync::Arc;

use super::channel::Channel;
use super::controller::Controller;
use super::devices::{Ap, Device, Mode, Station};
use super::mac::{BLOCK_ACK_WINDOWS, Mac};
use super::phy::{Mcs, Phy};
use super::propagation::Propagation;
use super::resolved::Resolved;
use super::spectrum::Subchannels;
use crate::units::{ApId, ChannelId, ChannelSet, Db, Dbm, Node, StationId, Time};

/// A network and how to run it, checked and immutable.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) run: Run,
    pub(crate) mac: Mac,
    pub(crate) phy: Phy,
    pub(crate) propagation: Propagation,
    /// In file order, like the APs and the stations. At most 64.
    pub(crate) channels: Vec<Channel>,
    pub(crate) aps: Vec<Ap>,
    pub(crate) stations: Vec<Station>,
    /// Where two entries set the same value of one link, the later holds.
    pub(crate) links: Vec<LinkOverride>,
    /// In order of time.
    pub(crate) changes: Vec<Change>,
    pub(crate) controller: Option<Controller>,
    /// Empty in the scenario of a [`Change`].
    pub(crate) resolved: Arc<Resolved>,
}

impl Scenario {
    pub(crate) fn device(&self, node: Node) -> &Device {
        match node {
            Node::Ap(ap) => &self.aps[ap.0].device,
            Node::Station(station) => &self.stations[station.0].device,
        }
    }

    /// Every AP, then every station.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        let aps = (0..self.aps.len()).map(|ap| Node::Ap(ApId(ap)));
        aps.chain((0..self.stations.len()).map(|station| Node::Station(StationId(station))))
    }

    /// What each station and each entry of `[[links]]` asks for.
    pub(crate) fn stated_mcs(&self) -> impl Iterator<Item = Mcs> {
        self.stations.iter().map(|station| station.mcs).chain(self.links.iter().filter_map(|link| link.mcs))
    }

    /// The settings at the start, and after each change.
    pub(crate) fn stages(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.changes.iter().map(|change| &change.scenario))
    }

    /// The span of sequence numbers that may be outstanding between an AP and a station, in each direction and category.
    pub(crate) fn block_ack_window(&self, ap: ApId, station: StationId) -> u32 {
        let (ap, station) = (&self.aps[ap.0].device, &self.stations[station.0]);
        let shared = station.device.channels.iter().filter(|channel| ap.channels.contains(channel)).count();
        self.window_for(station, ap.ampdu_packets.min(station.device.ampdu_packets), shared)
    }

    fn window_for(&self, station: &Station, ampdu_packets: u32, channels: usize) -> u32 {
        /// Links that send side by side need room for all that a fast one sends during one frame of a slow one.
        const FRAMES_SIDE_BY_SIDE: u32 = 64;
        let side_by_side = channels.min(station.radios) > 1 && matches!(station.mode, Mode::Str | Mode::Nstr { .. });
        let needed = ampdu_packets * if side_by_side { FRAMES_SIDE_BY_SIDE } else { 1 };
        let [narrower @ .., widest] = BLOCK_ACK_WINDOWS;
        self.mac.block_ack_window.or(narrower.into_iter().find(|&window| window >= needed)).unwrap_or(widest)
    }

    /// No Block Ack speaks of more sequence numbers. `None`: there are no Block Acks.
    pub(crate) fn widest_bitmap(&self) -> Option<u32> {
        let ap_packets = self.aps.iter().map(|ap| ap.device.ampdu_packets).max()?;
        let packets = |station: &Station| station.device.ampdu_packets.min(ap_packets);
        let stations = self.stations.iter().filter(|station| packets(station) > 1 || self.mac.requests_block_acks);
        stations.map(|station| self.window_for(station, packets(station), station.device.channels.len())).max()
    }

    /// The channels that overlap each other, directly or through others. Each is in one group, and the groups are in
    /// the order of their first.
    pub(crate) fn overlap_groups(&self) -> Vec<ChannelSet> {
        let mut groups: Vec<ChannelSet> = Vec::new();
        for (id, channel) in (0..).map(ChannelId).zip(&self.channels) {
            let touches = |group: &mut ChannelSet| group.iter().any(|other| channel.overlaps(&self.channels[other.0]));
            let joined = groups.extract_if(.., touches).fold(ChannelSet::only(id), |all, group| all | group);
            groups.push(joined);
        }
        groups.sort_by_key(|group| group.iter().next());
        groups
    }

    /// For each channel, the others whose frames can meet its own.
    pub(crate) fn overlapping_channels(&self) -> Vec<ChannelSet> {
        let ids = || (0..self.channels.len()).map(ChannelId);
        let others = |own: ChannelId| {
            let meets =
                |other: &ChannelId| *other != own && self.channels[own.0].shared_mhz(&self.channels[other.0]) > 0;
            ids().filter(meets).fold(ChannelSet::NONE, |set, other| set | ChannelSet::only(other))
        };
        ids().map(others).collect()
    }

    /// The part of a channel that a device has.
    pub(crate) fn block_of(&self, node: Node, channel: ChannelId) -> Subchannels {
        self.channels[channel.0].spectrum.block_within(self.device(node).width_mhz)
    }

    /// Of the frames to and from a station.
    pub(crate) fn widest_frame(&self, station: StationId, channel: ChannelId) -> Subchannels {
        self.channels[channel.0].spectrum.widest_within(self.block_of(Node::Station(station), channel))
    }

    pub(crate) fn beacon_interval(&self, node: Node) -> Option<Time> {
        if let Node::Ap(ap) = node { self.aps[ap.0].beacon_interval } else { None }
    }

    /// The most that a device of a cell sends at, once it has let a frame of another go (802.11ax 26.10.2.4).
    pub(crate) fn reuse_power_cap(&self, cell: ApId, sender: Node) -> Option<Dbm> {
        const LEAST_LEVEL: Dbm = Dbm(-82.0);
        let level = self.aps[cell.0].obss_pd.filter(|&level| level > LEAST_LEVEL)?;
        let has_many_streams = matches!(sender, Node::Ap(_)) && self.device(sender).streams > 2;
        Some(Dbm(if has_many_streams { 25.0 } else { 21.0 }) - (level - LEAST_LEVEL))
    }

    /// Whether signal levels differ from one replication to the next.
    pub(crate) fn draws_signals(&self) -> bool {
        let scattered = self.nodes().filter_map(|node| self.device(node).placement).any(|it| it.scatter.is_some());
        self.propagation.model.has_distances() && (scattered || self.propagation.shadowing.0 > 0.0)
    }

    /// The place of `node` in [`Scenario::nodes`].
    pub(crate) fn node_index(&self, node: Node) -> usize {
        node.index(self.aps.len())
    }
}

#[derive(Clone, Debug)]
pub struct Run {
    /// The measured time, which follows the warm-up.
    pub duration: Time,
    pub warmup: Time,
    pub seed: u64,
    pub replications: u32,
}

/// Settings for the links, in both directions, between some APs and some stations.
#[derive(Clone, Debug)]
pub struct LinkOverride {
    /// Sorted, like `stations`.
    pub aps: Vec<ApId>,
    pub stations: Vec<StationId>,
    /// `None`: every channel.
    pub channel: Option<ChannelId>,
    pub snr: Option<Db>,
    /// Replaces `phy.per`.
    pub per: Option<f64>,
    pub mcs: Option<Mcs>,
}

/// The settings that hold from some time on.
#[derive(Clone, Debug)]
pub struct Change {
    /// From the end of the warm-up.
    pub at: Time,
    /// Differs from the first scenario only in MCS, error rates, uniform SNRs and the rates of
    /// timed flows. It has no changes of its own.
    pub scenario: Scenario,
}
