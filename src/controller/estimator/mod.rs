//! Turns signal strengths and measurements into the rate table.
//!
//! A link's rate is its guess times its efficiency. The guess is the analytical rate at one load that
//! is common to the whole network. The efficiency is what the link delivered while it had traffic
//! waiting, over what the same guess promises at the load that the link met. So load cancels out, and
//! measured and unmeasured links stand on one footing: otherwise every station of a busy channel would
//! leave for a quiet one at once, and come back a period later.
//!
//! A link that adapts its MCS or its width is also rated at the PHY rate that it is measured to have.

mod evidence;
mod guess;
mod hearing;
mod load;
#[cfg(test)]
mod tests;

use super::rates::{LinkRate, RateTable};
use super::speeds::Speeds;
use crate::phy::Coverage;
use crate::scenario::{Assignment, Routing, Scenario};
use crate::stats::Measurements;
use crate::units::{ApId, ChannelId, ChannelSet, Direction, LinkKey, Mbps, StationId, Time};
use evidence::Evidence;
use guess::{GuessId, Guesses};
use hearing::Hearing;
use load::{Load, Usage};

/// One direction of a link.
struct Path {
    guess: GuessId,
    /// Boxed because few of the possible links are ever used.
    evidence: Option<Box<Evidence>>,
}

struct KnownLink {
    ap: ApId,
    channel: ChannelId,
    /// Indexed by `Direction`. `None`: the station has no traffic that way.
    paths: [Option<Path>; 2],
}

pub struct Estimator {
    guesses: Guesses,
    /// For each station, sorted by AP and channel.
    links: Vec<Vec<KnownLink>>,
    hearing: Hearing,
    /// For each station, whether a mapping or steering can keep its traffic off a link.
    is_routed: Vec<bool>,
    /// For each channel, the others that share its airtime.
    overlapping: Vec<ChannelSet>,
    speeds: Speeds,
    /// The time observed so far.
    clock: Time,
    /// The common load: how many contend on a link's channel, and how many stations share an AP's downlink.
    contenders: f64,
    downlink_sharers: f64,
}

impl Estimator {
    /// `links` has each station's possible links, sorted.
    pub fn new(scenario: &Scenario, coverage: &Coverage, links: &[Vec<(ApId, ChannelId)>]) -> Self {
        let mut guesses = Guesses::new(scenario);
        let mut known = |station: usize, (ap, channel): (ApId, ChannelId)| {
            let paths = Direction::BOTH.map(|direction| {
                let guess = guesses.add(scenario, coverage, ap, StationId(station), channel, direction)?;
                Some(Path { guess, evidence: None })
            });
            KnownLink { ap, channel, paths }
        };
        let rows = links.iter().enumerate();
        let links = rows.map(|(station, row)| row.iter().map(|&link| known(station, link)).collect()).collect();
        Self {
            guesses,
            links,
            hearing: Hearing::new(scenario, coverage),
            is_routed: scenario.stations.iter().map(|station| station.routing != Routing::UNRESTRICTED).collect(),
            overlapping: scenario.overlapping_channels(),
            speeds: Speeds::new(scenario.stations.len()),
            clock: Time::ZERO,
            contenders: 1.0,
            downlink_sharers: 1.0,
        }
    }

    /// Guesses anew. A measurement is kept where the guess, which it corrects, is still the same.
    pub fn reconfigure(&mut self, scenario: &Scenario, coverage: &Coverage, links: &[Vec<(ApId, ChannelId)>]) {
        let mut old = std::mem::replace(self, Self::new(scenario, coverage, links));
        (self.clock, self.contenders, self.downlink_sharers) = (old.clock, old.contenders, old.downlink_sharers);
        old.speeds.retain(|key| {
            let guess = |links: &[Vec<KnownLink>], guesses: &Guesses| {
                let link = links[key.station.0].iter().find(|link| (link.ap, link.channel) == (key.ap, key.channel))?;
                Some(guesses[link.paths[key.direction as usize].as_ref()?.guess])
            };
            guess(&self.links, &self.guesses) == guess(&old.links, &old.guesses)
        });
        self.speeds = old.speeds;
        for (row, old_row) in self.links.iter_mut().zip(&mut old.links) {
            for link in row {
                let Some(old_link) = find(old_row, link.ap, link.channel) else { continue };
                for (path, old_path) in link.paths.iter_mut().zip(&mut old_link.paths) {
                    if let (Some(path), Some(old_path)) = (path, old_path)
                        && self.guesses[path.guess] == old.guesses[old_path.guess]
                    {
                        path.evidence = old_path.evidence.take();
                    }
                }
            }
        }
    }

