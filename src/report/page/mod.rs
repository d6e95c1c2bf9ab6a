//! The report of one run: its figures, and the page that holds them.

mod delay_tail;
mod figure;
pub(super) mod floor_plan;
pub(super) mod html;
mod layout;
mod periods;
mod rates;
mod shades;
mod signal_map;
mod throughput;
mod throughput_map;
mod timeline;

pub use html::report_html;
pub use timeline::Excerpt;

use crate::simulation::Results;
pub use figure::Figure;

/// The names of the figures' files, in the order of [`figures`].
pub const FIGURE_NAMES: [&str; 11] = [
    "floor-plan",
    "signal-map",
    "throughput-map",
    "stations",
    "channels",
    "mcs-shares",
    "link-rates",
    "delay-tail",
    "periods",
    "links",
    "timeline",
];

/// A figure that does not apply to the run is `None`.
pub fn figures(results: &Results, excerpt: &Excerpt) -> [Option<Figure>; FIGURE_NAMES.len()] {
    [
        Some(floor_plan::figure(results)),
        signal_map::figure(results),
        throughput_map::figure(results),
        Some(throughput::by_station(results)),
        Some(throughput::by_channel(results)),
        rates::mcs_shares(results),
        rates::by_link(results),
        delay_tail::figure(results),
        periods::throughput(results),
        periods::links(results),
        excerpt.figure(&results.scenario),
    ]
}
