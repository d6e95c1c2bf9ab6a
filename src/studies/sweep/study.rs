//! A checked description of every run of a sweep.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::config::source::Source;
use crate::config::sweep::{Grid, Precision, Sweep, SweepArguments};
use crate::input::{InputError, no_such};
use crate::random::hash_labels;
use crate::scenario::Scenario;
use crate::simulation::start::Outset;
use crate::simulation::{Simulation, VERSION, cautions};
use crate::stats::{PacketBalance, Tally};

const MOST_RUNS: u64 = 10_000_000;
const MOST_WARNINGS: usize = 10;
const MORE_WARNINGS: &str = "further warnings are left out; `mlosim check` with --set gives those of one point";
const POINTS_CHECKED_AT_ONCE: usize = 1024;
/// With fewer, a spread that is small by chance stops too many points, and their intervals cover too seldom.
const FEWEST_FOR_PRECISION: u32 = 10;

/// Runs are numbered through the points in order, and through the replications of each.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Study {
    pub(super) version: String,
    /// A digest of the version, the grid, the stopping rule and the resolved scenario of every point.
    pub(super) identity: String,
    source: Source,
    overrides: Vec<String>,
    pub grid: Grid,
    /// The names of the values in a row.
    pub columns: Vec<String>,
    /// The column that is plotted, and that `precision` applies to.
    pub figure: usize,
    pub precision: Option<Precision>,
    pub(super) points: Vec<Plan>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Plan {
    pub first_run: u64,
    /// The fewest and the most replications, which differ only under a precision.
    pub fewest: u32,
    pub most: u32,
    pub seed: u64,
}

impl Plan {
    pub fn runs(&self, replications: u32) -> Range<u64> {
        self.first_run..self.first_run + u64::from(replications)
    }
}

struct Checked {
    digest: u64,
    replications: u32,
    seed: u64,
    warnings: Vec<String>,
}

impl Study {
    /// Checks every point, on the current rayon pool.
    pub fn new(source: Source, arguments: &SweepArguments) -> Result<Self, InputError> {
        let sweep = source.sweep(arguments)?;
        let mut study = Self::plan(source, arguments.overrides.clone(), sweep)?;
        study.add_cautions();
        Ok(study)
    }

    /// The identity that this program gives to a study that another version stored.
    pub(super) fn present_identity(self) -> Result<String, InputError> {
        let figure = self.columns.get(self.figure).cloned().unwrap_or_default();
        if !self.grid.is_well_formed() {
            return Err(InputError::new("its grid is damaged"));
        }
        let sweep = Sweep { grid: self.grid, figure, precision: self.precision };
        Ok(Self::plan(self.source, self.overrides, sweep)?.identity)
    }

    fn plan(
        source: Source,
        overrides: Vec<String>,
        Sweep { grid, figure, precision }: Sweep,
    ) -> Result<Self, InputError> {
        let mut study = Self {
            version: VERSION.into(),
            identity: String::new(),
            source,
            overrides,
            grid,
            columns: Vec::new(),
            figure: 0,
            precision,
            points: Vec::new(),
            warnings: Vec::new(),
        };
        let empty = Tally::new(&study.scenario(0)?).finish(&Vec::new(), Vec::new(), PacketBalance::default());
        study.columns = empty.network.iter().map(|(name, _)| name.to_owned()).collect();
        let known = study.columns.iter().map(String::as_str);
        let position = known.clone().position(|name| name == figure);
        study.figure = position.ok_or_else(|| InputError::new(no_such("network figure", &figure, known)))?;

        let points = study.plan_points()?;
        let rule = serde_json::json!([precision.map(|precision| (precision, figure)), study.columns]);
        study.identity = format!("{:016x}", hash_labels(&[VERSION, &points.to_string(), &rule.to_string()]));
        Ok(study)
    }

