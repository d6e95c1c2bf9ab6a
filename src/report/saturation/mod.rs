//! The findings of a saturation study as text, JSON, CSV rows and charts.

mod charts;
mod data;
mod text;

pub use charts::{delay_chart, throughput_chart};
pub use data::{json, point_rows};
pub use text::text;

use crate::studies::saturation::BACKLOG_SHARE;

fn knee_definition() -> String {
    format!(
        "The knee is the highest offered load at which the queues keep up: at most {}% of a run's packets overflow \
         a queue or are still waiting at its end.",
        BACKLOG_SHARE * 100.0
    )
}
