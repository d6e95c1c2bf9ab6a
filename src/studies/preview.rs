//! What a scenario would simulate, found by doing all that comes before the first frame.

use serde::Serialize;

use super::sweep::Study;
use crate::config::source::Source;
use crate::config::sweep::SweepArguments;
use crate::scenario::{Flow, Scenario};
use crate::simulation::{RunError, Simulation};

/// For a sweep, all but `files`, `sweep` and `warnings` are of its first point.
#[derive(Debug, Serialize)]
pub struct Preview {
    #[serde(skip)]
    pub scenario: Scenario,
    pub aps: usize,
    pub stations: usize,
    pub channels: usize,
    /// At the start of the first replication, like `unserved`.
    pub links: usize,
    pub unserved: usize,
    pub saturated_flows: usize,
    pub timed_flows: usize,
    /// By the timed flows.
    pub offered_mbps: f64,
    /// The scenario, and the files that it names.
    pub files: Vec<String>,
    pub sweep: Option<SweepPreview>,
    pub warnings: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct SweepPreview {
    pub keys: Vec<String>,
    pub points: usize,
    /// The two differ only under a precision.
    pub fewest_runs: u64,
    pub most_runs: u64,
}

/// Refuses what `run` would, or if there is a grid, what `sweep` would.
pub fn preview(source: Source, arguments: &SweepArguments) -> Result<Preview, RunError> {
    let request = source.sweep(arguments)?;
    let (scenario, warnings, sweep) = if request.grid.dimensions.is_empty() && request.precision.is_none() {
        let scenario = source.resolve(&arguments.overrides.iter().map(String::as_str).collect::<Vec<_>>())?;
        let warnings = scenario.warnings().to_vec();
        (scenario, warnings, None)
    } else {
        let study = Study::new(source.clone(), arguments)?;
        let keys = study.grid.labels(0).into_iter().map(|(key, _)| key).collect();
        let (fewest_runs, most_runs) = study.run_counts();
        let sweep = SweepPreview { keys, points: study.grid.points(), fewest_runs, most_runs };
        (study.scenario(0)?, study.warnings, Some(sweep))
    };
    let simulation = Simulation::new(&scenario, 0)?;
    let served = || simulation.assignment().iter().flatten();
    let flows = || scenario.stations.iter().flat_map(|station| &station.flows);
    let mbps = |flow: &Flow| Some(flow.arrivals.packets_per_s()? * f64::from(flow.payload_bytes) * 8.0 / 1e6);
    let timed_flows = flows().filter_map(mbps).count();
    Ok(Preview {
        aps: scenario.aps.len(),
        stations: scenario.stations.len(),
        channels: scenario.channels.len(),
        links: served().map(|association| association.channels.len()).sum(),
        unserved: scenario.stations.len() - served().count(),
        saturated_flows: flows().count() - timed_flows,
        timed_flows,
        offered_mbps: flows().filter_map(mbps).fold(0.0, |sum, mbps| sum + mbps),
        files: source.paths().iter().map(|path| path.display().to_string()).collect(),
        sweep,
        warnings,
        scenario,
    })
}
