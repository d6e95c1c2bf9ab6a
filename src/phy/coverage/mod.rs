//! Who hears whom, and how well.

mod crowd;

pub use self::crowd::{Crowd, Signals};
use super::auto_mcs::AutoMcs;
use super::measured_loss::MeasuredLoss;
use super::obstacles::Obstacles;
use super::pairs::{HiddenPairs, LinkOverrides, LinkSettings};
use super::path_loss::{DistanceLoss, first_metre};
use super::positions;
use crate::random::Seed;
use crate::scenario::{PathModel, Scenario};
use crate::units::{ApId, ChannelId, Db, Dbm, Node, StationId};

/// A preamble or control frame must be this many times (4 dB) stronger than all others together.
pub const CAPTURE: f64 = 2.511_886_431_509_58;
const THERMAL_NOISE_PER_HZ: Dbm = Dbm(-174.0);

/// The signal between any two nodes of one replication, worked out on demand.
#[derive(Clone, Debug)]
pub struct Coverage {
    /// With neither this nor `measured`, every pair is at `uniform_snr`.
    distance_loss: Option<DistanceLoss>,
    obstacles: Obstacles,
    uniform_snr: Db,
    measured: Option<MeasuredLoss>,
    ap_count: usize,
    /// In the order of [`Scenario::nodes`].
    sites: Vec<Site>,
    /// For each channel, the transmit power that gives an SNR of 0 dB at 1 m.
    floors: Vec<Dbm>,
    carrier_sense: Db,
    energy_detect: Db,
    hidden: HiddenPairs,
    overrides: LinkOverrides,
    /// Whether anything but the formula gives a signal.
    has_exceptions: bool,
    pub(super) auto_mcs: AutoMcs,
}

#[derive(Clone, Copy, Debug)]
struct Site {
    position_m: Option<[f64; 3]>,
    tx_power: Dbm,
    /// A bit for each channel that the node can use.
    channels: u64,
}

impl Coverage {
    /// `seed` draws the random positions and the shadowing.
    pub fn new(scenario: &Scenario, seed: Seed) -> Self {
        let propagation = &scenario.propagation;
        let noise = |width_mhz: u32| {
            THERMAL_NOISE_PER_HZ + Db::from_linear(f64::from(width_mhz) * 1e6) + propagation.noise_figure
        };
        let positions = positions(scenario, seed);
        let sites =
            scenario.nodes().map(|node| scenario.device(node)).zip(&positions).map(|(device, &position_m)| Site {
                position_m,
                tx_power: device.tx_power,
                channels: device.channels.iter().fold(0, |bits, channel| bits | 1 << channel.0),
            });
        let (distance_loss, measured) = (DistanceLoss::new(&propagation.model), MeasuredLoss::new(scenario, noise));
        let has_exceptions = !propagation.hidden.is_empty() || scenario.links.iter().any(|link| link.snr.is_some());
        Self {
            has_exceptions: has_exceptions || measured.is_some(),
            distance_loss,
            obstacles: Obstacles::new(scenario, &positions, seed),
            uniform_snr: if let PathModel::Uniform { snr } = propagation.model { snr } else { Db::default() },
            measured,
            ap_count: scenario.aps.len(),
            sites: sites.collect(),
            floors: scenario.channels.iter().map(|c| noise(c.width_mhz) + first_metre(c.band)).collect(),
            carrier_sense: propagation.carrier_sense - noise(20),
            energy_detect: propagation.energy_detect - noise(20),
            hidden: HiddenPairs::new(scenario),
            overrides: LinkOverrides::new(scenario),
            auto_mcs: AutoMcs::default(),
        }
    }

    pub fn position(&self, node: Node) -> Option<[f64; 3]> {
        self.sites[self.index(node)].position_m
    }

    /// Whether all who are not hidden hear each other, wherever they are.
    pub fn is_uniform(&self) -> bool {
        self.distance_loss.is_none() && self.measured.is_none()
    }

    /// Whether everyone hears everyone alike.
    pub fn is_one_domain(&self) -> bool {
        self.is_uniform() && self.hidden.is_empty()
    }

    /// The SNR at `to` of a frame of `from`; `None` if they are hidden from each other.
    #[inline]
    pub fn snr(&self, from: Node, to: Node, channel: ChannelId) -> Option<Db> {
        self.snr_given(from, to, channel, || self.arriving(from, to))
    }

    /// [`Coverage::snr`] on each channel in turn, for little more than the cost of one.
    pub(crate) fn snrs(&self, from: Node, to: Node) -> impl Iterator<Item = Option<Db>> {
        let arriving = self.arriving(from, to);
        (0..self.floors.len()).map(move |channel| self.snr_given(from, to, ChannelId(channel), || arriving))
    }

    /// The transmit power less the losses that are the same on every channel.
    #[inline]
    fn arriving(&self, from: Node, to: Node) -> Option<Dbm> {
        let sender = self.index(from);
        Some(self.sites[sender].tx_power - self.loss(sender, self.index(to))?)
    }

    /// The same in both directions, and on every channel.
    #[inline]
    fn loss(&self, sender: usize, receiver: usize) -> Option<Db> {
        let ends = [self.sites[sender].position_m?, self.sites[receiver].position_m?];
        let distance_loss = self.distance_loss.as_ref()?.between(ends[0], ends[1]);
        Some(distance_loss + self.obstacles.between([sender, receiver], ends))
    }

    #[inline]
    fn snr_given(&self, from: Node, to: Node, channel: ChannelId, arriving: impl Fn() -> Option<Dbm>) -> Option<Db> {
        let (sender, receiver) = (self.index(from), self.index(to));
        if self.hidden.contains(sender, receiver) {
            return None;
        }
        if let (Node::Ap(ap), Node::Station(station)) | (Node::Station(station), Node::Ap(ap)) = (from, to)
            && let Some(snr) = self.settings(ap, station, channel).snr
        {
            return Some(snr);
        }
        if let Some(snr) = self.measured.as_ref().and_then(|measured| measured.snr(sender, receiver, channel)) {
            return Some(snr);
        }
        if self.is_uniform() { Some(self.uniform_snr) } else { Some(arriving()? - self.floors[channel.0]) }
    }

    /// Whether a frame of `from` makes the medium busy at `to`, and can be received there.
    #[inline]
    pub fn hears(&self, from: Node, to: Node, channel: ChannelId) -> bool {
        if self.is_uniform() {
            return !self.hidden.contains(self.index(from), self.index(to));
        }
        self.snr(from, to, channel).is_some_and(|snr| snr >= self.carrier_sense)
    }

    /// The carrier-sense threshold, above the channel's noise. Both grow alike with width.
    pub fn carrier_sense(&self) -> Db {
        self.carrier_sense
    }

    /// The energy-detection threshold, above the channel's noise.
    pub fn energy_detect(&self) -> Db {
        self.energy_detect
    }

    /// Whether both have the channel and hear each other on it.
    pub fn reachable(&self, ap: ApId, station: StationId, channel: ChannelId) -> bool {
        let (ap, station) = (Node::Ap(ap), Node::Station(station));
        let shared = self.sites[self.index(ap)].channels & self.sites[self.index(station)].channels;
        shared & 1 << channel.0 != 0 && self.hears(ap, station, channel) && self.hears(station, ap, channel)
    }

    pub(super) fn settings(&self, ap: ApId, station: StationId, channel: ChannelId) -> LinkSettings {
        self.overrides.get(ap, station, channel)
    }

    #[inline]
    fn index(&self, node: Node) -> usize {
        node.index(self.ap_count)
    }
}
