//! The rules of docs/channels.md and docs/reuse.md, in MHz and dBm.

use super::Simulator;
use super::air::{Frame, NOISE};
use crate::scenario::{Band, Scenario, Subchannels};
use crate::stats::FrameKind;
use crate::units::{ChannelId, Dbm, Node, Time};

/// A frame that has been on the air, as those beside it know it.
#[derive(Clone)]
pub struct Emission {
    pub subchannels: Subchannels,
    pub start: Time,
    pub end: Time,
    /// At each radio, in each 20 MHz that it covers, in units of [`NOISE`].
    pub levels: Vec<f64>,
}

pub fn overlap_mhz(band: Band, one: Subchannels, other: Subchannels) -> u32 {
    let centres = |set| band.numbers_of(set).map(move |number| band.frequency_mhz(number));
    centres(one).flat_map(|a| centres(other).map(move |b| 20u32.saturating_sub(a.abs_diff(b)))).sum()
}

/// The channels that share a medium with this one.
pub fn group_of(scenario: &Scenario, channel: ChannelId) -> usize {
    scenario.overlap_groups().iter().position(|group| group.contains(channel)).unwrap()
}

impl Emission {
    /// Its mean power over some subchannels.
    pub fn power(&self, radio: usize, band: Band, within: Subchannels) -> f64 {
        let overlap = f64::from(overlap_mhz(band, self.subchannels, within));
        (self.levels[radio].min(1e13) * overlap / f64::from(within.width_mhz())).round()
    }
}

impl Simulator<'_> {
    /// Whether all frames that a radio can meet take the same subchannels.
    pub(super) fn has_one_width(&self, index: usize) -> bool {
        let own = &self.radios[index];
        let width_mhz = self.scenario.channels[own.channel.0].width_mhz;
        self.radios.iter().filter(|radio| radio.group == own.group).all(|radio| {
            let narrowest = if radio.beacons.is_some() { 20 } else { self.scenario.device(radio.node).width_mhz };
            radio.channel == own.channel && narrowest >= width_mhz
        })
    }

    /// The subchannels that a radio has found idle for PIFS at `at`.
    pub(super) fn idle_subchannels(&self, index: usize, at: Time) -> Subchannels {
        let radio = &self.radios[index];
        let (channel, timing) = (&self.scenario.channels[radio.channel.0], radio.timing);
        let pifs = timing.sifs + timing.slot * if channel.band == Band::Ghz2_4 { 2 } else { 1 };
        let recent = |it: &&Emission| it.start + timing.cca <= at && at < it.end + pifs;
        let beside =
            self.emissions.iter().filter(recent).filter(|it| !it.subchannels.contains(channel.spectrum.primary));
        let is_idle = |secondary: &Subchannels| {
            let power = |frame: &Emission| frame.power(index, channel.band, *secondary);
            if self.coverage.is_uniform() {
                return beside.clone().all(|frame| power(frame) == 0.0);
            }
            let dbm = |frame: &Emission| if frame.subchannels.width_mhz() == 20 { -72.0 } else { -75.0 };
            let is_loud =
                |frame: &Emission| power(frame) >= self.coverage.above_noise(Dbm(dbm(frame))).linear() * NOISE;
            !beside.clone().any(is_loud)
                && beside.clone().map(power).sum::<f64>() < self.threshold(self.scenario.propagation.energy_detect)
        };
        let own = self.scenario.block_of(radio.node, radio.channel).iter();
        own.filter(is_idle).fold(channel.spectrum.primary, |all, one| all | one)
    }

    pub(super) fn colour_known_at(&self, frame: &Frame) -> Time {
        (frame.record.start + Time::micros(32)).max(frame.sensed_at + Time(1))
    }

    /// Radios let go of weak frames of other cells.
    pub(super) fn read_colours(&mut self) {
        for place in 0..self.air.len() {
            if self.air[place].record.kind != FrameKind::Data || self.colour_known_at(&self.air[place]) != self.now {
                continue;
            }
            for index in 0..self.radios.len() {
                let (frame, radio) = (&mut self.air[place], &mut self.radios[index]);
                let cell = match radio.node {
                    Node::Ap(ap) => Some(ap),
                    Node::Station(station) => self.assignment[station.0].as_ref().map(|links| links.ap),
                };
                let is_foreign = |&ap: &_| ![frame.record.sender, frame.record.addressee].contains(&Node::Ap(ap));
                let level = cell.filter(is_foreign).and_then(|ap| self.scenario.aps[ap.0].obss_pd);
                let level = level.map_or(0.0, |level| (self.coverage.above_noise(level).linear() * NOISE) as f32);
                if radio.locked == Some(frame.sender) && frame.powers[index] < f64::from(level) {
                    (radio.locked, radio.has_reused, frame.keeps_busy[index]) = (None, true, false);
                    frame.let_go[index] = true;
                    self.note("a frame was let go");
                }
            }
        }
    }
}
