//! Arguments that several commands share.

use std::path::PathBuf;

use clap::{Args, value_parser};
use rayon::ThreadPoolBuilder;

use super::console;
use super::failure::Failure;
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
    /// Loads the scenario, and prints its warnings.
    pub fn load(&self) -> Result<Scenario, Failure> {
        let overrides: Vec<&str> = self.overrides.iter().map(String::as_str).collect();
        let scenario = Scenario::load(&self.path, &overrides)?;
        scenario.warnings().iter().for_each(|warning| console::note(format_args!("warning: {warning}")));
        Ok(scenario)
    }
}

#[derive(Args)]
pub struct ThreadOptions {
    /// How many runs go at once; the results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl ThreadOptions {
    /// Does `work`, which has `runs` runs to share out, on the chosen number of threads.
    pub fn install<T: Send>(
        &self,
        runs: usize,
        work: impl FnOnce() -> Result<T, Failure> + Send,
    ) -> Result<T, Failure> {
        let Some(threads) = self.threads else { return work() };
        let pool = ThreadPoolBuilder::new().num_threads(runs.min(threads.into())).build();
        pool.map_err(|error| Failure::Run(format!("cannot start {threads} threads: {error}")))?.install(work)
    }
}
