//! The JSON document, and the rows of the CSV file.

use serde_json::json;

use crate::report::json::versioned;
use crate::report::rows::{self, Row, plain_row};
use crate::studies::saturation::{Answer, Curve, LONGER, Point, Saturation};

pub fn json(study: &Saturation) -> String {
    versioned(json!({
        "seed": study.scenario.run.seed,
        "replications": study.replications,
        "duration_s": study.duration_s,
        "long_duration_s": study.duration_s * f64::from(LONGER),
        "knee_definition": super::knee_definition(),
        "notes": study.notes,
        "curves": study.curves.iter().map(|curve| curve_row(study, curve)).collect::<Vec<_>>(),
        "scenario": study.scenario.resolved(),
    }))
}

/// A row for each curve and load.
pub fn point_rows(study: &Saturation) -> impl Iterator<Item = Row> {
    study.curves.iter().flat_map(move |curve| {
        let named =
            |point| plain_row([("curve", json!(curve.name))]).into_iter().chain(point_row(study, point)).collect();
        curve.points.iter().map(named).collect::<Vec<_>>()
    })
}

fn curve_row(study: &Saturation, curve: &Curve) -> Row {
    let mut cells = plain_row([("name", json!(curve.name))]);
    cells.extend(answer_row(study, curve.answer));
    let errors = json!({ "throughput": curve.model_throughput_error(), "delay_mean": curve.model_delay_error() });
    cells.extend(plain_row([
        ("long", answer_row(study, curve.long_answer).into()),
        ("holds", json!(curve.holds())),
        ("knee_above_plateau", json!(curve.knee_above_plateau())),
        ("bianchi", json!(curve.bianchi.as_ref().ok())),
        ("bianchi_not_applicable", json!(curve.bianchi.as_ref().err().map(ToString::to_string))),
        ("model_error", json!(curve.model.is_ok().then_some(errors))),
        ("model_not_applicable", json!(curve.model.as_ref().err().map(ToString::to_string))),
        ("points", curve.points.iter().map(|point| point_row(study, point)).collect()),
    ]));
    cells
}

fn answer_row(study: &Saturation, Answer { knee, plateau }: Answer) -> Row {
    plain_row([
        ("knee_mbps", json!(knee.map(|knee| knee.mean))),
        ("knee_mbps_ci95", json!(knee.map(|knee| knee.ci95))),
        ("knee_packets_per_s", json!(knee.map(|knee| knee.mean * study.packets_per_s_per_mbps))),
        ("knee_packets_per_s_ci95", json!(knee.map(|knee| knee.ci95 * study.packets_per_s_per_mbps))),
        ("plateau_mbps", json!(plateau.mean)),
        ("plateau_mbps_ci95", json!(plateau.ci95)),
    ])
}

fn point_row(study: &Saturation, point: &Point) -> Row {
    let labels = [
        ("load_mbps", json!(point.load_mbps)),
        ("packets_per_s", json!(point.load_mbps * study.packets_per_s_per_mbps)),
        ("model_throughput_mbps", json!(point.model.map(|model| model.throughput_mbps))),
        ("model_delay_mean_us", json!(point.model.map(|model| model.delay_mean_us))),
    ];
    rows::row(labels, &point.network, true)
}
