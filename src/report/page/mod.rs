//! The report of one run: its figures, and the page that holds them.

mod delay_tail;
pub(super) mod floor_plan;
pub(super) mod html;
mod periods;
mod throughput;
mod timeline;

pub use html::report_html;
pub use timeline::Excerpt;

use super::plot::Chart;
use crate::simulation::Results;
use crate::stats::{Entry, Figures};

/// The names of the figures' files, in the order of [`figures`].
pub const FIGURE_NAMES: [&str; 7] =
    ["floor-plan", "stations", "channels", "delay-tail", "periods", "links", "timeline"];

pub struct Figure {
    pub chart: Chart,
    caption: String,
}

/// A figure that does not apply to the run is `None`.
pub fn figures(results: &Results, excerpt: &Excerpt) -> [Option<Figure>; FIGURE_NAMES.len()] {
    [
        Some(floor_plan::figure(results)),
        Some(throughput::by_station(results)),
        Some(throughput::by_channel(results)),
        delay_tail::figure(results),
        periods::throughput(results),
        periods::links(results),
        excerpt.figure(&results.scenario),
    ]
}

/// A figure's mean and interval, as a point at `x`.
fn point(x: f64, figures: &Figures, name: &str) -> (f64, f64, Option<f64>) {
    let half_width = if let Some(Entry::Figure(estimate)) = figures.get(name) { estimate.ci95() } else { None };
    (x, figures.value(name).unwrap_or(f64::NAN), half_width)
}

/// A sentence that is needed only with more than one replication.
fn if_replicated<'a>(results: &Results, sentence: &'a str) -> &'a str {
    if results.scenario.run.replications > 1 { sentence } else { "" }
}
