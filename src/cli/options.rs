//! Arguments that several commands share.

use std::path::PathBuf;
use std::thread;

use clap::Args;
use rayon::{ThreadBuilder, ThreadPoolBuilder};

use super::caller::{self, Caller};
use super::console;
use super::failure::Failure;
use crate::config::source::Source;
use crate::config::sweep::SweepArguments;
use crate::input::InputError;
use crate::scenario::Scenario;

#[derive(Args)]
pub struct ScenarioOptions {
    /// The scenario, a TOML file
    #[arg(value_name = "SCENARIO")]
    pub path: PathBuf,

    /// Override a setting by its dotted path, such as stations.phone.count=50 (may be repeated)
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
}

impl ScenarioOptions {
    pub fn source(&self) -> Result<Source, InputError> {
        caller::text_of(&self.path).map_or_else(|| Source::load(&self.path), |text| Source::parse(&text, None))
    }

    /// Loads the scenario, and prints its warnings.
    pub fn load(&self) -> Result<Scenario, Failure> {
        let overrides: Vec<&str> = self.overrides.iter().map(String::as_str).collect();
        let scenario = self.source()?.resolve(&overrides)?;
        scenario.warnings().iter().for_each(console::warn);
        Ok(scenario)
    }
}

#[derive(Args)]
pub struct GridOptions {
    /// Give a key a list of values and ranges: 1,2,5 or 1..10 or 0..1:0.25 or 0..1:lin5 or 1..100:log5 (may be repeated)
    #[arg(long, value_name = "KEY=VALUES")]
    vary: Vec<String>,

    /// Move these varied keys in step, rather than through every combination (may be repeated)
    #[arg(long, value_name = "KEY,KEY")]
    together: Vec<String>,
}

impl GridOptions {
    pub fn arguments(&self, overrides: Vec<String>) -> SweepArguments {
        SweepArguments { overrides, vary: self.vary.clone(), together: self.together.clone() }
    }
}

#[derive(Args)]
pub struct OutputOptions {
    /// Print one JSON document in place of the text
    #[arg(long)]
    pub json: bool,
}

/// For a command whose work can be shared out.
#[derive(Args)]
pub struct WorkOptions {
    #[command(flatten)]
    pub output: OutputOptions,

    /// How many runs go at once; the results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads)]
    threads: Option<usize>,
}

/// Each thread holds a network of its own, so far more of them than cores would only use up memory.
fn threads(text: &str) -> Result<usize, String> {
    let most = thread::available_parallelism().map_or(0, |cores| 2 * cores.get()).max(64);
    let threads = text.parse().ok().filter(|threads| (1..=most).contains(threads));
    threads.ok_or_else(|| format!("it must be a whole number from 1 to {most} on this machine"))
}

impl WorkOptions {
    /// Does `work`, which has `runs` runs to share out, on the chosen number of threads.
    pub fn install<T: Send>(
        &self,
        runs: usize,
        work: impl FnOnce() -> Result<T, Failure> + Send,
    ) -> Result<T, Failure> {
        let caller = Caller::current();
        let threads = match (self.threads, &caller) {
            (Some(threads), _) => threads,
            // The global pool serves no caller, and would be left without threads in a forked process.
            (None, Some(_)) => thread::available_parallelism().map_or(1, usize::from),
            (None, None) => return work(),
        };
        let spawn = |worker: ThreadBuilder| {
            let caller = caller.clone();
            let serve = || match caller {
                Some(caller) => caller.serve(|| worker.run()),
                None => worker.run(),
            };
            thread::Builder::new().spawn(serve).map(drop)
        };
        let pool = ThreadPoolBuilder::new().num_threads(runs.min(threads)).spawn_handler(spawn).build();
        pool.map_err(|error| Failure::Run(format!("cannot start {threads} threads: {error}")))?.install(work)
    }
}
