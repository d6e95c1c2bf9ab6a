//! `mlosim saturation`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::failure::Failure;
use super::options::{ScenarioOptions, WorkOptions};
use super::out_files::{self, chart_names};
use super::{caller, console};
use crate::report::saturation as report;
use crate::studies::saturation::{self, DEFAULT_MAX_DURATION_S, Options, SaturationError};

// These differ from the names of `run --out`, so the two can share a folder.
const JSON: &str = "saturation.json";
const CSV: &str = "saturation.csv";
const THROUGHPUT_PLOT: &str = "saturation-throughput";
const DELAY_PLOT: &str = "saturation-delay";

const EXAMPLES: &str = "Examples:
  mlosim saturation configs/two-links.toml --out saturation
  mlosim saturation configs/two-links.toml --set mac.cw_min=16 --set stations.sta.count=50";

/// Find the arrival rate at which the network saturates, with single-link beside multi-link
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Saturation {
    #[command(flatten)]
    scenario: ScenarioOptions,

    /// Cut run.duration_s to this; the check of the answer runs ten times as long
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_MAX_DURATION_S, value_parser = positive)]
    max_duration_s: f64,

    /// Measure the curves at these offered loads of the whole network [default: chosen around the knees]
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', value_parser = positive)]
    loads_mbps: Vec<f64>,

    /// Write the findings as JSON, CSV and plots into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    work: WorkOptions,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0).ok_or("must be a number above zero")
}

impl From<SaturationError> for Failure {
    fn from(error: SaturationError) -> Self {
        match error {
            SaturationError::Input(message) => Self::Input(message),
            SaturationError::Run(error) => error.into(),
            SaturationError::Cancelled => Self::Run(error.to_string()),
        }
    }
}

impl Saturation {
    pub fn execute(self) -> Result<(), Failure> {
        let scenario = self.scenario.load()?;
        if let Some(folder) = &self.out {
            let names = [[JSON, CSV].map(String::from), chart_names(THROUGHPUT_PLOT), chart_names(DELAY_PLOT)];
            out_files::prepare(folder, names.concat(), scenario.paths())?;
        }
        let options = Options { max_duration_s: self.max_duration_s, loads_mbps: self.loads_mbps };

        let started = Instant::now();
        let study = self.work.install(usize::MAX, || {
            let on_run = console::open_ended_progress();
            Ok(saturation::study(&scenario, &options, &on_run, &caller::cancel_flag())?)
        })?;
        let wall_s = started.elapsed().as_secs_f64();

        let saved = self.out.iter().try_for_each(|folder| {
            out_files::write(folder, |files| {
                files.text(JSON, &report::json(&study))?;
                files.csv(CSV, study.scenario.run.seed, report::point_rows(&study))?;
                files.chart(THROUGHPUT_PLOT, Some(&report::throughput_chart(&study)))?;
                files.chart(DELAY_PLOT, Some(&report::delay_chart(&study)))
            })
        });
        let printed = console::answer(&if self.work.output.json { report::json(&study) } else { report::text(&study) });
        saved.and(printed)?;
        console::note(format_args!("Took {wall_s:.1} s of wall time."));
        if let Some(folder) = &self.out {
            console::note(format_args!("Wrote {}", folder.display()));
        }
        Ok(())
    }
}
