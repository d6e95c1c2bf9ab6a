//! `mlosim saturation`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;

use super::failure::Failure;
use super::options::{ScenarioOptions, WorkOptions};
use super::pending_file::PendingFile;
use super::plot_files::PlotFiles;
use super::{caller, console};
use crate::experiment::saturation::{self, DEFAULT_MAX_DURATION_S, Options, SaturationError};
use crate::report::{CsvWriter, saturation as report};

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
        let files = self.out.as_deref().map(|folder| Files::prepare(folder, scenario.paths())).transpose()?;
        let options = Options { max_duration_s: self.max_duration_s, loads_mbps: self.loads_mbps };

        let started = Instant::now();
        let study = self.work.install(usize::MAX, || {
            let progress = console::open_ended_progress();
            let on_run = |stage| {
                progress.set_message(stage);
                progress.inc(1);
            };
            Ok(saturation::study(&scenario, &options, &on_run, &caller::cancel_flag())?)
        })?;
        let wall_s = started.elapsed().as_secs_f64();

        let saved = files.zip(self.out.as_deref()).map_or(Ok(()), |(files, folder)| {
            files.write(&study).map_err(|error| Failure::while_writing(folder, error))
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

/// Their names are apart from those of `run --out`, so the two can share a folder.
struct Files {
    json: PendingFile,
    csv: PendingFile,
    throughput: PlotFiles,
    delay: PlotFiles,
}

impl Files {
    fn prepare(folder: &Path, inputs: &[PathBuf]) -> Result<Self, Failure> {
        fs::create_dir_all(folder).map_err(|error| Failure::unwritable(folder, error))?;
        let create = |name: &str, extension: &str| {
            PendingFile::create_sparing(&folder.join(name).with_extension(extension), inputs)
        };
        Ok(Self {
            json: create("saturation", "json")?,
            csv: create("saturation", "csv")?,
            throughput: PlotFiles::create(|extension| create("saturation-throughput", extension))?,
            delay: PlotFiles::create(|extension| create("saturation-delay", extension))?,
        })
    }

    /// Replaces no file until all are written.
    fn write(mut self, study: &saturation::Saturation) -> io::Result<()> {
        self.json.write_all(report::json(study).as_bytes())?;
        let mut csv = CsvWriter::new(self.csv, study.scenario.run.seed);
        report::point_rows(study).try_for_each(|row| csv.write(&row))?;
        let mut files = vec![self.json, csv.finish()?];
        files.extend(self.throughput.fill(&report::throughput_chart(study))?);
        files.extend(self.delay.fill(&report::delay_chart(study))?);
        files.iter_mut().try_for_each(Write::flush)?;
        files.into_iter().try_for_each(PendingFile::commit)
    }
}
