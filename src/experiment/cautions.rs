//! Warnings that need more than the scenario's text: its links, its changes or its results.

use super::Results;
use super::start::start;
use crate::phy::Link;
use crate::scenario::{Mcs, Scenario};
use crate::units::StationId;

/// A link that loses more than this share of its packets to noise does not carry its MCS.
const MOST_LOSS: f64 = 0.5;
/// With fewer, under ten packets lie beyond the 99th percentile.
const FEWEST_PACKETS: f64 = 1000.0;

/// Each looks for one mistake, with no simulation.
pub const BEFORE_A_RUN: [fn(&Scenario) -> Option<String>; 3] = [mcs_beyond_snr, silent_stations, few_timed_packets];

impl Scenario {
    /// What is legal but probably a mistake: the warnings that `mlosim run` prints before it simulates.
    pub fn warnings(&self) -> &[String] {
        self.text_warnings_and(BEFORE_A_RUN.iter().filter_map(|look| look(self)))
    }
}

/// What could not be foreseen, since saturated sources have no rate.
pub fn after(results: &Results) -> Option<String> {
    let scenario = &results.scenario;
    let delivered = results.combined.network.value("delivered_packets")? / f64::from(scenario.run.replications);
    too_few(delivered, "delivered").filter(|_| few_timed_packets(scenario).is_none())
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

fn few_timed_packets(scenario: &Scenario) -> Option<String> {
    let per_s: f64 = (0..scenario.stations.len()).flat_map(|station| peak_rates(scenario, station)).flatten().sum();
    too_few(per_s * scenario.run.duration.as_s(), "offered")
}

/// A group with no flows at all has its warning from the scenario.
fn silent_stations(scenario: &Scenario) -> Option<String> {
    let (_, station) = scenario.stations.iter().enumerate().find(|(index, station)| {
        !station.flows.is_empty() && peak_rates(scenario, *index).all(|rate| rate == Some(0.0))
    })?;
    Some(format!("stations.{}: has no traffic: the rate of each of its flows is 0", station.device.group))
}

/// Judges the links that the first replication starts with.
fn mcs_beyond_snr(scenario: &Scenario) -> Option<String> {
    if scenario.stated_mcs().all(|mcs| mcs == Mcs::Auto) {
        return None;
    }
    let (coverage, assignment) = start(scenario, 0);
    let (mut stations, mut first) = (0, None);
    for (index, association) in assignment.iter().enumerate() {
        let Some(association) = association else { continue };
        let flows = &scenario.stations[index].flows;
        let mut uses = association.channels.iter().flat_map(|&channel| flows.iter().map(move |flow| (channel, flow)));
        let failing = uses.find_map(|(channel, flow)| {
            let link = Link::new(scenario, &coverage, association.ap, StationId(index), channel, flow.direction);
            let loss = link.channel_loss(flow.payload_bytes);
            (loss > MOST_LOSS).then_some((index, association.ap, channel, link.mcs, link.snr?, loss))
        });
        stations += usize::from(failing.is_some());
        first = first.or(failing);
    }
    let (station, ap, channel, mcs, snr, loss) = first?;
    let others = if stations > 1 { format!(" ({stations} stations have such a link)") } else { String::new() };
    let remedy = if mcs == 0 { "no MCS is sturdier" } else { "choose a lower mcs, or \"auto\"" };
    Some(format!(
        "an SNR of {:.1} dB cannot carry MCS {mcs}: noise takes {:.0}% of the packets between \"{}\" and \"{}\" on \
         \"{}\"{others}; {remedy}",
        snr.0,
        loss * 100.0,
        scenario.stations[station].device.name,
        scenario.aps[ap.0].device.name,
        scenario.channels[channel.0].name,
    ))
}
