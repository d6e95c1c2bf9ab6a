//! The MCSs and PHY rates at which data was sent.

use super::figure::{Figure, if_replicated, ranked};
use crate::report::link_rates::chooses_mcs;
use crate::report::plot::{Axis, Chart, Series};
use crate::simulation::Results;
use crate::units::Direction;

const MOST_BARS: usize = 30;
/// In the order of their colours.
const DIRECTIONS: [(&str, Direction); 2] = [("Uplink", Direction::Uplink), ("Downlink", Direction::Downlink)];
const POOLED: &str = " The replications are pooled.";

pub fn mcs_shares(results: &Results) -> Option<Figure> {
    let links = &results.combined.links;
    let all = links.total(|_| true).mcs_shares()?;
    if all.contains(&1.0) && !chooses_mcs(&results.scenario) {
        return None;
    }
    let mcss = Axis::categories("MCS", (0..all.len()).map(|mcs| mcs.to_string()));
    let mut chart = Chart::new("Shares of MCSs", mcss, Axis::linear("Data MPDUs sent (%)").including(0.0));
    for (colour, (name, direction)) in DIRECTIONS.into_iter().enumerate() {
        if let Some(shares) = links.total(|it| it == direction).mcs_shares() {
            let bars = shares.into_iter().enumerate().map(|(mcs, share)| (mcs as f64, 100.0 * share, None));
            chart = chart.with(Series::bars(name, bars).coloured(colour));
        }
    }
    let caption = "All links together, with retries, so a busy link weighs more. Each direction sums to 100%.";
    Some(Figure { chart: chart.height(220), caption: format!("{caption}{}", if_replicated(results, POOLED)) })
}

pub fn by_link(results: &Results) -> Option<Figure> {
    let Results { scenario, combined, .. } = results;
    let rates: Vec<_> = combined.links.iter().filter_map(|(link, it)| Some((link, it.mean_mbps()?))).collect();
    let mut links: Vec<_> = rates.iter().map(|&((station, channel, _), _)| (station, channel)).collect();
    links.dedup();
    let is_crowd = links.len() > MOST_BARS;
    let x = if is_crowd {
        Axis::linear("Rank of the link").including(0.0)
    } else {
        let names = links.iter().map(|(station, channel)| {
            format!("{} · {}", scenario.stations[station.0].device.name, scenario.channels[channel.0].name)
        });
        Axis::categories("Link", names)
    };
    let mut chart = Chart::new("Mean PHY rate by link", x, Axis::linear("PHY rate (Mb/s)").including(0.0));
    for (colour, (name, direction)) in DIRECTIONS.into_iter().enumerate() {
        let own: Vec<_> = rates.iter().filter(|(link, _)| link.2 == direction).collect();
        let bar = |&&((station, channel, _), mbps): &&_| {
            (links.partition_point(|&link| link < (station, channel)) as f64, mbps, None)
        };
        let series = match (own.len(), is_crowd) {
            (0, _) => continue,
            (_, true) => Series::curve(name, ranked(own.iter().map(|it| it.1).collect())),
            (_, false) => Series::bars(name, own.iter().map(bar)),
        };
        chart = chart.with(series.coloured(colour));
    }
    let mut caption = "The mean over the data MPDUs that a link sent, delivered or not.".to_owned();
    if is_crowd {
        caption += " Each direction is ranked on its own, fastest first. links.csv names them.";
    }
    caption += if_replicated(results, POOLED);
    (!rates.is_empty()).then(|| Figure { chart: chart.height(240), caption })
}
