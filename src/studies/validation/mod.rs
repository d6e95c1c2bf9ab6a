//! The cross-checks against Bianchi's model, ns-3 and published figures.

mod case;
mod check;
mod error;
mod figures;
mod grid;
mod selection;
mod stored;
mod target;

use rayon::prelude::*;

pub use check::Check;
pub use figures::Ns3Figures;
pub use grid::GridPoint;
pub use target::Metric;

use crate::simulation::{RunError, run};
use case::Case;
pub use case::Reference;
pub use error::SuiteError;
use figures::Figures;
use selection::Selection;
use stored::StoredCase;

/// Of every case, so that none is picked to pass.
pub const SEED: u64 = 1;

/// The chosen cases, ready to run.
pub struct Suite {
    cases: Vec<Case>,
    ns3_version: String,
    not_run: Vec<String>,
    without_figures: Vec<String>,
}

/// What the cases gave.
pub struct Validation {
    pub checks: Vec<Check>,
    pub ns3_version: String,
    /// The chosen cases that have ns-3 figures, and no scenario built in.
    pub not_run: Vec<String>,
    /// The chosen cases that the user's file of figures lacks.
    pub without_figures: Vec<String>,
}

impl Suite {
    /// A filter picks the case or the suite of that name, or else the cases whose names contain it. No filter picks
    /// every case.
    pub fn select(filters: &[String], ns3: &Ns3Figures) -> Result<Self, SuiteError> {
        let (stored, published) = (StoredCase::all(), Figures::published());
        let selection = Selection::new(filters, &stored)?;
        let points = grid::points().filter(|point| selection.has(&point.name()));
        let mut cases: Vec<Case> = points.map(GridPoint::case).collect();
        // A file of figures from an earlier release lacks the newer cases, and must still serve.
        let mut without_figures: Vec<String> = Vec::new();
        for &case in stored.iter().filter(|case| selection.has(case.name)) {
            match ns3.figures.case(case)?.or(published.case(case)?) {
                Some(case) => cases.push(case),
                None => without_figures.push(case.name.into()),
            }
        }
        if let Some(filter) = selection.filter_with_none_of(cases.iter().map(|case| case.name.as_str())) {
            return Err(ns3.figures.fault(format!("has no figures for {filter}; name other cases, or add them")));
        }
        let unknown = ns3.figures.names().filter(|name| stored.iter().all(|case| case.name != *name));
        let not_run = unknown.filter(|name| selection.has(name)).map(String::from).collect();
        Ok(Self { cases, ns3_version: ns3.version.clone(), not_run, without_figures })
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
        let Self { ns3_version, not_run, without_figures, .. } = self;
        Ok(Validation { checks: checks.concat(), ns3_version, not_run, without_figures })
    }
}

impl Validation {
    pub fn misses(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| !check.holds())
    }

    /// The misses whose cause is not on record.
    pub fn new_misses(&self) -> impl Iterator<Item = &Check> {
        self.misses().filter(|check| check.known_cause().is_none())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_case_has_the_same_seed_and_no_warning_that_it_is_not_about() {
        for case in Suite::select(&[], &Ns3Figures::built_in()).unwrap().cases {
            // This one is about a window that holds a link up.
            let warnings = usize::from(case.name == "str-window-errors-wake");
            assert_eq!((case.scenario.run.seed, case.scenario.warnings().len()), (SEED, warnings), "{}", case.name);
        }
    }
}
