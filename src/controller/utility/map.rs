//! What a scan shows: the paths that exist, and how strongly their two ends receive every other sender.

use std::array::from_fn;
use std::cell::OnceCell;
use std::ops::Range;

use super::couplings::{Couplings, LANES, Lanes};
use super::path::{Path, Sensing, Tolerance};
use crate::controller::speeds::{Nominal, Speeds};
use crate::controller::survey::{Survey, leading_flow};
use crate::phy::{Coverage, Link};
use crate::scenario::Scenario;
use crate::stats::Measurements;
use crate::units::{ApId, ChannelId, ChannelSet, Db, Direction, LinkKey, Node, StationId};

/// Up to this many stations with an uplink are each a source. More are pooled by their strongest AP.
const LONE_SOURCES: usize = 64;
/// How many of a pool's stations stand for it.
const SAMPLES: usize = 8;

/// A link that a station may use. Few are ever looked at, so its paths are worked out when first needed.
struct Candidate {
    key: (ApId, ChannelId),
    paths: OnceCell<Box<[Option<Path>; 2]>>,
}

/// One sender from each of `LANES` neighbouring sources, so that all are weighed at once.
struct Rank {
    senders: [Option<Node>; LANES],
    /// 1 where there is a sender.
    present: Lanes,
    /// For each channel: the one on which each sender meets it, and the power that would be as dense on this one.
    channels: Vec<[ChannelId; LANES]>,
    tx_power_dbm: Vec<Lanes>,
}

impl Rank {
    /// `home` gives the channels on which a sender is likely to be.
    fn new(
        senders: [Option<Node>; LANES],
        (scenario, coverage): (&Scenario, &Coverage),
        overlapping: &[ChannelSet],
        home: impl Fn(Node) -> ChannelSet,
    ) -> Self {
        let ids = || (0..overlapping.len()).map(ChannelId);
        let meets_on = |channel: ChannelId, sender: Option<Node>| {
            let home = sender.map(&home).filter(|home| !home.contains(channel));
            home.and_then(|home| (home & overlapping[channel.0]).iter().next()).unwrap_or(channel)
        };
        let power = |channel: ChannelId, sender: Option<Node>| {
            let own = meets_on(channel, sender);
            let [own_mhz, width_mhz] = [own, channel].map(|it| scenario.channels[it.0].width_mhz);
            let spread = Db::from_linear(f64::from(width_mhz) / f64::from(own_mhz));
            sender.map_or(0.0, |node| (coverage.tx_power(node, own, own_mhz) + spread).0 as f32)
        };
        Self {
            senders,
            present: senders.map(|it| f32::from(it.is_some())),
            channels: ids().map(|channel| senders.map(|it| meets_on(channel, it))).collect(),
            tx_power_dbm: ids().map(|channel| senders.map(|it| power(channel, it))).collect(),
        }
    }
}

/// The senders, gathered into *sources*, and the paths between APs and stations.
pub struct Map {
    pub scenario: Scenario,
    coverage: Coverage,
    /// For each channel, the others that share its airtime.
    pub overlapping: Vec<ChannelSet>,
    speeds: Speeds,
    /// For each station, sorted.
    candidates: Vec<Vec<Candidate>>,
    /// The APs come first, each a source of its own.
    sources: usize,
    /// The senders that stand for the sources.
    ranks: Vec<Rank>,
    /// For each `LANES` sources, their part of `ranks`.
    blocks: Vec<Range<usize>>,
    station_sources: Vec<usize>,
    /// For each node, channel by channel, the SNR in dB at which it receives each sender of `ranks`.
    levels: Vec<OnceCell<Vec<Lanes>>>,
}

