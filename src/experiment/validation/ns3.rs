//! The ns-3 cases: their scenarios, and the figures that ns-3 gave.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::check::{Metric, Target, is_in};
use super::{Case, Reference, SuiteError};
use crate::scenario::Scenario;
use crate::scenario::user_file;

const FIGURES: &str = include_str!("../../../validation/ns3/figures.toml");
const FORMAT: i64 = 1;
const MOST_FILE_BYTES: usize = 1 << 20;

macro_rules! scenarios {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../../validation/cases/", $name, ".toml")))),*]
    };
}

/// The name and text of each built-in case, in the order of the table.
pub(super) const SCENARIOS: &[(&str, &str)] = scenarios![
    "sat-1",
    "sat-2",
    "sat-5",
    "sat-10",
    "sat-20",
    "sat-50",
    "errors-10",
    "errors-30",
    "band-2g4-40",
    "band-5-80",
    "band-6-160",
    "downlink",
    "three-bss-both",
    "fig6-slo-25",
    "fig6-slo-75",
    "fig6-slo-110",
    "fig6-slo-sat",
    "fig6-mlo-50",
    "fig6-mlo-150",
    "fig6-mlo-sat",
    "mlo-with-slo",
    "tri-band-2",
    "str-dl-1",
    "ampdu-32",
    "ampdu-64-4kqam",
    "ampdu-poisson",
    "rts-20",
    "edca-be-vi",
    "txop-5",
    "two-cells",
    "hidden-4",
    "hidden-4-rts",
    "emlsr-dl-1",
    "emlsr-dl-3",
    "emlsr-ul-1",
    "emlsr-ul-3",
];

/// A file of figures, as `validation/ns3/regenerate.py` writes it.
pub struct Ns3Figures {
    ns3_version: String,
    cases: BTreeMap<String, Vec<Target>>,
    /// Names the file in messages.
    origin: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredFigures {
    #[serde(rename = "format")]
    _format: i64,
    ns3_version: String,
    /// Tables, because they keep the order of the metrics.
    cases: BTreeMap<String, toml::Table>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredFigure {
    mean: f64,
    standard_error: f64,
    tolerance: f64,
}

impl Ns3Figures {
    pub fn built_in() -> Self {
        Self::parse(FIGURES, "the built-in figures").expect("the built-in figures are valid")
    }

    pub fn load(path: &Path) -> Result<Self, SuiteError> {
        let origin = path.display().to_string();
        let text = user_file::read_text(path, MOST_FILE_BYTES);
        Self::parse(&text.map_err(|problem| SuiteError(format!("{origin}: {problem}")))?, &origin)
    }

    fn parse(text: &str, origin: &str) -> Result<Self, SuiteError> {
        let fault = |cause: String| SuiteError(format!("{origin}: {}", cause.trim_end()));
        // The format comes first, because a newer one may have other keys.
        let document: toml::Table = toml::from_str(text).map_err(|error| fault(error.to_string()))?;
        if let Some(format) = document.get("format").and_then(toml::Value::as_integer).filter(|&it| it != FORMAT) {
            return Err(fault(format!("is in format {format}, and this version of mlosim reads format {FORMAT}")));
        }
        let stored: StoredFigures = toml::from_str(text).map_err(|error| fault(error.to_string()))?;
        let mut cases = BTreeMap::new();
        for (case, figures) in stored.cases {
            let targets = figures.into_iter().map(|(metric, figure)| {
                target(&metric, figure).map_err(|cause| fault(format!("cases.{case}.{metric}: {cause}")))
            });
            let targets = targets.collect::<Result<_, _>>()?;
            cases.insert(case, targets);
        }
        Ok(Self { ns3_version: stored.ns3_version, cases, origin: origin.into() })
    }

    /// A case's throughput, and the standard error of that.
    pub fn throughput_mbps(&self, case: &str) -> Option<(f64, f64)> {
        let target = self.cases.get(case)?.iter().find(|target| target.metric == Metric::Throughput)?;
        Some((target.theirs, target.standard_error?))
    }

    pub(super) fn version(&self) -> &str {
        &self.ns3_version
    }

    pub(super) fn without_scenario(&self) -> impl Iterator<Item = &str> {
        self.cases.keys().map(String::as_str).filter(|name| SCENARIOS.iter().all(|(other, _)| other != name))
    }

    pub(super) fn case(&self, name: &str, scenario: &str) -> Result<Case, SuiteError> {
        let fault = |cause: String| SuiteError(format!("{}: {cause}", self.origin));
        let scenario = Scenario::from_toml(scenario, &[]).expect("the built-in scenarios are valid");
        let Some(mut targets) = self.cases.get(name).filter(|targets| !targets.is_empty()).cloned() else {
            return Err(fault(format!("has no figures for {name}; name the cases to run, or add them")));
        };
        for target in &targets {
            if let Metric::GroupThroughput(group) = &target.metric
                && !scenario.stations.iter().any(|station| is_in(station, group))
            {
                return Err(fault(format!("cases.{name}: the scenario has no stations named `{group}`")));
            }
        }
        targets.push(Target { metric: Metric::UnaccountedPackets, theirs: 0.0, standard_error: None, tolerance: 0.0 });
        Ok(Case { name: name.into(), reference: Reference::Ns3, scenario, targets })
    }
}

fn target(metric: &str, figure: toml::Value) -> Result<Target, String> {
    let Some(metric) = Metric::parse(metric) else {
        let known = Metric::OF_NETWORK.map(|metric| metric.to_string()).join(", ");
        return Err(format!("no such metric; use {known} or stations:GROUP"));
    };
    let StoredFigure { mean, standard_error, tolerance } = figure.try_into().map_err(|error| format!("{error}"))?;
    if ![mean, standard_error, tolerance].iter().all(|number| number.is_finite() && *number >= 0.0) {
        return Err("each number must be finite, and 0 or more".into());
    }
    Ok(Target { metric, theirs: mean, standard_error: Some(standard_error), tolerance })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_case_on_disk_has_figures_and_is_built_in_if_it_can_run() {
        let figures = Ns3Figures::built_in();
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("validation/cases");
        assert_eq!(folder.read_dir().unwrap().count(), figures.cases.len());
        for name in figures.cases.keys() {
            let text = std::fs::read_to_string(folder.join(format!("{name}.toml"))).unwrap();
            let is_built_in = SCENARIOS.iter().any(|(other, _)| other == name);
            assert_eq!(is_built_in, Scenario::from_toml(&text, &[]).is_ok(), "{name}");
        }
    }
}
