//! Warnings that need more than the scenario's text: its links, its changes or its results.

mod links;

use super::Results;
use super::start::Outset;
use crate::scenario::Scenario;
use crate::stats::Recurrence;

/// With fewer, under ten packets lie beyond the 99th percentile.
const FEWEST_PACKETS: f64 = 1000.0;

/// Each looks for one mistake, with no simulation.
pub const BEFORE_A_RUN: [fn(&Outset) -> Option<String>; 5] =
    [links::mcs_beyond_snr, links::lost_responses, links::narrow_window, silent_stations, few_timed_packets];

impl Scenario {
    /// What is legal but probably a mistake: the warnings that `mlosim run` prints before it simulates.
    pub fn warnings(&self) -> &[String] {
        let outset = Outset::of(self);
        self.text_warnings_and(BEFORE_A_RUN.iter().filter_map(|look| look(&outset)))
    }
}

impl Results {
    /// The warnings that `mlosim run` prints at its end, such as that a link lost most of its frames or that a flow
    /// delivered nothing.
    pub fn warnings(&self) -> Vec<String> {
        let replications = self.scenario.run.replications;
        let describe = |Recurrence { first, runs }: &Recurrence| match replications {
            1 => first.text.clone(),
            _ => format!("in {runs} of {replications} replications, such as: {}", first.text),
        };
        self.combined.cautions.iter().map(describe).chain(self.few_delivered_packets()).collect()
    }

    /// This could not be foreseen, since saturated sources have no rate.
    fn few_delivered_packets(&self) -> Option<String> {
        let delivered = self.combined.network.value("delivered_packets")? / f64::from(self.scenario.run.replications);
        too_few(delivered, "delivered").filter(|_| few_timed_packets(&Outset::of(&self.scenario)).is_none())
    }
}

fn too_few(packets: f64, verb: &str) -> Option<String> {
    (packets > 0.0 && packets.round() < FEWEST_PACKETS).then(|| {
        format!(
            "run.duration_s: too short for the 99th percentile of delay, which needs {FEWEST_PACKETS} packets; about \
             {packets:.0} are {verb} in a replication"
        )
    })
}

/// The highest rate of each of a station's flows under any change; `None` for a saturated one.
fn peak_rates(scenario: &Scenario, station: usize) -> impl Iterator<Item = Option<f64>> {
    let flows = scenario.stations[station].flows.iter().enumerate();
    flows.map(move |(index, flow)| {
        let later = scenario.changes.iter().filter_map(|change| change.scenario.stations[station].flows.get(index));
        Some(later.filter_map(|flow| flow.arrivals.packets_per_s()).fold(flow.arrivals.packets_per_s()?, f64::max))
    })
}

fn few_timed_packets(Outset { scenario, .. }: &Outset) -> Option<String> {
    let per_s: f64 = (0..scenario.stations.len()).flat_map(|station| peak_rates(scenario, station)).flatten().sum();
    too_few(per_s * scenario.run.duration.as_s(), "offered")
}

/// A group with no flows at all has its warning from the scenario.
fn silent_stations(Outset { scenario, .. }: &Outset) -> Option<String> {
    let (_, station) = scenario.stations.iter().enumerate().find(|(index, station)| {
        !station.flows.is_empty() && peak_rates(scenario, *index).all(|rate| rate == Some(0.0))
    })?;
    Some(format!("stations.{}: has no traffic: the rate of each of its flows is 0", station.device.group))
}
