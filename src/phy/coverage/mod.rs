//! Who hears whom, and how well.

mod crowd;
mod survey;

pub use self::crowd::{Crowd, Signals};
use super::auto_mcs::AutoMcs;
use super::measured_loss::MeasuredLoss;
use super::obstacles::Obstacles;
use super::pairs::{HiddenPairs, LinkOverrides, LinkSettings};
use super::path_loss::{DistanceLoss, first_metre};
use super::positions::positions;
use super::transmitters::Transmitters;
use crate::random::Seed;
use crate::scenario::{Mcs, PathModel, Scenario};
use crate::units::{ApId, ChannelId, Db, Dbm, LinkKey, Node, StationId};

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
    transmitters: Transmitters,
    /// In 20 MHz. The thresholds are above this.
    noise: Dbm,
    carrier_sense: Db,
    sensitivity: Db,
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
    /// The widest that it can use.
    width_mhz: u32,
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
                width_mhz: device.width_mhz,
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
            sensitivity: propagation.sensitivity - noise(20),
            energy_detect: propagation.energy_detect - noise(20),
            transmitters: Transmitters::new(scenario),
            noise: noise(20),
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
        self.snr_given(from, to, channel, || self.loss(from, to))
    }

    /// [`Coverage::snr`] on each channel in turn, for little more than the cost of one.
    pub(crate) fn snrs(&self, from: Node, to: Node) -> impl Iterator<Item = Option<Db>> {
        let loss = self.loss(from, to);
        (0..self.floors.len()).map(move |channel| self.snr_given(from, to, ChannelId(channel), || loss))
    }

    /// Beyond the first metre, less both antennas' gains. The same in both directions, and on every channel.
    #[inline]
    fn loss(&self, from: Node, to: Node) -> Option<Db> {
        let (sender, receiver) = (self.index(from), self.index(to));
        let ends = [self.sites[sender].position_m?, self.sites[receiver].position_m?];
        let distance_loss = self.distance_loss.as_ref()?.between(ends[0], ends[1]);
        let antennas = self.transmitters.antenna_gain(from) + self.transmitters.antenna_gain(to);
        Some(distance_loss + self.obstacles.between([sender, receiver], ends) - antennas)
    }

    #[inline]
    fn snr_given(&self, from: Node, to: Node, channel: ChannelId, loss: impl Fn() -> Option<Db>) -> Option<Db> {
        let (sender, receiver) = (self.index(from), self.index(to));
        if self.hidden.contains(sender, receiver) {
            return None;
        }
        if let (Node::Ap(ap), Node::Station(station)) | (Node::Station(station), Node::Ap(ap)) = (from, to)
            && let Some(snr) = self.settings(ap, station, channel).snr
        {
            return Some(snr);
        }
        let power = self.transmitters.full_width_power(from, channel);
        let surveyed = |node| self.tx_power(node, channel, self.width_mhz(node, channel));
        if let Some(snr) = self.measured.as_ref().and_then(|it| it.snr((from, to), channel, power, surveyed)) {
            return Some(snr);
        }
        if self.is_uniform() { Some(self.uniform_snr) } else { Some(power - loss()? - self.floors[channel.0]) }
    }

    /// Whether a frame of `from` at the channel's full width makes the medium busy at `to`.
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

    /// The weakest frame that can be received, above the channel's noise.
    pub fn sensitivity(&self) -> Db {
        self.sensitivity
    }

    /// A power in each 20 MHz, above the noise there.
    pub fn above_noise(&self, level: Dbm) -> Db {
        level - self.noise
    }

    /// At the antenna's connector, of a frame of that width.
    pub fn tx_power(&self, node: Node, channel: ChannelId, width_mhz: u32) -> Dbm {
        self.transmitters.power(node, channel, width_mhz)
    }

    /// How much of a channel a node has.
    fn width_mhz(&self, node: Node, channel: ChannelId) -> u32 {
        self.transmitters.width_mhz(channel).min(self.sites[self.index(node)].width_mhz)
    }

    /// How much better a frame's SNR is at a width than at the channel's, since its power is less spread.
    pub fn gain(&self, node: Node, channel: ChannelId, width_mhz: u32) -> Db {
        let full_mhz = self.transmitters.width_mhz(channel);
        if self.is_uniform() || width_mhz == full_mhz {
            return Db(0.0);
        }
        let powers = self.tx_power(node, channel, width_mhz) - self.tx_power(node, channel, full_mhz);
        powers + Db::from_linear(f64::from(full_mhz) / f64::from(width_mhz))
    }

    /// Whether both have the channel, and can receive each other's frames on it at the width that they share.
    pub fn reachable(&self, ap: ApId, station: StationId, channel: ChannelId) -> bool {
        let (ap, station) = (Node::Ap(ap), Node::Station(station));
        let (of_ap, of_station) = (&self.sites[self.index(ap)], &self.sites[self.index(station)]);
        let width_mhz = self.width_mhz(station, channel);
        let receives = |from, to| {
            let is_enough = |snr| self.is_uniform() || snr + self.gain(from, channel, width_mhz) >= self.sensitivity;
            self.snr(from, to, channel).is_some_and(is_enough)
        };
        of_ap.channels & of_station.channels & 1 << channel.0 != 0 && receives(ap, station) && receives(station, ap)
    }

    /// What the scenario asks of a link.
    pub fn stated_mcs(&self, scenario: &Scenario, key: LinkKey) -> Mcs {
        self.settings(key.ap, key.station, key.channel).mcs.unwrap_or(scenario.stations[key.station.0].mcs)
    }

    pub(super) fn settings(&self, ap: ApId, station: StationId, channel: ChannelId) -> LinkSettings {
        self.overrides.get(ap, station, channel)
    }

    #[inline]
    fn index(&self, node: Node) -> usize {
        node.index(self.ap_count)
    }
}
