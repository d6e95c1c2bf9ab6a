//! `mlosim validate`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::console;
use super::failure::Failure;
use super::options::WorkOptions;
use super::out_files::{self, chart_names};
use crate::report;
use crate::report::plot::Chart;
use crate::studies::validation::{Ns3Figures, Suite, SuiteError, Validation};

type Draw = fn(&Validation) -> Option<Chart>;

const TABLE: &str = "validation.csv";
const PLOTS: [(&str, Draw); 2] =
    [("validation-bianchi", report::bianchi_grid_chart), ("validation-ns3", report::ns3_gaps_chart)];

const EXAMPLES: &str = "Examples:
  mlosim validate
  mlosim validate bianchi --out checks
  mlosim validate recovery published
  mlosim validate sat-20 hidden --json";

/// Check the simulation against Bianchi's model, ns-3 and published figures; exit 1 on a miss of no known cause
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Validate {
    /// Run only the case or the suite of this name, or else the cases whose names contain it [default: all]
    #[arg(value_name = "CASE")]
    cases: Vec<String>,

    /// Take ns-3's figures from this file, in place of the built-in ones
    #[arg(long, value_name = "FILE")]
    figures: Option<PathBuf>,

    /// Write the table as CSV, and its plots as SVG and PNG, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    work: WorkOptions,
}

impl Validate {
    pub fn execute(self) -> Result<(), Failure> {
        let figures = self.figures.as_deref().map_or_else(|| Ok(Ns3Figures::built_in()), Ns3Figures::load)?;
        let suite = Suite::select(&self.cases, &figures)?;
        if let Some(folder) = &self.out {
            let plots = PLOTS.into_iter().flat_map(|(stem, _)| chart_names(stem));
            out_files::prepare(folder, plots.chain([TABLE.into()]), self.figures.as_slice())?;
        }

        let started = Instant::now();
        let validation = self.work.install(suite.runs(), || {
            let progress = console::progress(suite.runs() as u64);
            Ok(suite.run(|| progress.inc(1))?)
        })?;
        let wall_s = started.elapsed().as_secs_f64();

        let saved = self.out.iter().try_for_each(|folder| {
            out_files::write(folder, |files| {
                report::write_validation_csv(files.create(TABLE)?, &validation)?;
                PLOTS.into_iter().try_for_each(|(stem, draw)| files.chart(stem, draw(&validation).as_ref()))
            })
        });
        let describe = if self.work.output.json { report::validation_json } else { report::validation_text };
        saved.and(console::answer(&describe(&validation)))?;
        console::note(format_args!("Checked in {wall_s:.1} s of wall time."));
        self.out.iter().for_each(|path| console::note(format_args!("Wrote {}", path.display())));

        let misses: Vec<_> =
            validation.new_misses().map(|miss| format!("{} {}", miss.case, miss.target.metric)).collect();
        match misses.is_empty() {
            true => Ok(()),
            false => Err(Failure::Run(format!("outside the tolerance: {}", misses.join(", ")))),
        }
    }
}

impl From<SuiteError> for Failure {
    fn from(error: SuiteError) -> Self {
        Self::Input(error.to_string())
    }
}
