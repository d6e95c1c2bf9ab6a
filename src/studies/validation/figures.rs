//! The figures that the stored cases must give: those of ns-3, and those that others published.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::stored::StoredCase;
use super::target::{KnownMiss, Metric, Target, is_in};
use super::{Case, Reference, SuiteError};
use crate::input::user_file;

const NS3: &str = include_str!("../../../validation/ns3/figures.toml");
const PUBLISHED: &str = include_str!("../../../validation/published.toml");
const FORMAT: i64 = 1;
const MOST_FILE_BYTES: usize = 1 << 20;

/// A file of figures, as `validation/ns3/regenerate.py` writes it.
pub struct Ns3Figures {
    pub(super) version: String,
    pub(super) figures: Figures,
}

/// The targets of each case in one file.
pub(super) struct Figures {
    reference: Reference,
    cases: BTreeMap<String, Vec<Target>>,
    /// Names the file in messages.
    origin: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredFigures {
    #[serde(rename = "format")]
    _format: i64,
    ns3_version: Option<String>,
    /// Tables, because they keep the order of the metrics.
    cases: BTreeMap<String, toml::Table>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredFigure {
    mean: f64,
    standard_error: Option<f64>,
    tolerance: f64,
    known_miss: Option<KnownMiss>,
}

impl Ns3Figures {
    pub fn built_in() -> Self {
        Self::parse(NS3, "the built-in figures").expect("the built-in figures are valid")
    }

    pub fn load(path: &Path) -> Result<Self, SuiteError> {
        let origin = path.display().to_string();
        let text = user_file::read_text(path, MOST_FILE_BYTES);
        Self::parse(&text.map_err(|problem| SuiteError(format!("{origin}: {problem}")))?, &origin)
    }

    fn parse(text: &str, origin: &str) -> Result<Self, SuiteError> {
        match Figures::parse(text, origin, Reference::Ns3)? {
            (figures, Some(version)) => Ok(Self { version, figures }),
            (figures, None) => Err(figures.fault("has no ns3_version")),
        }
    }

    /// A case's throughput, and the standard error of that.
    pub fn throughput_mbps(&self, case: &str) -> Option<(f64, f64)> {
        let target = self.figures.cases.get(case)?.iter().find(|target| target.metric == Metric::Throughput)?;
        Some((target.theirs, target.standard_error?))
    }
}

impl Figures {
    pub fn published() -> Self {
        Self::parse(PUBLISHED, "the published figures", Reference::Published).expect("the built-in figures are valid").0
    }

    /// Also gives the version of ns-3, if the file states one.
    fn parse(text: &str, origin: &str, reference: Reference) -> Result<(Self, Option<String>), SuiteError> {
        let mut file = Self { reference, cases: BTreeMap::new(), origin: origin.into() };
        // The format comes first, because a newer one may have other keys.
        let document: toml::Table = toml::from_str(text).map_err(|error| file.fault(error))?;
        if let Some(format) = document.get("format").and_then(toml::Value::as_integer).filter(|&it| it != FORMAT) {
            return Err(file.fault(format!("is in format {format}, and this version of mlosim reads format {FORMAT}")));
        }
        let stored: StoredFigures = toml::from_str(text).map_err(|error| file.fault(error))?;
        for (case, figures) in stored.cases {
            let targets = figures.into_iter().map(|(metric, figure)| {
                target(&metric, figure).map_err(|cause| file.fault(format!("cases.{case}.{metric}: {cause}")))
            });
            let targets = targets.collect::<Result<_, _>>()?;
            file.cases.insert(case, targets);
        }
        Ok((file, stored.ns3_version))
    }

    pub fn fault(&self, cause: impl ToString) -> SuiteError {
        SuiteError(format!("{}: {}", self.origin, cause.to_string().trim_end()))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.cases.keys().map(String::as_str)
    }

    /// `None` if there are no figures for it.
    pub fn case(&self, stored: StoredCase) -> Result<Option<Case>, SuiteError> {
        let Some(mut targets) = self.cases.get(stored.name).filter(|targets| !targets.is_empty()).cloned() else {
            return Ok(None);
        };
        let (name, scenario) = (stored.name, stored.scenario());
        for target in &targets {
            if let Metric::GroupThroughput(group) = &target.metric
                && !scenario.stations.iter().any(|station| is_in(station, group))
            {
                return Err(self.fault(format!("cases.{name}: the scenario has no stations named `{group}`")));
            }
        }
        targets.push(Target::plain(Metric::UnaccountedPackets, 0.0, 0.0));
        Ok(Some(Case { name: name.into(), reference: self.reference, scenario, targets }))
    }
}

fn target(metric: &str, figure: toml::Value) -> Result<Target, String> {
    let Some(metric) = Metric::parse(metric) else {
        let known = Metric::OF_NETWORK.map(|metric| metric.to_string()).join(", ");
        return Err(format!("no such metric; use {known} or stations:GROUP"));
    };
    let StoredFigure { mean, standard_error, tolerance, known_miss } =
        figure.try_into().map_err(|error| format!("{error}"))?;
    let mut numbers =
        [Some(mean), standard_error, Some(tolerance), known_miss.as_ref().map(|miss| miss.ours)].into_iter().flatten();
    if !numbers.all(|number| number.is_finite() && number >= 0.0) {
        return Err("each number must be finite, and 0 or more".into());
    }
    Ok(Target { metric, theirs: mean, standard_error, tolerance, known_miss })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stored_case_has_figures_in_one_file_and_all_figures_have_a_case() {
        let (ns3, published) = (Ns3Figures::built_in().figures, Figures::published());
        let mut with_figures: Vec<&str> = ns3.names().chain(published.names()).collect();
        let mut stored: Vec<&str> = StoredCase::all().iter().map(|case| case.name).collect();
        with_figures.sort_unstable();
        stored.sort_unstable();
        assert_eq!(stored, with_figures);
    }
}
