//! What `check` prints.

use serde_json::json;

use super::json::versioned;
use super::summary::{facts, heading};
use super::table::Style::Rate;
use super::table::{counted, paragraphs};
use crate::studies::preview::Preview;

pub fn text(preview: &Preview) -> String {
    let mut traffic = Vec::new();
    if preview.saturated_flows > 0 {
        traffic.push(counted(preview.saturated_flows, "saturated flow"));
    }
    if preview.timed_flows > 0 {
        let flows = counted(preview.timed_flows, "timed flow");
        traffic.push(format!("{} Mb/s offered in {flows}", Rate.number(preview.offered_mbps)));
    }
    let mut lines = vec![
        ("Links at the start", format!("{}, with {} unserved", preview.links, counted(preview.unserved, "station"))),
        ("Traffic", if traffic.is_empty() { "none".into() } else { traffic.join("; ") }),
    ];
    if !preview.scenario.changes.is_empty() {
        lines.push(("Changes", preview.scenario.changes.len().to_string()));
    }
    lines.push(("Files", preview.files.join(", ")));
    if let Some(sweep) = &preview.sweep {
        let least = if sweep.fewest_runs < sweep.most_runs { format!("{} to ", sweep.fewest_runs) } else { "".into() };
        let (points, runs) = (counted(sweep.points, "point"), counted(sweep.most_runs as usize, "run"));
        lines.push(("Sweep", format!("{points} and {least}{runs}; the lines above are of the first point")));
        lines.extend(sweep.keys.iter().map(|key| ("", format!("varies {key}"))));
    }
    let verdict = match preview.warnings.len() {
        0 => "The scenario is valid.".into(),
        count => format!("The scenario is valid, with {}.", counted(count, "warning")),
    };
    paragraphs([heading(&preview.scenario), facts(lines), vec![verdict]])
}

pub fn json(preview: &Preview) -> String {
    let mut document = json!(preview);
    document["scenario"] = preview.scenario.resolved();
    versioned(document)
}
