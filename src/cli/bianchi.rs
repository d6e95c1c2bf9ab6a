//! `mlosim bianchi`.

use clap::Args;

use super::console;
use super::failure::Failure;
use super::options::{OutputOptions, ScenarioOptions};
use crate::report;
use crate::simulation;

const EXAMPLES: &str = "Examples:
  mlosim bianchi configs/bianchi.toml
  mlosim bianchi configs/bianchi.toml --set stations.sta.count=50 --json";

/// Predict saturated throughput with Bianchi's model, with no simulation
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Bianchi {
    #[command(flatten)]
    scenario: ScenarioOptions,

    #[command(flatten)]
    output: OutputOptions,
}

impl Bianchi {
    pub fn execute(self) -> Result<(), Failure> {
        let scenario = self.scenario.load()?;
        let prediction = simulation::predict(&scenario).map_err(|reason| {
            Failure::Input(format!("Bianchi's model does not apply: {reason}. `mlosim run` simulates any scenario."))
        })?;
        let text = match self.output.json {
            true => report::prediction_json(&scenario, &prediction),
            false => report::prediction_text(&prediction),
        };
        console::answer(&text)
    }
}
