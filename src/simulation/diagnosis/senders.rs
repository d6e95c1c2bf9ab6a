//! Who sent during a run, and what each made of the others' frames.

use std::collections::BTreeMap;

use super::symptoms::UsedLink;
use crate::phy::Coverage;
use crate::scenario::{Scenario, Subchannels};
use crate::stats::StationMeasurement;
use crate::units::{ApId, ChannelId, ChannelSet, Db, Node, Time};

#[derive(Clone, Copy)]
pub struct Sender {
    pub node: Node,
    pub channel: ChannelId,
    cell: ApId,
    /// Of its widest frames.
    subchannels: Subchannels,
    /// The time that its exchanges took.
    pub airtime: Time,
}

/// What a sender does about another's frames, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sensing {
    Defers,
    /// By OBSS-PD.
    LetsGo,
    Misses,
}

pub struct Senders<'a> {
    scenario: &'a Scenario,
    coverage: &'a Coverage,
    /// For each channel, like `overlapping`.
    senders: Vec<BTreeMap<Node, Sender>>,
    overlapping: Vec<ChannelSet>,
}

impl Sender {
    pub fn of(scenario: &Scenario, link: &UsedLink) -> Self {
        Self {
            node: link.direction.ends(link.ap, link.station).0,
            channel: link.channel,
            cell: link.ap,
            subchannels: scenario.widest_frame(link.station, link.channel),
            airtime: link.counters.airtime,
        }
    }
}

impl<'a> Senders<'a> {
    pub fn new(scenario: &'a Scenario, coverage: &'a Coverage, stations: &[StationMeasurement]) -> Self {
        let mut senders = vec![BTreeMap::new(); scenario.channels.len()];
        for new in UsedLink::all(stations).map(|link| Sender::of(scenario, &link)) {
            let known = senders[new.channel.0].entry(new.node).or_insert(Sender { airtime: Time::ZERO, ..new });
            (known.airtime, known.subchannels) = (known.airtime + new.airtime, known.subchannels | new.subchannels);
        }
        Self { scenario, coverage, senders, overlapping: scenario.overlapping_channels() }
    }

    /// A channel, and those that overlap it.
    pub fn sharing(&self, channel: ChannelId) -> ChannelSet {
        self.overlapping[channel.0] | ChannelSet::only(channel)
    }

    /// The others whose frames can meet those of `own`.
    pub fn rivals(&self, own: Sender) -> impl Iterator<Item = &Sender> {
        let all = self.sharing(own.channel).iter().flat_map(|channel| self.senders[channel.0].values());
        all.filter(move |other| other.node != own.node && self.overlap_mhz(other, &own) > 0)
    }

    fn overlap_mhz(&self, one: &Sender, other: &Sender) -> u32 {
        self.scenario.channels[one.channel.0].band.overlap_mhz(one.subchannels, other.subchannels)
    }

    /// In each 20 MHz that the frame takes, over the noise.
    fn level(&self, sender: &Sender, listener: Node) -> Option<Db> {
        let gain = self.coverage.gain(sender.node, sender.channel, sender.subchannels.width_mhz());
        Some(self.coverage.snr(sender.node, listener, sender.channel)? + gain)
    }

    /// At `listener`, as a mean over the width of the frames of `victim`, and linear.
    pub fn interference(&self, sender: &Sender, victim: &Sender, listener: Node) -> f64 {
        let share = f64::from(self.overlap_mhz(sender, victim)) / f64::from(victim.subchannels.width_mhz());
        self.level(sender, listener).map_or(0.0, |level| level.linear() * share)
    }

    /// Frames beside the primary count like those on it, though their threshold is higher.
    pub fn sensing(&self, listener: &Sender, sender: &Sender) -> Sensing {
        let (coverage, Some(level)) = (self.coverage, self.level(sender, listener.node)) else {
            return Sensing::Misses;
        };
        let has_preamble = sender.subchannels & listener.subchannels != Subchannels::NONE;
        let is_let_go = |below| listener.cell != sender.cell && level < coverage.above_noise(below);
        if coverage.is_uniform() || level >= coverage.energy_detect() {
            Sensing::Defers
        } else if !has_preamble || level < coverage.carrier_sense() {
            Sensing::Misses
        } else if self.scenario.aps[listener.cell.0].obss_pd.is_some_and(is_let_go) {
            Sensing::LetsGo
        } else {
            Sensing::Defers
        }
    }

    /// Whether a frame of `sender` can take the receiver of `listener`, which has the channel of `victim`.
    pub fn holds_receiver(&self, sender: &Sender, victim: &Sender, listener: Node) -> bool {
        let primary = self.scenario.channels[victim.channel.0].spectrum.primary;
        let listener = Sender { node: listener, subchannels: primary, ..*victim };
        self.overlap_mhz(sender, &listener) > 0 && self.sensing(&listener, sender) == Sensing::Defers
    }
}
