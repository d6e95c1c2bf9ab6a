//! The rates that links adapted to, for a person to read.

use super::rows::direction_name;
use super::table::Style::{Percent, Rate, Ratio};
use super::table::{Table, omission};
use crate::scenario::{Mcs, Scenario};
use crate::simulation::Results;
use crate::stats::LinkCounters;

/// A longer list is cut down to its fastest and slowest links.
const MOST_LINKS: usize = 12;
const LINKS_AT_EACH_END: usize = 4;
const MOST_MCSS: usize = 3;

fn adapts(scenario: &Scenario) -> bool {
    scenario.stages().flat_map(Scenario::stated_mcs).any(Mcs::adapts)
}

/// Whether any MCS is the simulation's choice. A fixed one is no news.
pub(super) fn chooses_mcs(scenario: &Scenario) -> bool {
    adapts(scenario) || scenario.stages().flat_map(Scenario::stated_mcs).any(|mcs| mcs == Mcs::Auto)
}

pub(super) fn fact(results: &Results) -> Option<(&'static str, String)> {
    let network = &results.combined.network;
    network.value("phy_rate_mean_mbps").filter(|_| adapts(&results.scenario))?;
    let shares = commonest(&results.combined.links.total(|_| true));
    Some(("PHY rate", format!("mean {} Mb/s; MCS {shares}", Rate.estimate(network, "phy_rate_mean_mbps"))))
}

pub(super) fn table(Results { scenario, combined, .. }: &Results) -> Vec<String> {
    if !adapts(scenario) {
        return Vec::new();
    }
    let mut shown: Vec<_> = combined.links.iter().filter_map(|(link, it)| Some((link, it, it.mean_mbps()?))).collect();
    let count = shown.len();
    if count > MOST_LINKS {
        shown.sort_by(|a, b| b.2.total_cmp(&a.2));
        shown.drain(LINKS_AT_EACH_END..count - LINKS_AT_EACH_END);
    }
    let (links, counters) = (|| shown.iter().map(|it| it.0), || shown.iter().map(|it| it.1));
    let mut lines = Table::default()
        .labels("Link of", links().map(|(station, ..)| scenario.stations[station.0].device.name.clone()))
        .labels("Channel", links().map(|(_, channel, _)| scenario.channels[channel.0].name.clone()))
        .labels("Direction", links().map(|(.., direction)| direction_name(direction).to_owned()))
        .numbers("PHY Mb/s", shown.iter().map(|it| Rate.number(it.2)))
        .numbers("Mean MHz", counters().map(|it| format!("{:.1}", it.mean_width_mhz().unwrap_or_default())))
        .numbers("P(fail)", counters().map(|it| Ratio.number(it.failure_probability().unwrap_or_default())))
        .labels("Commonest MCSs", counters().map(commonest))
        .lines();
    if let left_out @ 1.. = count - shown.len() {
        lines.insert(1 + LINKS_AT_EACH_END, omission(left_out, "links between the fastest and the slowest"));
    }
    lines
}

/// "7 (61.0%), 6 (30.2%), 8 (4.0%)".
fn commonest(counters: &LinkCounters) -> String {
    let mut shares: Vec<_> = counters.mcs_shares().into_iter().flatten().enumerate().filter(|it| it.1 > 0.0).collect();
    shares.sort_by(|a, b| b.1.total_cmp(&a.1));
    let shown = shares.iter().take(MOST_MCSS).map(|(mcs, share)| format!("{mcs} ({}%)", Percent.number(*share)));
    shown.collect::<Vec<_>>().join(", ")
}
