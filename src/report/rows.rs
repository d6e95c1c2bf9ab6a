//! Results as rows of named values, which JSON and CSV both write.

use serde_json::{Map, Value};

use crate::scenario::{Association, Channel, Scenario};
use crate::simulation::Results;
use crate::stats::{Entry, Figures, LinkCounters, Period, Replication, StationLink, StationResult};
use crate::units::{ApId, Direction, Node, StationId};

pub type Row = Map<String, Value>;

/// A row with no [`Figures`].
pub fn plain_row<const N: usize>(cells: [(&str, Value); N]) -> Row {
    cells.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

/// A part of the results whose rows all have the same names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Network,
    Channels,
    Aps,
    Stations,
    Links,
    Periods,
}

impl Section {
    pub const ALL: [Self; 6] = [Self::Network, Self::Channels, Self::Aps, Self::Stations, Self::Links, Self::Periods];

    pub fn name(self) -> &'static str {
        ["network", "channels", "aps", "stations", "links", "periods"][self as usize]
    }

    /// Made one at a time, because a row is many times larger than the figures in it.
    pub fn rows(self, results: &Results) -> Box<dyn Iterator<Item = Row> + '_> {
        let Results { scenario, combined, .. } = results;
        match self {
            Self::Network => Box::new(std::iter::once(row([], &combined.network, has_intervals(scenario)))),
            Self::Channels => Box::new(
                scenario
                    .channels
                    .iter()
                    .zip(&combined.channels)
                    .map(|(channel, figures)| channel_row(scenario, channel, figures)),
            ),
            Self::Aps => Box::new((0..scenario.aps.len()).map(|index| device_row(results, Node::Ap(ApId(index))))),
            Self::Stations => {
                Box::new(combined.stations.iter().enumerate().map(|(index, it)| station_row(results, index, it)))
            }
            Self::Links => Box::new(combined.links.iter().map(|(link, counters)| link_row(results, link, counters))),
            Self::Periods => Box::new(combined.periods.iter().map(|period| period_row(scenario, period))),
        }
    }
}

/// The network's figures in one replication. Replications are numbered from 1.
pub fn replication_row(index: u32, replication: &Replication) -> Row {
    row([("replication", (index + 1).into())], &replication.network, false)
}

/// The stations that ended any replication with no AP.
pub(super) fn unserved_names(results: &Results) -> Vec<&str> {
    let stations = results.scenario.stations.iter().zip(&results.combined.stations);
    stations.filter(|(_, result)| result.unserved).map(|(station, _)| station.device.name.as_str()).collect()
}

/// The names of a station's AP and channels.
pub(super) fn association_names<'a>(scenario: &'a Scenario, result: &StationResult) -> (Option<&'a str>, Vec<&'a str>) {
    let Some(Association { ap, channels }) = &result.association else { return (None, Vec::new()) };
    let channels = channels.iter().map(|channel| scenario.channels[channel.0].name.as_str());
    (Some(&scenario.aps[ap.0].device.name), channels.collect())
}

fn has_intervals(scenario: &Scenario) -> bool {
    scenario.run.replications > 1
}

fn channel_row(scenario: &Scenario, channel: &Channel, figures: &Figures) -> Row {
    row([("name", channel.name.as_str().into()), ("primary", channel.primary.into())], figures, has_intervals(scenario))
}

/// The position is that of the first replication.
fn device_row(Results { scenario, positions, .. }: &Results, node: Node) -> Row {
    let (device, position) = (scenario.device(node), positions[scenario.node_index(node)]);
    let names = [("name", &device.name), ("group", &device.group)].map(|(key, name)| (key, name.as_str().into()));
    let place = [("x_m", 0), ("y_m", 1), ("z_m", 2)].map(|(key, axis)| (key, position.map(|it| it[axis]).into()));
    names.into_iter().chain(place).map(|(key, value)| (key.to_owned(), value)).collect()
}

fn station_row(results: &Results, index: usize, result: &StationResult) -> Row {
    let (ap, channels) = association_names(&results.scenario, result);
    let mut station = device_row(results, Node::Station(StationId(index)));
    let labels = [
        ("ap", ap.into()),
        ("channels", channels.into()),
        ("uplink_mcs", result.mcs[0].as_slice().into()),
        ("downlink_mcs", result.mcs[1].as_slice().into()),
    ];
    station.extend(row(labels, &result.figures, has_intervals(&results.scenario)));
    station
}

fn link_row(results: &Results, (station, channel, direction): StationLink, counters: &LinkCounters) -> Row {
    let Results { scenario, combined, .. } = results;
    let shares = counters.mcs_shares();
    let share = |mcs: usize| (mcs.to_string(), Value::from(shares.map(|shares| shares[mcs])));
    plain_row([
        ("station", scenario.stations[station.0].device.name.as_str().into()),
        ("channel", scenario.channels[channel.0].name.as_str().into()),
        ("direction", direction_name(direction).into()),
        ("throughput_mbps", combined.links.throughput_mbps(counters).into()),
        ("mpdus_sent", counters.mpdus_sent.into()),
        ("failure_probability", counters.failure_probability().into()),
        ("phy_rate_mean_mbps", counters.mean_mbps().into()),
        ("width_mean_mhz", counters.mean_width_mhz().into()),
        ("mcs_shares", (0..counters.mpdus_by_mcs.len()).map(share).collect()),
    ])
}

pub(super) fn direction_name(direction: Direction) -> &'static str {
    ["uplink", "downlink"][direction as usize]
}

fn period_row(scenario: &Scenario, period: &Period) -> Row {
    let labels = [("start_s", period.start.as_s().into()), ("end_s", period.end.as_s().into())];
    let mut row = row(labels, &period.figures, has_intervals(scenario));
    let channel = |(channel, figures): (&Channel, _)| {
        self::row([("name", channel.name.as_str().into())], figures, has_intervals(scenario))
    };
    row.insert("channels".into(), scenario.channels.iter().zip(&period.channels).map(channel).collect());
    row
}

pub(super) fn row<const N: usize>(labels: [(&str, Value); N], figures: &Figures, intervals: bool) -> Row {
    let mut row = plain_row(labels);
    for (name, entry) in figures.iter() {
        match entry {
            Entry::Count(count) => insert(&mut row, name, count.into()),
            Entry::Figure(estimate) => {
                insert(&mut row, name, estimate.mean().into());
                if intervals {
                    insert(&mut row, &format!("{name}_ci95"), estimate.ci95().into());
                }
            }
        }
    }
    row
}

fn insert(row: &mut Row, name: &str, value: Value) {
    match name.split_once('.') {
        Some((outer, inner)) => row.entry(outer).or_insert(Value::Null)[inner] = value,
        None => drop(row.insert(name.to_owned(), value)),
    }
}
