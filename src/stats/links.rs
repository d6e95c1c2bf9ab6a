//! What each link of each station sent.

use std::collections::BTreeMap;

use super::{LinkCounters, StationMeasurement};
use crate::units::{ChannelId, Direction, StationId, Time};

/// With whichever AP, so that handovers and replications add no entries.
pub type StationLink = (StationId, ChannelId, Direction);

/// Sums over periods and replications, in which every MPDU weighs the same.
#[derive(Clone, Debug, PartialEq)]
pub struct PooledLinks {
    measured_s: f64,
    counters: BTreeMap<StationLink, LinkCounters>,
}

impl PooledLinks {
    pub(super) fn new(stations: &[StationMeasurement], span: Time) -> Self {
        let mut counters = BTreeMap::<_, LinkCounters>::new();
        for (station, measured) in stations.iter().enumerate() {
            for link in &measured.links {
                let directions = [Direction::Uplink, Direction::Downlink].into_iter().zip(link.counters);
                for (direction, sent) in directions.filter(|(_, sent)| *sent != LinkCounters::default()) {
                    *counters.entry((StationId(station), link.channel, direction)).or_default() += sent;
                }
            }
        }
        Self { measured_s: span.as_s(), counters }
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        self.measured_s += other.measured_s;
        other.iter().for_each(|(link, &theirs)| *self.counters.entry(link).or_default() += theirs);
    }

    /// Those that were used, by station, then channel, then direction.
    pub fn iter(&self) -> impl Iterator<Item = (StationLink, &LinkCounters)> {
        self.counters.iter().map(|(&link, counters)| (link, counters))
    }

    pub fn total(&self, is_wanted: impl Fn(Direction) -> bool) -> LinkCounters {
        let mut total = LinkCounters::default();
        self.iter().filter(|(link, _)| is_wanted(link.2)).for_each(|(_, &counters)| total += counters);
        total
    }

    /// Over all the measured time, whether or not the link was set up.
    pub fn throughput_mbps(&self, counters: &LinkCounters) -> f64 {
        8e-6 * counters.delivered_bytes as f64 / self.measured_s
    }
}
