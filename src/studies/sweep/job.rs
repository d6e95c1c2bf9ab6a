//! From a study and a run's number to its row, with no other input or effect.

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::study::Study;
use crate::simulation::{Simulation, VERSION};
use crate::stats::{Caution, Entry, Replication};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub run: u64,
    /// One for each of the study's columns, or none if the run failed.
    pub values: Vec<Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cautions: Vec<Caution>,
}

impl Row {
    /// Keeps an error, or even a panic, to the run in which it happens.
    pub(super) fn of(run: u64, simulate: impl FnOnce() -> Result<(Vec<Value>, Vec<Caution>), String>) -> Self {
        let outcome = catch_unwind(AssertUnwindSafe(simulate)).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(format!("internal error: {}", text.unwrap_or("no message")))
        });
        match outcome {
            Ok((values, cautions)) => Self { run, values, error: None, cautions },
            Err(error) => Self { run, values: Vec::new(), error: Some(error), cautions: Vec::new() },
        }
    }

    pub(super) fn number(&self, column: usize) -> Option<f64> {
        self.values.get(column)?.as_f64()
    }
}

impl Study {
    /// Simulates one run. The random streams depend on the replication and not on the point, so the
    /// points meet the same arrivals and positions.
    pub fn run(&self, run: u64) -> Row {
        Row::of(run, || {
            if self.version != VERSION {
                return Err(format!("the study is for mlosim {}, and this is {VERSION}", self.version));
            }
            let (point, replication) = self.locate(run).ok_or("the study has no such run")?;
            let scenario = self.scenario(point).map_err(|error| error.to_string())?;
            let results = Simulation::new(&scenario, replication).and_then(|simulation| simulation.run(None));
            let Replication { network, cautions, .. } = results.map_err(|error| error.to_string())?;
            let value = |name: &String| match network.get(name) {
                Some(Entry::Count(count)) => count.into(),
                _ => network.value(name).into(),
            };
            Ok((self.columns.iter().map(value).collect(), cautions.iter().map(|it| it.first.clone()).collect()))
        })
    }
}