    /// The files that any point reads.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.source.paths()
    }

    /// The fewest and the most runs in all.
    pub fn run_counts(&self) -> (u64, u64) {
        let total = |of: fn(&Plan) -> u32| self.points.iter().map(|plan| u64::from(of(plan))).sum();
        (total(|plan| plan.fewest), total(|plan| plan.most))
    }

    /// A grid may well reach a hopeless SNR or no load on purpose, so only what holds at every point is a warning.
    fn add_cautions(&mut self) {
        for look in cautions::BEFORE_A_RUN {
            let at = |point| look(&Outset::of(&self.scenario(point).ok()?));
            if let Some(first) = at(0).filter(|_| (1..self.points.len()).into_par_iter().all(|it| at(it).is_some())) {
                self.warnings.push(format!("at every point, such as the first: {first}"));
            }
        }
    }

    pub(in crate::studies) fn scenario(&self, point: usize) -> Result<Scenario, InputError> {
        self.source.resolve_at(&self.overrides, &self.grid, point).map_err(|error| self.fault(point, error))
    }

    /// The point and the replication of a run.
    pub(super) fn locate(&self, run: u64) -> Option<(usize, u32)> {
        let point = self.points.partition_point(|plan| plan.first_run <= run).checked_sub(1)?;
        let plan = self.points[point];
        plan.runs(plan.most).contains(&run).then(|| (point, (run - plan.first_run) as u32))
    }

    fn fault(&self, point: usize, message: impl std::fmt::Display) -> InputError {
        InputError::new(format!("at {}:\n  {message}", self.grid.describe(point)))
    }

    /// Returns a digest of all points.
    fn plan_points(&mut self) -> Result<u64, InputError> {
        let count = self.grid.points();
        let (mut digest, mut seen) = (0, HashMap::new());
        for start in (0..count).step_by(POINTS_CHECKED_AT_ONCE) {
            let batch = start..count.min(start + POINTS_CHECKED_AT_ONCE);
            let checked: Vec<_> = batch.clone().into_par_iter().map(|point| self.check(point)).collect();
            for (point, checked) in batch.zip(checked) {
                let checked = checked?;
                if let Some(twin) = seen.insert(checked.digest, point) {
                    let cause = "a value is repeated, or one key overrides another";
                    return Err(self.fault(point, format!("it is the same as {}: {cause}", self.grid.describe(twin))));
                }
                digest =
                    hash_labels(&[&serde_json::json!([digest, checked.digest, self.grid.labels(point)]).to_string()]);
                self.add_point(point, checked)?;
            }
        }
        Ok(digest)
    }

    fn check(&self, point: usize) -> Result<Checked, InputError> {
        let scenario = self.scenario(point)?;
        // A controller can refuse a scenario that resolves: as too large, or for want of a solver.
        if scenario.controller.is_some() {
            Simulation::new(&scenario, 0).map_err(|error| self.fault(point, error))?;
        }
        Ok(Checked {
            digest: hash_labels(&[&scenario.resolved().to_string()]),
            replications: scenario.run.replications,
            seed: scenario.run.seed,
            warnings: scenario.text_warnings().to_vec(),
        })
    }

    fn add_point(&mut self, point: usize, checked: Checked) -> Result<(), InputError> {
        let (fewest, most) = match self.precision {
            None => (checked.replications, checked.replications),
            Some(Precision { most, .. }) if most < checked.replications => {
                let message = format!("run.replications is {}, above the cap of {most}", checked.replications);
                return Err(self.fault(point, message));
            }
            Some(Precision { most, .. }) => (checked.replications.max(FEWEST_FOR_PRECISION).min(most), most),
        };
        let first_run = self.points.last().map_or(0, |last| last.runs(last.most).end);
        if first_run + u64::from(most) > MOST_RUNS {
            return Err(InputError::new(format!("a sweep has at most {MOST_RUNS} runs, with every point at its cap")));
        }
        self.points.push(Plan { first_run, fewest, most, seed: checked.seed });
        for warning in checked.warnings {
            if self.warnings.len() <= MOST_WARNINGS && !self.warnings.contains(&warning) {
                let is_full = self.warnings.len() == MOST_WARNINGS;
                self.warnings.push(if is_full { MORE_WARNINGS.into() } else { warning });
            }
        }
        Ok(())
    }
}
