//! A figure that a case must give, and how it is measured.

use std::fmt;

use serde::Deserialize;

use crate::scenario::Station;
use crate::simulation::Results;

#[derive(Clone, Debug, PartialEq)]
pub enum Metric {
    Throughput,
    UplinkThroughput,
    FailureProbability,
    DelayMean,
    DelayP99,
    /// Packets dropped at the retry limit.
    RetryDrops,
    /// The summed throughput of a group of stations.
    GroupThroughput(String),
    /// Packets offered, less those delivered, dropped or pending.
    UnaccountedPackets,
}

const GROUP_PREFIX: &str = "stations:";

impl Metric {
    /// Those that a run's `network` holds under the same name.
    pub const OF_NETWORK: [Self; 6] = [
        Self::Throughput,
        Self::UplinkThroughput,
        Self::FailureProbability,
        Self::DelayMean,
        Self::DelayP99,
        Self::RetryDrops,
    ];

    /// Reads the name of a metric in a file of figures.
    pub(super) fn parse(name: &str) -> Option<Self> {
        match name.strip_prefix(GROUP_PREFIX) {
            Some(group) => Some(Self::GroupThroughput(group.into())),
            None => Self::OF_NETWORK.into_iter().find(|metric| metric.to_string() == name),
        }
    }

    pub(super) fn measure(&self, Results { scenario, combined, .. }: &Results) -> Option<f64> {
        match self {
            Self::GroupThroughput(group) => {
                let members = scenario.stations.iter().zip(&combined.stations).filter(|(it, _)| is_in(it, group));
                members.map(|(_, result)| result.figures.value("throughput_mbps")).sum()
            }
            Self::UnaccountedPackets => {
                let packets = |fate: &str| combined.network.value(&format!("packets.{fate}"));
                let fates = ["delivered", "dropped_queue", "dropped_retry", "pending"].map(packets);
                Some(packets("offered")? - fates.into_iter().sum::<Option<f64>>()?)
            }
            _ => combined.network.value(&self.to_string()),
        }
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Throughput => out.write_str("throughput_mbps"),
            Self::UplinkThroughput => out.write_str("uplink_mbps"),
            Self::FailureProbability => out.write_str("failure_probability"),
            Self::DelayMean => out.write_str("delay_mean_us"),
            Self::DelayP99 => out.write_str("delay_p99_us"),
            Self::RetryDrops => out.write_str("dropped_retry"),
            Self::GroupThroughput(group) => write!(out, "{GROUP_PREFIX}{group}"),
            Self::UnaccountedPackets => out.write_str("unaccounted_packets"),
        }
    }
}

/// A station's own name counts as a group of one.
pub(super) fn is_in(station: &Station, group: &str) -> bool {
    station.device.group == group || station.device.name == group
}

/// A figure that a case must give. All its numbers are in the metric's unit.
#[derive(Clone, Debug)]
pub struct Target {
    pub metric: Metric,
    pub theirs: f64,
    /// Of `theirs`, where that is a mean of runs.
    pub standard_error: Option<f64>,
    pub tolerance: f64,
    pub(super) known_miss: Option<KnownMiss>,
}

impl Target {
    pub(super) fn plain(metric: Metric, theirs: f64, tolerance: f64) -> Self {
        Self { metric, theirs, standard_error: None, tolerance, known_miss: None }
    }
}

/// What we give in place of their figure, and why.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct KnownMiss {
    pub ours: f64,
    pub cause: String,
}
