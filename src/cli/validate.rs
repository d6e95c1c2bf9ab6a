//! `mlosim validate`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;

use super::console;
use super::failure::Failure;
use super::options::WorkOptions;
use super::pending_file::PendingFile;
use super::plot_files::PlotFiles;
use crate::experiment::validation::{Ns3Figures, Suite, SuiteError, Validation};
use crate::report::{self, plot::Chart};

const EXAMPLES: &str = "Examples:
  mlosim validate
  mlosim validate bianchi --out checks
  mlosim validate sat-20 hidden --json";

/// Check the simulation against Bianchi's model and ns-3; exit 1 on a miss
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Validate {
    /// Run only the case of this name, or else those whose names contain it [default: all]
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
        let files = self.out.as_deref().map(|folder| OutFiles::prepare(folder, self.figures.as_slice())).transpose()?;

        let started = Instant::now();
        let validation = self.work.install(suite.runs(), || {
            let progress = console::progress(suite.runs() as u64);
            Ok(suite.run(|| progress.inc(1))?)
        })?;
        let wall_s = started.elapsed().as_secs_f64();

        let saved = files.map_or(Ok(()), |files| files.finish(&validation));
        let describe = if self.work.output.json { report::validation_json } else { report::validation_text };
        saved.and(console::answer(&describe(&validation)))?;
        console::note(format_args!("Checked in {wall_s:.1} s of wall time."));
        self.out.iter().for_each(|path| console::note(format_args!("Wrote {}", path.display())));

        let misses: Vec<_> = validation.misses().map(|miss| format!("{} {}", miss.case, miss.target.metric)).collect();
        match misses.is_empty() {
            true => Ok(()),
            false => Err(Failure::Run(format!("outside the tolerance: {}", misses.join(", ")))),
        }
    }
}

type Draw = fn(&Validation) -> Option<Chart>;

const PLOTS: [(&str, Draw); 2] =
    [("validation-bianchi", report::bianchi_grid_chart), ("validation-ns3", report::ns3_gaps_chart)];

struct OutFiles<'a> {
    folder: &'a Path,
    table: PendingFile,
    /// In the order of `PLOTS`.
    plots: Vec<PlotFiles>,
}

impl<'a> OutFiles<'a> {
    fn prepare(folder: &'a Path, inputs: &[PathBuf]) -> Result<Self, Failure> {
        fs::create_dir_all(folder).map_err(|error| Failure::unwritable(folder, error))?;
        let create = |name: &str, extension: &str| {
            PendingFile::create_sparing(&folder.join(name).with_extension(extension), inputs)
        };
        let plots = PLOTS.iter().map(|(name, _)| PlotFiles::create(|extension| create(name, extension)));
        Ok(Self { folder, table: create("validation", "csv")?, plots: plots.collect::<Result<_, _>>()? })
    }

    fn finish(self, validation: &Validation) -> Result<(), Failure> {
        let folder = self.folder;
        self.write(validation).map_err(|error| Failure::while_writing(folder, error))
    }

    fn write(mut self, validation: &Validation) -> io::Result<()> {
        report::write_validation_csv(&mut self.table, validation)?;
        let (mut files, mut stale) = (vec![self.table], Vec::new());
        for ((name, draw), plot) in PLOTS.into_iter().zip(self.plots) {
            match draw(validation) {
                Some(chart) => files.extend(plot.fill(&chart)?),
                // An earlier run's plot would pass for this one's.
                None => stale.extend(["svg", "png"].map(|extension| self.folder.join(name).with_extension(extension))),
            }
        }
        files.iter_mut().try_for_each(Write::flush)?;
        stale.iter().filter(|path| path.is_file()).try_for_each(fs::remove_file)?;
        files.into_iter().try_for_each(PendingFile::commit)
    }
}

impl From<SuiteError> for Failure {
    fn from(error: SuiteError) -> Self {
        Self::Input(error.to_string())
    }
}