impl Map {
    pub fn new(scenario: &Scenario, coverage: &Coverage, survey: &Survey) -> Self {
        let aps = scenario.aps.len();
        let sends = |&station: &usize| leading_flow(&scenario.stations[station], Direction::Uplink).is_some();
        let senders: Vec<_> = (0..scenario.stations.len()).filter(sends).collect();
        let is_pooled = senders.len() > LONE_SOURCES;
        let mut pools = vec![Vec::new(); if is_pooled { aps } else { senders.len() }];
        let mut station_sources = vec![0; scenario.stations.len()];
        let strongest_ap =
            |station: usize| survey.signals[station].iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0);
        for (number, &station) in senders.iter().enumerate() {
            let Some(strongest) = strongest_ap(station) else { continue };
            let pool = if is_pooled { strongest.0 } else { number };
            pools[pool].push(Node::Station(StationId(station)));
            station_sources[station] = aps + pool;
        }
        let sample = |pool: &Vec<Node>| pool.iter().copied().step_by(pool.len().div_ceil(SAMPLES).max(1)).collect();
        let sources: Vec<Vec<_>> =
            (0..aps).map(|ap| vec![Node::Ap(ApId(ap))]).chain(pools.iter().map(sample)).collect();
        let overlapping = scenario.overlapping_channels();
        let home = |node| {
            let ap = if let Node::Station(station) = node { strongest_ap(station.0).map(Node::Ap) } else { None };
            ChannelSet::from(&scenario.device(ap.unwrap_or(node)).channels[..])
        };
        let (mut ranks, mut blocks) = (Vec::new(), Vec::new());
        for block in sources.chunks(LANES) {
            let first = ranks.len();
            ranks.extend((0..block.iter().map(Vec::len).max().unwrap_or(0)).map(|rank| {
                let senders = from_fn(|lane| block.get(lane)?.get(rank).copied());
                Rank::new(senders, (scenario, coverage), &overlapping, home)
            }));
            blocks.push(first..ranks.len());
        }
        let candidate = |&key| Candidate { key, paths: OnceCell::new() };
        Self {
            scenario: scenario.clone(),
            coverage: coverage.clone(),
            overlapping,
            speeds: Speeds::new(scenario.stations.len()),
            candidates: survey.links.iter().map(|links| links.iter().map(candidate).collect()).collect(),
            sources: sources.len(),
            ranks,
            blocks,
            station_sources,
            levels: vec![OnceCell::new(); scenario.nodes().count()],
        }
    }

    /// A channel, and those that share its airtime.
    pub fn sharing(&self, channel: ChannelId) -> ChannelSet {
        self.overlapping[channel.0] | ChannelSet::only(channel)
    }

    /// Gives the adapting paths the MCSs that they were measured to have. What overlap costs them in width is left
    /// out, because the model already counts it as shared airtime.
    pub fn observe_speeds(&mut self, measurements: &Measurements) {
        if !self.scenario.stated_mcs().any(|mcs| mcs.adapts()) {
            return;
        }
        let mut samples = Vec::new();
        for (station, measured) in (0..).map(StationId).zip(&measurements.stations) {
            for (link, direction) in measured.links.iter().flat_map(|link| Direction::BOTH.map(|way| (link, way))) {
                let (key, counters) = (
                    LinkKey { station, ap: link.ap, channel: link.channel, direction },
                    &link.counters[direction as usize],
                );
                let nominal = self.nominal(key).filter(|nominal| nominal.adapts);
                samples
                    .extend(nominal.and_then(|it| Some((key, it, counters.exchanges, it.slowdown_by_mcs(counters)?))));
            }
        }
        self.speeds.observe(measurements.span, samples);
        self.apply_speeds();
    }

    /// Takes over the speeds of the paths that a change has left alone.
    pub fn inherit_speeds(&mut self, old: &Self) {
        let mut speeds = old.speeds.clone();
        speeds.retain(|key| old.nominal(key) == self.nominal(key));
        self.speeds = speeds;
        self.apply_speeds();
    }

    fn nominal(&self, LinkKey { station, ap, channel, direction }: LinkKey) -> Option<Nominal> {
        self.path(station.0, ap, channel, direction).map(|path| path.nominal)
    }

    fn apply_speeds(&mut self) {
        for (station, row) in (0..).map(StationId).zip(&mut self.candidates) {
            for Candidate { key: (ap, channel), paths } in row {
                for (direction, path) in
                    Direction::BOTH.into_iter().zip(paths.get_mut().into_iter().flat_map(|it| it.iter_mut()))
                {
                    let Some(path) = path else { continue };
                    let key = LinkKey { station, ap: *ap, channel: *channel, direction };
                    path.set_slowdown(self.speeds.slowdown(key, path.nominal));
                }
            }
        }
    }

    pub fn sources(&self) -> usize {
        self.sources
    }

    /// The memory that the couplings and levels take once every station has looked at this many APs.
    pub fn bytes(&self, aps: usize) -> usize {
        let paths = self.candidates.iter().map(|row| 2 * row.len().min(aps * self.scenario.channels.len()));
        let levels = self.levels.len() * self.scenario.channels.len() * self.ranks.len();
        paths.sum::<usize>() * Couplings::bytes(self.sources()) + levels * size_of::<Lanes>()
    }

    /// The channels on which a station reaches an AP, in order.
    pub fn channels(&self, station: usize, ap: ApId) -> impl Iterator<Item = ChannelId> {
        let row = &self.candidates[station];
        let from_ap = row[row.partition_point(|link| link.key.0 < ap)..].iter();
        from_ap.take_while(move |link| link.key.0 == ap).map(|link| link.key.1)
    }

    /// `None`: there is no such link, or the station has no traffic that way.
    pub fn path(&self, station: usize, ap: ApId, channel: ChannelId, direction: Direction) -> Option<&Path> {
        let row = &self.candidates[station];
        let link = &row[row.binary_search_by_key(&(ap, channel), |link| link.key).ok()?];
        let survey = || Box::new(Direction::BOTH.map(|way| self.survey_path(StationId(station), ap, channel, way)));
        link.paths.get_or_init(survey)[direction as usize].as_ref()
    }

    fn survey_path(&self, station: StationId, ap: ApId, channel: ChannelId, direction: Direction) -> Option<Path> {
        let flow = leading_flow(&self.scenario.stations[station.0], direction)?;
        let link = Link::new(&self.scenario, &self.coverage, ap, station, channel, direction);
        let source = if direction == Direction::Uplink { self.station_sources[station.0] } else { ap.0 };
        let couple = |tolerance| self.couplings(source, direction.ends(ap, station), channel, tolerance);
        let key = LinkKey { station, ap, channel, direction };
        let nominal = Nominal::of(&self.scenario, &self.coverage, key, &link);
        let mut path = Path::new(&self.scenario, (&link, channel, nominal), flow, source, couple);
        path.set_slowdown(self.speeds.slowdown(key, nominal));
        Some(path)
    }

    fn couplings(
        &self,
        source: usize,
        (sender, addressee): (Node, Node),
        channel: ChannelId,
        tolerance: Tolerance,
    ) -> Couplings {
        let sensed = self.coverage.carrier_sense().0 as f32;
        let power = self.coverage.tx_power(sender, channel, self.scenario.channels[channel.0].width_mhz).0 as f32;
        let (at_senders, at_addressees) = (self.levels(sender, channel), self.levels(addressee, channel));
        let hears = |level: f32| if level >= sensed { 1.0_f32 } else { 0.0 };
        let couple = |(block, ranks): (usize, &Range<usize>)| {
            let [mut others, mut defers, mut jams, mut clashes, mut harms] = [[0.0; LANES]; 5];
            for place in ranks.clone() {
                let (rank, at_sender, at_addressee) = (&self.ranks[place], at_senders[place], at_addressees[place]);
                let mut counts = rank.present;
                if block == source / LANES && rank.senders[source % LANES] == Some(sender) {
                    counts[source % LANES] = 0.0;
                }
                for lane in 0..LANES {
                    let sensing = Sensing {
                        we_hear: hears(at_sender[lane]),
                        they_hear: hears(at_sender[lane] + power - rank.tx_power_dbm[channel.0][lane]),
                        addressee_hears: hears(at_addressee[lane]),
                    };
                    let coupling = tolerance.coupling(at_addressee[lane], sensing);
                    others[lane] += counts[lane];
                    defers[lane] += counts[lane] * coupling.defers;
                    jams[lane] += counts[lane] * coupling.jams;
                    clashes[lane] += counts[lane] * coupling.clashes;
                    harms[lane] += counts[lane] * coupling.harms;
                }
            }
            // A sender that is a source by itself waits for its own frames.
            let alone: Lanes = from_fn(|lane| if others[lane] == 0.0 { 1.0 } else { 0.0 });
            let mean = |sums: Lanes| from_fn(|lane| sums[lane] / (others[lane] + alone[lane]));
            [mean(from_fn(|lane| defers[lane] + alone[lane])), mean(jams), mean(clashes), mean(harms)]
        };
        Couplings::new(self.blocks.iter().enumerate().map(couple))
    }

    /// Under the uniform model any overlap is fatal, so whoever is heard at all is infinitely strong.
    fn levels(&self, listener: Node, channel: ChannelId) -> &[Lanes] {
        let ranks = self.ranks.len();
        let scan = || {
            let mut levels = vec![[0.0; LANES]; ranks * self.scenario.channels.len()];
            for (place, sender) in self.ranks.iter().flat_map(|rank| rank.senders).enumerate() {
                let Some(sender) = sender else { continue };
                for (channel, snr) in self.coverage.snrs(sender, listener).enumerate() {
                    levels[channel * ranks + place / LANES][place % LANES] = match snr {
                        _ if sender == listener => f32::INFINITY,
                        None => f32::NEG_INFINITY,
                        Some(_) if self.coverage.is_uniform() => f32::INFINITY,
                        Some(snr) => snr.0 as f32,
                    };
                }
            }
            for channel in (0..self.overlapping.len()).filter(|&channel| !self.overlapping[channel].is_empty()) {
                for (place, rank) in self.ranks.iter().enumerate() {
                    let met_on = rank.channels[channel];
                    levels[channel * ranks + place] = from_fn(|lane| levels[met_on[lane].0 * ranks + place][lane]);
                }
            }
            levels
        };
        &self.levels[self.scenario.node_index(listener)].get_or_init(scan)[channel.0 * ranks..][..ranks]
    }
}
