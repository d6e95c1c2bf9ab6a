//! Each station where it stands, shaded by its throughput.

use super::figure::{Figure, if_replicated};
use super::layout::{Layout, MOST_NAMED, Spot, empty_map};
use super::shades::Ranges;
use crate::report::plot::{BLACK, Marker, Series};
use crate::simulation::Results;

/// With the fastest this many times the median, even ranges would give most stations one shade.
const SKEWED: f64 = 8.0;
const VERMILION: usize = 1;

/// `None` unless every device has a position, and some station has a flow.
pub fn figure(results: &Results) -> Option<Figure> {
    let (scenario, layout) = (&results.scenario, Layout::surveyed(results)?);
    // Other replications may put the stations elsewhere.
    let stations = layout.stations.iter().zip(&results.combined.stations).zip(&scenario.stations);
    let stations = stations.filter(|(_, station)| !station.flows.is_empty());
    let stations: Vec<(Spot, f64)> = stations.map(|((&spot, result), _)| (spot, result.first_throughput.0)).collect();
    if stations.is_empty() {
        return None;
    }
    let drawn = |holds: &dyn Fn(f64) -> bool| -> Vec<Spot> {
        stations.iter().step_by(layout.stride()).filter(|it| holds(it.1)).map(|it| it.0).collect()
    };
    let (marker, size) = match stations.len() {
        ..=200 => (Marker::Circle, 1.5),
        201..=1000 => (Marker::Square, 0.9),
        _ => (Marker::Square, 0.6),
    };

    let Figure { mut chart, mut caption } = empty_map("Throughput on the floor", scenario);
    if !layout.walls.is_empty() {
        chart = chart.with(Series::segments("Wall", layout.walls.clone()).grey());
    }
    if let Some(ranges) = ranges(stations.iter().map(|it| it.1).filter(|&mbps| mbps > 0.0).collect()) {
        for place in 0..ranges.count() {
            let dots = Series::dots(ranges.name(place, "Mb/s"), drawn(&|it| it > 0.0 && ranges.place_of(it) == place));
            chart = chart.with(ranges.shaded(place, dots.marked(marker, size)));
        }
    }
    let starved = drawn(&|mbps| mbps == 0.0);
    if !starved.is_empty() {
        chart = chart.with(Series::dots("Nothing delivered", starved).coloured(VERMILION).marked(Marker::Wedge, size));
    }
    chart = chart.with(Series::dots("AP", layout.aps.clone()).coloured(BLACK).marked(Marker::Star, 1.1));
    if scenario.stations.len() <= MOST_NAMED {
        for (station, &spot) in scenario.stations.iter().zip(&layout.stations).filter(|it| !it.0.flows.is_empty()) {
            chart = chart.note(spot, &station.device.name, Vec::new());
        }
    }
    caption += " Uplink plus downlink of each station that has a flow.";
    caption += if_replicated(results, " Both places and throughputs are the first replication's.");
    Some(Figure { chart, caption: caption + &layout.stride_sentence() })
}

fn ranges(mut throughputs: Vec<f64>) -> Option<Ranges> {
    throughputs.sort_by(f64::total_cmp);
    let (&most, median) = (throughputs.last()?, throughputs[throughputs.len() / 2]);
    Some(if most > SKEWED * median { Ranges::growing(most) } else { Ranges::even(0.0, most, 0.0) })
}
