//! A chart with its caption, and what several figures share.

use crate::report::plot::Chart;
use crate::simulation::Results;
use crate::stats::{Entry, Figures};

const MOST_RANKS: usize = 600;

pub struct Figure {
    pub chart: Chart,
    pub(super) caption: String,
}

/// A figure's mean and interval, as a point at `x`.
pub(super) fn point(x: f64, figures: &Figures, name: &str) -> (f64, f64, Option<f64>) {
    let half_width = if let Some(Entry::Figure(estimate)) = figures.get(name) { estimate.ci95() } else { None };
    (x, figures.value(name).unwrap_or(f64::NAN), half_width)
}

/// A sentence that is needed only with more than one replication.
pub(super) fn if_replicated<'a>(results: &Results, sentence: &'a str) -> &'a str {
    if results.scenario.run.replications > 1 { sentence } else { "" }
}

/// Some values against their ranks, the highest first and thinned to what a picture can show.
pub(super) fn ranked(mut values: Vec<f64>) -> Vec<(f64, f64)> {
    values.sort_by(|a, b| b.total_cmp(a));
    let stride = values.len().div_ceil(MOST_RANKS);
    let ranks = (0..values.len()).filter(|rank| rank % stride == 0 || rank + 1 == values.len());
    ranks.map(|rank| ((rank + 1) as f64, values[rank])).collect()
}
