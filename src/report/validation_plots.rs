//! The plots of `validate`. Each is `None` if none of its cases ran.

use super::plot::{Axis, Chart, Series};
use crate::studies::validation::{Check, GridPoint, Metric, Reference, Validation};

/// Throughput against stations: the simulation as markers on the model's lines.
pub fn bianchi_grid_chart(validation: &Validation) -> Option<Chart> {
    let throughputs = validation.checks.iter().filter(|check| check.target.metric == Metric::Throughput);
    let points: Vec<(GridPoint, &Check)> = throughputs
        .filter_map(|check| match check.reference {
            Reference::Bianchi(point) => Some((point, check)),
            Reference::Ns3 | Reference::Published => None,
        })
        .collect();
    let title = "Simulation (markers) and Bianchi's model (lines)";
    let mut chart = Chart::new(title, Axis::log("Saturated stations"), Axis::linear("Throughput (Mb/s)"));
    for (index, points) in points.chunk_by(|one, other| one.0.curve == other.0.curve).enumerate() {
        let curve = points[0].0.curve;
        let countdown = if curve.dcf { ", dcf" } else { "" };
        let name = format!("W {} to {}, PER {}{countdown}", curve.cw_min, curve.cw_max, curve.per);
        let ours = points.iter().filter_map(|(point, check)| Some((point.stations.into(), check.ours?)));
        let theirs = points.iter().map(|(point, check)| (point.stations.into(), check.target.theirs));
        chart = chart.with(Series::dots(name, ours)).with(Series::model("", theirs).like(2 * index));
    }
    (!points.is_empty()).then_some(chart)
}

/// A row for each ns-3 case, with each gap as a share of its tolerance.
pub fn ns3_gaps_chart(validation: &Validation) -> Option<Chart> {
    const ROW_PIXELS: usize = 18;
    let checks: Vec<&Check> = validation.checks.iter().filter(|check| check.reference == Reference::Ns3).collect();
    let cases: Vec<&[&Check]> = checks.chunk_by(|one, other| one.case == other.case).collect();
    let x = Axis::linear("(Ours - theirs) / tolerance").including(-1.2).including(1.2);
    let y = Axis::categories("Case", cases.iter().map(|checks| checks[0].case.as_str()));
    let mut chart = Chart::new(format!("Gaps to ns-{}", validation.ns3_version), x, y)
        .height(ROW_PIXELS * cases.len().max(8))
        .mark_x(-1.0, "tolerance")
        .mark_x(1.0, "tolerance");
    let mut series: Vec<(&str, Vec<(f64, f64)>)> = Vec::new();
    for (row, checks) in cases.iter().enumerate() {
        for (name, share) in checks.iter().filter_map(|it| legend(&it.target.metric).zip(it.share_of_tolerance())) {
            match series.iter_mut().find(|(other, _)| *other == name) {
                Some((_, points)) => points.push((share, row as f64)),
                None => series.push((name, vec![(share, row as f64)])),
            }
        }
    }
    for (name, points) in series {
        chart = chart.with(Series::dots(name, points));
    }
    (!cases.is_empty()).then_some(chart)
}

fn legend(metric: &Metric) -> Option<&'static str> {
    match metric {
        Metric::Throughput => Some("Throughput"),
        Metric::UplinkThroughput => Some("Uplink throughput"),
        Metric::RetryDrops => Some("Drops at the retry limit"),
        Metric::FailureProbability => Some("Failure probability"),
        Metric::DelayMean => Some("Mean delay"),
        Metric::DelayP99 => Some("99th percentile of delay"),
        Metric::GroupThroughput(_) => Some("Throughput of a group"),
        Metric::UnaccountedPackets => None,
    }
}
