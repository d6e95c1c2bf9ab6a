//! One figure of one case: ours beside theirs.

use std::fmt;

use super::{Case, Reference};
use crate::experiment::Results;
use crate::scenario::Station;

#[derive(Clone, Debug, PartialEq)]
pub enum Metric {
    Throughput,
    FailureProbability,
    DelayMean,
    DelayP99,
    /// The summed throughput of a group of stations.
    GroupThroughput(String),
    /// Packets offered, less those delivered, dropped or pending.
    UnaccountedPackets,
}

const GROUP_PREFIX: &str = "stations:";

impl Metric {
    /// Those that a run's `network` holds under the same name.
    pub const OF_NETWORK: [Self; 4] = [Self::Throughput, Self::FailureProbability, Self::DelayMean, Self::DelayP99];

    /// Reads the name of a metric that ns-3 gives.
    pub(super) fn parse(name: &str) -> Option<Self> {
        match name.strip_prefix(GROUP_PREFIX) {
            Some(group) => Some(Self::GroupThroughput(group.into())),
            None => Self::OF_NETWORK.into_iter().find(|metric| metric.to_string() == name),
        }
    }

    fn measure(&self, Results { scenario, combined, .. }: &Results) -> Option<f64> {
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
            Self::FailureProbability => out.write_str("failure_probability"),
            Self::DelayMean => out.write_str("delay_mean_us"),
            Self::DelayP99 => out.write_str("delay_p99_us"),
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
}

#[derive(Clone, Debug)]
pub struct Check {
    pub case: String,
    pub reference: Reference,
    pub target: Target,
    /// `None` if the run has no such figure, which is a miss.
    pub ours: Option<f64>,
}

impl Check {
    pub(super) fn new(case: &Case, target: &Target, results: &Results) -> Self {
        Self {
            case: case.name.clone(),
            reference: case.reference,
            target: target.clone(),
            ours: target.metric.measure(results),
        }
    }

    pub fn gap(&self) -> Option<f64> {
        Some(self.ours? - self.target.theirs)
    }

    /// The gap over the tolerance, with its sign. No gap is no share, even of no tolerance.
    pub fn share_of_tolerance(&self) -> Option<f64> {
        self.gap().map(|gap| if gap == 0.0 { 0.0 } else { gap / self.target.tolerance })
    }

    pub fn holds(&self) -> bool {
        self.gap().is_some_and(|gap| gap.abs() <= self.target.tolerance)
    }
}
