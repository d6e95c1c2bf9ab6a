//! The cross-checks against Bianchi's model and ns-3.

mod check;
mod grid;
mod ns3;

use rayon::prelude::*;

pub use check::{Check, Metric};
pub use grid::GridPoint;
pub use ns3::Ns3Figures;

use super::{RunError, run};
use crate::scenario::Scenario;
use check::Target;

/// Of every case, so that none is picked to pass.
pub const SEED: u64 = 1;

/// Where a case's expected figures come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reference {
    Bianchi(GridPoint),
    Ns3,
}

impl Reference {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bianchi(point) if point.curve.dcf => "tinnirello-bianchi-xiao",
            Self::Bianchi(_) => "bianchi",
            Self::Ns3 => "ns-3",
        }
    }
}

/// A scenario, and the figures that it must give.
struct Case {
    name: String,
    reference: Reference,
    scenario: Scenario,
    targets: Vec<Target>,
}

/// The chosen cases, ready to run.
pub struct Suite {
    cases: Vec<Case>,
    ns3_version: String,
    not_run: Vec<String>,
}

/// What the cases gave.
pub struct Validation {
    pub checks: Vec<Check>,
    pub ns3_version: String,
    /// The chosen cases that have ns-3 figures, and no scenario built in.
    pub not_run: Vec<String>,
}

/// Why a suite cannot be put together. Its message names the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SuiteError(String);

impl Suite {
    /// A filter picks the case of that name, or else those whose names contain it. No filter picks every case.
    pub fn select(filters: &[String], figures: &Ns3Figures) -> Result<Self, SuiteError> {
        let ns3_names = || ns3::SCENARIOS.iter().map(|&(name, _)| name);
        let names: Vec<String> = grid::points().map(GridPoint::name).chain(ns3_names().map(String::from)).collect();
        let picks = |filter: &String, name: &str| match names.contains(filter) {
            true => name == filter,
            false => name.contains(filter.as_str()),
        };
        if let Some(filter) = filters.iter().find(|filter| !names.iter().any(|name| picks(filter, name))) {
            let (first, last) = (&names[0], &names[grid::points().count() - 1]);
            let others = ns3_names().collect::<Vec<_>>().join(", ");
            return Err(SuiteError(format!(
                "no built-in case has `{filter}` in its name. The Bianchi grid runs from {first} to {last}, \
                 and the ns-3 cases are {others}"
            )));
        }
        let is_chosen = |name: &str| filters.is_empty() || filters.iter().any(|filter| picks(filter, name));

        let mut cases: Vec<Case> = grid::points().filter(|it| is_chosen(&it.name())).map(GridPoint::case).collect();
        for (name, scenario) in ns3::SCENARIOS.iter().filter(|(name, _)| is_chosen(name)) {
            cases.push(figures.case(name, scenario)?);
        }
        let not_run = figures.without_scenario().filter(|name| is_chosen(name)).map(String::from).collect();
        Ok(Self { cases, ns3_version: figures.version().into(), not_run })
    }

    pub fn runs(&self) -> usize {
        self.cases.len()
    }

    /// Runs the cases on the current rayon pool. `on_finished` is called as each ends.
    pub fn run(self, on_finished: impl Fn() + Sync) -> Result<Validation, RunError> {
        let checks_of = |case: &Case| {
            let results = run(&case.scenario)?;
            on_finished();
            Ok(case.targets.iter().map(|target| Check::new(case, target, &results)).collect())
        };
        let checks: Vec<Vec<Check>> =
            self.cases.par_iter().with_max_len(1).map(checks_of).collect::<Result<_, RunError>>()?;
        Ok(Validation { checks: checks.concat(), ns3_version: self.ns3_version, not_run: self.not_run })
    }
}

impl Validation {
    pub fn misses(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| !check.holds())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_case_has_the_same_seed_and_no_warning() {
        for case in Suite::select(&[], &Ns3Figures::built_in()).unwrap().cases {
            assert_eq!((case.scenario.run.seed, case.scenario.warnings().len()), (SEED, 0), "{}", case.name);
        }
    }
}
