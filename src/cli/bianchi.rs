//! `mlosim bianchi`.

use clap::Args;

use super::console;
use super::failure::Failure;
use super::options::ScenarioOptions;
use crate::{experiment, report};

/// Predict saturated throughput with Bianchi's model, with no simulation
#[derive(Args)]
pub struct Bianchi {
    #[command(flatten)]
    scenario: ScenarioOptions,

    /// Print one JSON document in place of the table
    #[arg(long)]
    json: bool,
}

impl Bianchi {
    pub fn execute(self) -> Result<(), Failure> {
        let scenario = self.scenario.load()?;
        let prediction = experiment::predict(&scenario).map_err(|reason| {
            Failure::Input(format!("Bianchi's model does not apply: {reason}. `mlosim run` simulates any scenario."))
        })?;
        let text = match self.json {
            true => report::prediction_json(&scenario, &prediction),
            false => report::prediction_text(&prediction),
        };
        console::answer(&text)
    }
}
