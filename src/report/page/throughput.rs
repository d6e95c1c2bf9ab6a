//! Throughput by station and by channel.

use super::figure::{Figure, if_replicated, point, ranked};
use crate::report::plot::{Axis, Chart, Series};
use crate::simulation::Results;
use crate::stats::Figures;

const MOST_BARS: usize = 30;
const WHISKERS: &str = " Whiskers are 95% intervals.";

pub(super) fn throughput_axis() -> Axis {
    Axis::linear("Throughput (Mb/s)").including(0.0)
}

pub fn by_station(results: &Results) -> Figure {
    let rows: Vec<&Figures> = results.combined.stations.iter().map(|station| &station.figures).collect();
    if rows.len() > MOST_BARS {
        return by_rank(&rows);
    }
    let names = results.scenario.stations.iter().map(|station| &station.device.name);
    let mut chart = Chart::new("Throughput by station", Axis::categories("Station", names), throughput_axis());
    for (colour, (label, name)) in [("Uplink", "uplink_mbps"), ("Downlink", "downlink_mbps")].into_iter().enumerate() {
        if results.combined.network.value(name) > Some(0.0) {
            chart = chart.with(bars(label, rows.iter().copied(), name).coloured(colour));
        }
    }
    let caption = format!("Payload delivered, over all of a station's links.{}", if_replicated(results, WHISKERS));
    Figure { chart: chart.height(260), caption }
}

fn by_rank(rows: &[&Figures]) -> Figure {
    let rates: Vec<f64> = rows.iter().filter_map(|row| row.value("throughput_mbps")).collect();
    let mean = rates.iter().sum::<f64>() / rates.len() as f64;
    let chart =
        Chart::new("Throughput by station", Axis::linear("Rank of the station").including(0.0), throughput_axis())
            .with(Series::curve("", ranked(rates.clone())))
            .mark_y(mean, "Mean");
    let caption = format!("Uplink plus downlink of {} stations, fastest first. stations.csv names them.", rates.len());
    Figure { chart: chart.height(260), caption }
}

pub fn by_channel(results: &Results) -> Figure {
    let channels = &results.scenario.channels;
    let names = Axis::categories("Channel", channels.iter().map(|channel| &channel.name));
    let predicted = results.prediction.iter().flat_map(|it| &it.channels).filter_map(|predicted| {
        Some((channels.iter().position(|channel| channel.name == predicted.name)? as f64, predicted.throughput_mbps))
    });
    let name = if results.prediction.is_ok() { "Simulated" } else { "" };
    let mut chart = Chart::new("Throughput by channel", names, throughput_axis()).with(bars(
        name,
        results.combined.channels.iter(),
        "throughput_mbps",
    ));
    if results.prediction.is_ok() {
        chart = chart.with(Series::model("Bianchi's model", predicted));
    }
    let caption = format!("Payload delivered in both directions, by all APs.{}", if_replicated(results, WHISKERS));
    Figure { chart: chart.height(200), caption }
}

fn bars<'a>(label: &str, rows: impl Iterator<Item = &'a Figures>, name: &str) -> Series {
    Series::bars(label, rows.enumerate().map(|(index, row)| point(index as f64, row, name)))
}
