//! Fig. 6: throughput against arrival rate, on one link and on two.

use std::sync::atomic::AtomicBool;

use serde_json::{Value, json};

use super::trials::{Bench, config, with_figures};
use super::{Claim, Effort, Figure, Measured, Unit};
use crate::simulation::RunError;
use crate::studies::saturation::{self, Curve, Interval, Options, SaturationError};
use crate::studies::validation::Ns3Figures;

/// Each curve's name, and the start of the names of its ns-3 cases, which end in their rate.
const LINKS: [(&str, &str); 2] = [("one link", "fig6-slo"), ("two links", "fig6-mlo")];
/// Student's t at 95% for three seeds, the most that an ns-3 figure has.
const NS3_STUDENT_T: f64 = 4.303;

pub(super) fn figure(effort: &Effort) -> Result<Figure, RunError> {
    let bench = Bench::new(config!("fig6.toml"), "Fig. 6", effort);
    let scenario = bench.scenario(&[]);
    let rates = bench.values("stations.sta.uplink.packets_per_s");
    let bits = 8.0 * f64::from(scenario.stations[0].flows[0].payload_bytes) * scenario.stations.len() as f64;
    let loads_mbps = rates.iter().map(|rate| rate * bits / 1e6).collect();
    let options = Options { max_duration_s: scenario.run.duration.as_s(), loads_mbps };
    let study = match saturation::study(&scenario, &options, &|_| bench.count_run(), &AtomicBool::new(false)) {
        Ok(study) => study,
        Err(SaturationError::Run(error)) => return Err(error),
        Err(error) => unreachable!("the scenario suits the study, and nothing cancels it: {error}"),
    };

    let (curves, ns3) = (study.curves, Ns3Figures::built_in());
    let ns3_at = |cases: &str, rate: &str| {
        let (mean, standard_error) = ns3.throughput_mbps(&format!("{cases}-{rate}"))?;
        Measured::new(mean, Some(NS3_STUDENT_T * standard_error))
    };
    let mut rows: Vec<Value> = Vec::new();
    for (links, (curve, (_, cases))) in (1..).zip(curves.iter().zip(LINKS)) {
        for (point, rate) in curve.points.iter().zip(&rates) {
            let row = json!({
                "links": links,
                "packets_per_s": rate,
                "probability_per_slot": rate * scenario.mac.slot.as_s(),
                "offered_mbps": point.load_mbps,
            });
            // ns-3's saturated run stands at the highest rate.
            let case = if Some(rate) == rates.last() { "sat".into() } else { rate.to_string() };
            let ours = Interval::of(&point.network, "throughput_mbps").and_then(measured);
            rows.push(with_figures(row, [("throughput_mbps", ours), ("ns3_mbps", ns3_at(cases, &case))]));
        }
    }

    let plateau = |curve: &Curve| measured(curve.long_answer.plateau);
    let knee = |curve: &Curve| measured(curve.long_answer.knee?);
    let twice = |statement, figure: &dyn Fn(&Curve) -> Option<Measured>| {
        let ratio = figure(&curves[1]).zip(figure(&curves[0])).and_then(|(two, one)| two.over(one));
        Claim::new(statement, "2", Unit::Ratio, 1.9..=2.1).found([("", ratio)])
    };
    let gap = |curve, cases| Some(plateau(curve)?.over(ns3_at(cases, "sat")?)?.as_gain());
    let gaps = curves.iter().zip(LINKS).map(|(curve, (name, cases))| (name, gap(curve, cases)));
    let claims = vec![
        twice("Saturated throughput, two links over one", &plateau),
        twice("Arrival rate at saturation, two links over one", &knee),
        Claim::new("Saturated throughput against ns-3", "aligned", Unit::Percent, -1.0..=1.0).found(gaps),
    ];
    // The study has a least number of replications.
    Ok(Figure { trials: study.replications, ..bench.figure(6, rows, claims) })
}

fn measured(interval: Interval) -> Option<Measured> {
    Measured::new(interval.mean, Some(interval.ci95))
}
