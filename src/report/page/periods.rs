//! What the controller did, period by period.

use super::figure::{Figure, if_replicated, point};
use super::throughput::throughput_axis;
use crate::report::plot::{Axis, Chart, Marker, Series};
use crate::simulation::Results;
use crate::stats::Period;

const MOST_POINTS: usize = 300;
/// The palette's last colour is black, which stands for the network.
const MOST_CHANNELS: usize = 6;

type Point = (f64, f64, Option<f64>);

pub fn throughput(results: &Results) -> Option<Figure> {
    let chart = Chart::new("Throughput in each controller period", time_axis(results)?, throughput_axis());
    let network = series(results, "Network", |time, period| point(time, &period.figures, "throughput_mbps"));
    let mut chart = chart.height(260).with(network.coloured(MOST_CHANNELS).marked(Marker::Star, 1.1));
    if results.scenario.channels.len() > 1 {
        chart = with_channels(chart, results, "throughput_mbps");
    }
    for change in results.scenario.changes.iter().take(MOST_POINTS) {
        chart = chart.mark_x(change.at.as_s(), "Change");
    }
    Some(Figure { chart, caption: caption(results, "Each point stands in the middle of its period.") })
}

pub fn links(results: &Results) -> Option<Figure> {
    let counts = Axis::linear("Links or handovers").including(0.0).including(3.0);
    let chart = Chart::new("Links on each channel, and handovers", time_axis(results)?, counts).height(200);
    let replications = f64::from(results.scenario.run.replications);
    let handovers = series(results, "Handovers", |time, period| {
        (time, period.figures.value("handovers").unwrap_or(0.0) / replications, None)
    });
    let chart =
        with_channels(chart.with(handovers.coloured(MOST_CHANNELS).marked(Marker::Star, 1.1)), results, "links");
    let opening = "The links that the controller assigned, and the stations that changed AP as the period began.";
    Some(Figure { chart, caption: caption(results, opening) })
}

fn time_axis(results: &Results) -> Option<Axis> {
    let end = results.combined.periods.last()?.end.as_s();
    Some(Axis::linear("Time since the warm-up (s)").including(0.0).including(end).tight())
}

fn with_channels(chart: Chart, results: &Results, name: &str) -> Chart {
    results.scenario.channels.iter().take(MOST_CHANNELS).enumerate().fold(chart, |chart, (index, channel)| {
        let series = series(results, &channel.name, |time, period| point(time, &period.channels[index], name));
        chart.with(series.coloured(index))
    })
}

fn periods_per_point(results: &Results) -> usize {
    results.combined.periods.len().div_ceil(MOST_POINTS)
}

/// A point for each period, or for the mean of several, which has no interval.
fn series(results: &Results, name: &str, read: impl Fn(f64, &Period) -> Point) -> Series {
    let point = |periods: &[Period]| {
        let middle = (periods[0].start + periods[periods.len() - 1].end).as_s() / 2.0;
        match periods {
            [period] if periods_per_point(results) == 1 => read(middle, period),
            _ => (middle, periods.iter().map(|it| read(middle, it).1).sum::<f64>() / periods.len() as f64, None),
        }
    };
    Series::measured(name, results.combined.periods.chunks(periods_per_point(results)).map(point))
}

fn caption(results: &Results, opening: &str) -> String {
    let mut caption = opening.to_owned();
    match periods_per_point(results) {
        1 => caption += if_replicated(results, " Points are means over replications, and bands are 95% intervals."),
        several => caption += &format!(" Each point is the mean of {several} periods."),
    }
    if results.scenario.channels.len() > MOST_CHANNELS {
        caption += &format!(" The first {MOST_CHANNELS} channels are drawn; periods.csv has them all.");
    }
    caption
}
