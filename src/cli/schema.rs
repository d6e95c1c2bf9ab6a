//! `mlosim schema`.

use clap::Args;

use super::console;
use super::failure::Failure;
use crate::config::json_schema;

const EXAMPLES: &str = "Examples:
  mlosim schema > mlosim.schema.json

Then begin a scenario with this line, which Taplo and Even Better TOML read:
  #:schema ./mlosim.schema.json";

/// Print the JSON Schema of scenarios, for completion and checks in an editor
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Schema {
    /// Changes nothing, since the schema is JSON
    #[arg(long)]
    json: bool,
}

impl Schema {
    pub fn execute(self) -> Result<(), Failure> {
        console::answer(&format!("{:#}\n", json_schema()))
    }
}
