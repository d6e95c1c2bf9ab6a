//! Tables, JSON, CSV, plots and HTML.

mod csv;
mod json;
mod link_rates;
pub mod page;
pub mod paper;
mod pcap;
pub mod per_curves;
pub mod plan;
pub mod plot;
pub mod preview;
mod rows;
pub mod saturation;
mod summary;
pub mod sweep;
mod table;
mod trace;
mod validation;
mod validation_plots;

pub use self::csv::CsvWriter;
pub use json::{prediction_json, write_results_json};
pub use pcap::PcapWriter;
pub use rows::{Row, Section, replication_row};
pub use summary::{prediction_text, results_text};
pub use trace::TraceWriter;
pub use validation::{validation_json, validation_text, write_validation_csv};
pub use validation_plots::{bianchi_grid_chart, ns3_gaps_chart};

/// The version of every stored format. It rises when a name is removed or changes its meaning.
pub const FORMAT: u32 = 1;

pub use crate::simulation::VERSION;