    /// Learns from a stretch of time during which `assignment` held.
    pub fn observe(&mut self, measurements: &Measurements, assignment: &Assignment) {
        self.clock += measurements.span;
        let usages = self.usages(measurements, assignment);
        let speeds =
            usages.iter().filter_map(|&Usage { station, ap, channel, direction, guess, ref counters, .. }| {
                let nominal = self.guesses[guess].nominal;
                let varies = nominal.adapts || !self.overlapping[channel.0].is_empty();
                let slowdown = varies.then(|| nominal.slowdown(counters))??;
                Some((LinkKey { station, ap, channel, direction }, nominal, counters.exchanges, slowdown))
            });
        self.speeds.observe(measurements.span, speeds);
        if usages.is_empty() {
            return;
        }
        let mut load = Load::new(&usages, &self.overlapping, &self.guesses);
        let (mut contenders, mut downlinks, mut downlink_sharers) = (0.0, 0.0, 0.0);
        for usage in &usages {
            let met = load.met_by(usage, &mut self.hearing);
            contenders += met.contenders;
            if usage.direction == Direction::Downlink {
                downlinks += 1.0;
                downlink_sharers += met.sharers;
            }
            let link = find(&mut self.links[usage.station.0], usage.ap, usage.channel);
            if let Some(path) = link.and_then(|link| link.paths[usage.direction as usize].as_mut())
                && let Some(sample) = Evidence::of(usage, &met, &self.guesses, self.clock)
            {
                path.evidence.get_or_insert_default().absorb(sample);
            }
        }
        self.contenders = contenders / usages.len() as f64;
        self.downlink_sharers = if downlinks > 0.0 { downlink_sharers / downlinks } else { 1.0 };
    }

    /// Every link's rate, uplink plus downlink. A station with no traffic gains nothing from any link.
    pub fn rates(&self) -> RateTable {
        let guessed = self.guesses.rates(self.contenders);
        let path_rate = |path: &Path, key| {
            let guess = &self.guesses[path.guess];
            let efficiency = path.evidence.as_ref().map_or(1.0, |evidence| evidence.efficiency(self.clock));
            guessed[path.guess.0].0 * efficiency * self.guesses.kept_at(guess, self.speeds.slowdown(key, guess.nominal))
        };
        let rate = |station, &KnownLink { ap, channel, ref paths }: &KnownLink| {
            let [uplink, downlink] = Direction::BOTH.map(|direction| {
                let key = LinkKey { station: StationId(station), ap, channel, direction };
                paths[direction as usize].as_ref().map_or(0.0, |path| path_rate(path, key))
            });
            LinkRate { ap, channel, rate: Mbps(uplink + downlink / self.downlink_sharers) }
        };
        let rows = self.links.iter().enumerate().map(|(station, row)| row.iter().map(|it| rate(station, it)).collect());
        RateTable::new(self.overlapping.len(), rows.collect())
    }

    /// Each direction of each assigned link that had traffic waiting.
    fn usages(&mut self, measurements: &Measurements, assignment: &Assignment) -> Vec<Usage> {
        let mut usages = Vec::new();
        for (station, (measured, association)) in measurements.stations.iter().zip(assignment).enumerate() {
            let Some(association) = association else { continue };
            for link in &measured.links {
                let assigned = link.ap == association.ap && association.channels.contains(&link.channel);
                let known = find(&mut self.links[station], link.ap, link.channel).filter(|_| assigned);
                let Some(known) = known else { continue };
                for direction in Direction::BOTH {
                    let waiting = measured.queues[direction as usize].waiting.min(measurements.span);
                    if let Some(path) = &known.paths[direction as usize]
                        && waiting > Time::ZERO
                        && (!self.is_routed[station] || link.counters[direction as usize].attempts > 0)
                    {
                        usages.push(Usage {
                            station: StationId(station),
                            ap: link.ap,
                            channel: link.channel,
                            direction,
                            guess: path.guess,
                            counters: link.counters[direction as usize],
                            waiting,
                            activity: waiting.as_s() / measurements.span.as_s(),
                        });
                    }
                }
            }
        }
        usages
    }
}

fn find(row: &mut [KnownLink], ap: ApId, channel: ChannelId) -> Option<&mut KnownLink> {
    let place = row.binary_search_by_key(&(ap, channel), |link| (link.ap, link.channel)).ok()?;
    Some(&mut row[place])
}
