//! What a policy decides from: the rate of every link, and the limits of the devices.

use crate::scenario::Assignment;
use crate::units::{ApId, ChannelId, Mbps, StationId};

/// One of a station's possible links.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkRate {
    pub ap: ApId,
    pub channel: ChannelId,
    /// Finite, and not negative.
    pub rate: Mbps,
}

/// The paper's C\[channel]\[AP]\[station]. A link that is not listed does not exist.
#[derive(Clone, Debug)]
pub struct RateTable {
    channels: usize,
    /// For each station, sorted by AP and then by channel.
    rows: Vec<Vec<LinkRate>>,
}

impl RateTable {
    /// Takes a row for each station, in which each pair of AP and channel occurs at most once.
    pub fn new(channels: usize, mut rows: Vec<Vec<LinkRate>>) -> Self {
        for row in &mut rows {
            row.sort_by_key(|link| (link.ap, link.channel));
        }
        Self { channels, rows }
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    pub fn stations(&self) -> impl Iterator<Item = StationId> + use<> {
        (0..self.rows.len()).map(StationId)
    }

    /// All of a station's links, in order of AP and then of channel.
    pub fn links(&self, station: StationId) -> &[LinkRate] {
        &self.rows[station.0]
    }

    /// `None` if the link does not exist.
    pub fn rate(&self, ap: ApId, station: StationId, channel: ChannelId) -> Option<Mbps> {
        self.between(ap, station).iter().find(|link| link.channel == channel).map(|link| link.rate)
    }

    /// The sum of the rates of an assignment's links: the objective of Problem 1.
    pub fn total(&self, assignment: &Assignment) -> Mbps {
        let served = self.stations().zip(assignment).filter_map(|(station, entry)| Some((station, entry.as_ref()?)));
        let rates = served.flat_map(|(station, it)| {
            it.channels.iter().filter_map(move |&channel| self.rate(it.ap, station, channel))
        });
        Mbps(rates.fold(0.0, |total, rate| total + rate.0))
    }

    /// The sum of D over an assignment's pairs: the objective of Problem 2.
    pub fn total_of_means(&self, assignment: &Assignment) -> Mbps {
        let pairs = self.stations().zip(assignment).filter_map(|(station, entry)| Some((station, entry.as_ref()?.ap)));
        let links = pairs.flat_map(|(station, ap)| self.between(ap, station));
        Mbps(links.fold(0.0, |total, link| total + link.rate.0) / self.channels as f64)
    }

    /// The links between a station and an AP, in order of channel.
    pub fn between(&self, ap: ApId, station: StationId) -> &[LinkRate] {
        let row = &self.rows[station.0];
        &row[row.partition_point(|link| link.ap < ap)..row.partition_point(|link| link.ap <= ap)]
    }

    /// The paper's D for each AP in reach: the mean rate over all channels, with 0 for a missing link.
    pub fn mean_rates(&self, station: StationId) -> impl Iterator<Item = (ApId, Mbps)> {
        self.rows[station.0].chunk_by(|a, b| a.ap == b.ap).map(|links| {
            let total: f64 = links.iter().map(|link| link.rate.0).sum();
            (links[0].ap, Mbps(total / self.channels as f64))
        })
    }
}

/// The bounds that every assignment keeps to.
#[derive(Clone, Debug)]
pub struct Limits {
    /// For each AP. `None`: no limit.
    pub max_stations: Vec<Option<usize>>,
    /// For each AP, over all of its stations. Only Problem 1 has such limits.
    pub max_links: Vec<Option<usize>>,
    /// For each station, like `pinned`: how many channels it uses at once. At least 1.
    pub radios: Vec<usize>,
    pub pinned: Vec<Option<ApId>>,
}

impl Limits {
    /// For each AP, how many stations `max_stations` lets it take, and never more than there are.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        let stations = self.pinned.len();
        self.max_stations.iter().map(move |most| most.unwrap_or(stations).min(stations))
    }

    /// How many stations an AP can serve, since each needs a link too. `None`: no limit.
    pub fn most_served(&self, ap: ApId) -> Option<usize> {
        self.max_stations[ap.0].into_iter().chain(self.max_links[ap.0]).min()
    }
}

/// Everything that a policy may know when it decides.
#[derive(Clone, Copy, Debug)]
pub struct Situation<'a> {
    pub rates: &'a RateTable,
    pub limits: &'a Limits,
    /// For each station, the APs in reach and how strongly it hears them, in dB.
    pub signals: &'a [Vec<(ApId, f64)>],
    pub present: &'a Assignment,
}

impl Situation<'_> {
    pub fn present_ap(&self, station: StationId) -> Option<ApId> {
        self.present[station.0].as_ref().map(|association| association.ap)
    }
}
