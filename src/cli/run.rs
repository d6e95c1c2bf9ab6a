//! `mlosim run`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::caller::Caller;
use super::failure::Failure;
use super::options::{ScenarioOptions, WorkOptions};
use super::out_folder::OutFolder;
use super::pending_file::is_standard_output;
use super::trace_file::TraceFile;
use super::{console, out_files};
use crate::report;
use crate::report::page::Excerpt;
use crate::scenario::Scenario;
use crate::simulation::{self, OnFrames, Results};
use crate::stats::FrameRecord;
use crate::units::Time;

const EXAMPLES: &str = "Examples:
  mlosim run configs/paper.toml
  mlosim run configs/paper.toml --set run.replications=10 --out results
  mlosim run configs/hidden.toml --set run.duration_s=0.1 --trace frames.csv
  mlosim run configs/hidden.toml --set run.duration_s=0.1 --trace frames.pcap";

/// Simulate a scenario, and print the results beside Bianchi's prediction where that applies
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    #[command(flatten)]
    scenario: ScenarioOptions,

    /// Write report.html, plots, JSON, CSV and the resolved scenario into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Write every frame of the first replication to this file (- for standard output): CSV, or for Wireshark if it ends in .pcap
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    #[command(flatten)]
    work: WorkOptions,
}

impl Run {
    pub fn execute(self) -> Result<(), Failure> {
        let scenario = self.scenario.load()?;
        let traces_to_answer = self.trace.as_deref().is_some_and(is_standard_output) && Caller::current().is_none();
        if traces_to_answer && self.work.output.json {
            let message = "--json and --trace cannot share standard output; --out DIR writes the JSON to a file";
            return Err(Failure::Input(message.into()));
        }
        // The trace may lie in the folder. It is opened first, so that the folder's check finds a clash with it.
        self.out.as_deref().map(out_files::make_folder).transpose()?;
        let mut trace = self.trace.as_deref().map(|path| TraceFile::create(path, &scenario)).transpose()?;
        let prepare = |path| OutFolder::prepare(path, &scenario, &self.scenario.path);
        let mut folder = self.out.as_deref().map(prepare).transpose()?;

        let started = Instant::now();
        let runs = scenario.run.replications;
        let (results, excerpt) =
            self.work.install(runs as usize, || simulate(&scenario, trace.as_mut(), folder.as_mut()))?;
        let wall_s = started.elapsed().as_secs_f64();

        // Each output is tried even if another fails, so that a long run is not lost.
        let traced = trace
            .zip(self.trace.as_deref())
            .map_or(Ok(()), |(trace, path)| trace.commit().map_err(|error| Failure::while_writing(path, error)));
        let saved = folder.map_or(Ok(()), |folder| folder.finish(&results, &excerpt));
        let printed = match self.work.output.json {
            true => console::answer_with(|out| report::write_results_json(out, &results)),
            false if traces_to_answer => {
                console::note(report::results_text(&results));
                Ok(())
            }
            false => console::answer(&report::results_text(&results)),
        };
        traced.and(saved).and(printed)?;
        results.warnings().iter().for_each(console::warn);

        let simulated_s = (scenario.run.warmup + scenario.run.duration).as_s() * f64::from(runs);
        console::note(format_args!("Simulated {simulated_s:.3} s in {wall_s:.3} s of wall time."));
        for path in self.out.iter().chain(self.trace.iter().filter(|_| !traces_to_answer)) {
            console::note(format_args!("Wrote {}", path.display()));
        }
        Ok(())
    }
}

fn simulate(
    scenario: &Scenario,
    mut trace: Option<&mut TraceFile>,
    mut folder: Option<&mut OutFolder>,
) -> Result<(Results, Excerpt), Failure> {
    let progress = console::progress(scenario.run.replications.into());
    let mut excerpt = Excerpt::new(scenario);
    let from = if trace.is_some() { Some(Time::ZERO) } else { folder.is_some().then(|| excerpt.needs_frames_from()) };
    let mut sink = |frames: &[FrameRecord]| {
        excerpt.add(frames);
        trace.as_mut().map_or(Ok(()), |trace| trace.write(frames))
    };
    let results = simulation::run_observed(
        scenario,
        from.map(|from| OnFrames { from, sink: &mut sink }),
        || progress.inc(1),
        |index, replication| folder.as_mut().map_or(Ok(()), |folder| folder.add_replication(index, replication)),
    )?;
    Ok((results, excerpt))
}
