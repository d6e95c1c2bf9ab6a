//! `mlosim sweep`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::caller::{self, Caller};
use super::failure::Failure;
use super::options::{GridOptions, ScenarioOptions, WorkOptions};
use super::pending_file::{PendingFile, spare};
use super::{console, out_files};
use crate::config::sweep::SweepArguments;
use crate::report::CsvWriter;
use crate::report::sweep::{Overview, SweepJson, sweep_run_row, sweep_summary_row};
use crate::simulation::VERSION;
use crate::studies::sweep::{self, Finished, Folder, Shard, Study, SweepError};

const OUTPUTS: [&str; 4] = ["results.csv", "summary.csv", "plot.svg", "plot.png"];
const MOST_FAILURES_SHOWN: usize = 10;

const EXAMPLES: &str = "Examples:
  mlosim sweep configs/sweep.toml --out load
  mlosim sweep configs/bianchi.toml --vary stations.sta.count=1,2,5..50:5 --vary mac.rts=false,true --out rts
  mlosim sweep configs/bianchi.toml --vary mac.cw_min=4..1024:log9 --precision 0.002 --out window

The same command resumes a sweep that was stopped.";

/// Run a grid of scenarios in parallel, and write a table, CSV files and a plot
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Sweep {
    #[command(flatten)]
    scenario: ScenarioOptions,

    #[command(flatten)]
    grid: GridOptions,

    /// The network figure to plot, and to hold to --precision [default: throughput_mbps]
    #[arg(long, value_name = "NAME")]
    figure: Option<String>,

    /// Replicate each point until its 95% interval is within this share of its mean, such as 0.01
    #[arg(long, value_name = "SHARE")]
    precision: Option<f64>,

    /// The cap on replications under --precision [default: 100]
    #[arg(long, value_name = "N")]
    max_replications: Option<u32>,

    /// The folder for the results, and for the journal from which a sweep resumes
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// Run only part I of N, counted from 1; the last part to finish in a folder writes the results
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// First take in the runs that these folders of the same sweep hold
    #[arg(long, value_name = "DIR", num_args = 1..)]
    merge: Vec<PathBuf>,

    /// Make the runs again that an older version of mlosim made
    #[arg(long)]
    rerun_old: bool,

    #[command(flatten)]
    work: WorkOptions,
}

impl From<SweepError> for Failure {
    fn from(error: SweepError) -> Self {
        match error {
            SweepError::Refused { .. } => Self::Input(error.to_string()),
            SweepError::Disk { .. } | SweepError::Cancelled => Self::Run(error.to_string()),
        }
    }
}

impl Sweep {
    pub fn execute(self) -> Result<(), Failure> {
        self.work.install(usize::MAX, || self.sweep())
    }

    fn arguments(&self) -> SweepArguments {
        let mut overrides = self.scenario.overrides.clone();
        overrides.extend(self.figure.iter().map(|name| format!("sweep.figure={name}")));
        overrides.extend(self.precision.map(|share| format!("sweep.precision={share}")));
        overrides.extend(self.max_replications.map(|most| format!("sweep.max_replications={most}")));
        self.grid.arguments(overrides)
    }

    fn sweep(&self) -> Result<(), Failure> {
        let study = Study::new(self.scenario.source()?, &self.arguments())?;
        study.warnings.iter().for_each(console::warn);
        OUTPUTS.iter().try_for_each(|name| spare(&self.out.join(name), &study.paths()))?;
        let mut folder = Folder::open(&self.out, &study, self.shard.unwrap_or(Shard::WHOLE), &OUTPUTS)?;
        self.merge.iter().try_for_each(|other| folder.merge(other))?;
        if self.rerun_old {
            folder.disregard_old_runs();
        }
        if folder.runs_done() > 0 {
            console::note(format_args!("Runs already in {}: {}.", self.out.display(), folder.runs_done()));
        }
        simulate(&mut folder)?;

        let finished = folder.finish()?;
        let missing = finished.runs_missing();
        // Each output is tried even if another fails.
        let saved = if missing == 0 { self.save(&finished) } else { Ok(()) };
        let printed = if self.work.output.json { print_json(&finished, missing) } else { Ok(()) };
        if missing > 0 {
            console::note(format_args!(
                "This shard is done. Runs that others still owe: {missing}. The last shard to finish in this folder \
                 writes the results; --merge gathers separate folders."
            ));
        }
        self.old_runs(&finished).iter().for_each(console::warn);
        let failures = report_failures(&finished, missing == 0);
        saved.and(printed).and(failures)
    }

