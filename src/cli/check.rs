//! `mlosim check`.

use clap::Args;

use super::console;
use super::failure::Failure;
use super::options::{GridOptions, ScenarioOptions, WorkOptions};
use crate::report::preview as report;
use crate::studies::preview::preview;

const EXAMPLES: &str = "Examples:
  mlosim check office.toml
  mlosim check office.toml --vary phy.mcs=0..13     check every point of a grid
  mlosim check office.toml --strict --json          exit 1 on a warning";

/// Check a scenario, its files and every point of its sweep, and say what would be simulated
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    #[command(flatten)]
    scenario: ScenarioOptions,

    #[command(flatten)]
    grid: GridOptions,

    /// Exit 1 if there is a warning
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    work: WorkOptions,
}

impl Check {
    pub fn execute(self) -> Result<(), Failure> {
        let source = self.scenario.source()?;
        let arguments = self.grid.arguments(self.scenario.overrides);
        let preview = self.work.install(usize::MAX, || Ok(preview(source, &arguments)?))?;
        preview.warnings.iter().for_each(console::warn);
        console::answer(&if self.work.output.json { report::json(&preview) } else { report::text(&preview) })?;
        match self.strict && !preview.warnings.is_empty() {
            true => Err(Failure::Run("--strict allows no warning".into())),
            false => Ok(()),
        }
    }
}
