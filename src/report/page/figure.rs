//! A chart with its caption, and what several figures share.

use crate::report::plot::Chart;
use crate::simulation::Results;
use crate::stats::{Entry, Figures};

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