    fn old_runs(&self, finished: &Finished) -> Option<String> {
        let versions = finished.versions();
        let made = |(version, runs): &(&str, usize)| format!("{runs} by mlosim {}", version.escape_debug());
        let (out, made) = (self.out.display(), versions.iter().map(made).collect::<Vec<_>>().join(", "));
        let finding = match versions[..] {
            [] | [(VERSION, _)] => return None,
            [_] => format!("the runs in {out} are old: {made}, and this is {VERSION}"),
            _ => format!("{out} mixes the runs of several versions: {made}"),
        };
        Some(format!("{finding}. Results differ between versions; --rerun-old makes the old runs again"))
    }

    /// Writes the files, and prints the table. No file is replaced until all are written.
    fn save(&self, finished: &Finished) -> Result<(), Failure> {
        let study = finished.study;
        let disk = |error| Failure::from(SweepError::disk(&self.out)(error));
        let create = |name: &str| PendingFile::create(&self.out.join(name));
        let mut results = CsvWriter::new(create("results.csv")?, 0);
        let mut summary = CsvWriter::new(create("summary.csv")?, 0);
        let mut overview = Overview::new(study);
        finished.visit(
            |point, replication, version, row| {
                let row = sweep_run_row(study, point, replication, row.values, row.error);
                results.with_seed(point.seed).made_by(&[version]).write(&row).map_err(disk)
            },
            |point| {
                summary
                    .with_seed(point.seed)
                    .made_by(&point.versions)
                    .write(&sweep_summary_row(study, &point))
                    .map_err(disk)?;
                overview.add(point);
                Ok(())
            },
        )?;
        let printed = if self.work.output.json { Ok(()) } else { console::answer(&overview.text()) };
        overview.warnings().for_each(console::warn);
        out_files::try_write(&self.out, |files| {
            files.chart("plot", Some(&overview.chart()))?;
            files.add(summary.finish()?);
            files.add(results.finish()?);
            Ok(())
        })
        .map_err(disk)?;
        console::note(format_args!("Wrote {} in {}", OUTPUTS.join(", "), self.out.display()));
        printed
    }
}

fn simulate(folder: &mut Folder) -> Result<(), Failure> {
    if let Some(outcome) = Caller::current().and_then(|caller| caller.delegate(folder)) {
        return outcome;
    }
    let started = Instant::now();
    let progress = console::progress(folder.missing().len() as u64);
    // Ctrl-C needs no handler: every finished run is already in the journal.
    let made = sweep::execute(folder, &caller::cancel_flag(), |made, needed| {
        progress.set_length(needed);
        progress.set_position(made);
    })?;
    drop(progress);
    console::note(format_args!("Runs made: {made}, in {:.3} s of wall time.", started.elapsed().as_secs_f64()));
    Ok(())
}

fn print_json(finished: &Finished, missing: usize) -> Result<(), Failure> {
    console::answer_with(|out| {
        let mut json = SweepJson::start(out, finished.study, missing)?;
        if missing == 0 {
            finished.visit(|_, _, _, _| Ok(()), |point| json.add(finished.study, &point))?;
        }
        json.finish()
    })
}

/// A shard answers for its own runs, and the one that writes the results for all.
fn report_failures(finished: &Finished, of_all_shards: bool) -> Result<(), Failure> {
    let (mut runs, mut points, mut last) = (0, 0, None);
    for failure in finished.failures(of_all_shards) {
        let (point, error) = failure?;
        runs += 1;
        if last.replace(point) != Some(point) {
            points += 1;
            if points <= MOST_FAILURES_SHOWN {
                console::cause(format_args!("at {}: {error}", finished.study.grid.describe(point)));
            }
        }
    }
    match runs {
        0 => Ok(()),
        _ => Err(Failure::Run(format!(
            "{runs} of the runs failed, at {points} of the points. The others are kept, and the same command tries \
             these again."
        ))),
    }
}
