//! The JSON documents of `run` and `bianchi`, and the head that other commands' documents share.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::rows::{Section, unserved_names};
use super::{FORMAT, VERSION};
use crate::analytic::Prediction;
use crate::scenario::Scenario;
use crate::simulation::Results;

impl Results {
    /// The document that `mlosim run --json` prints.
    pub fn to_json(&self) -> String {
        let mut bytes = Vec::new();
        write_results_json(&mut bytes, self).expect("writing to memory cannot fail");
        String::from_utf8(bytes).expect("JSON is UTF-8")
    }
}

pub fn write_results_json(mut out: impl Write, results: &Results) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut out, &ResultsDocument(results))?;
    out.write_all(b"\n")
}

pub fn prediction_json(scenario: &Scenario, prediction: &Prediction) -> String {
    #[derive(serde::Serialize)]
    struct Document<'a> {
        #[serde(flatten)]
        prediction: &'a Prediction,
        scenario: serde_json::Value,
    }
    versioned(Document { prediction, scenario: scenario.resolved() })
}

/// A document of `format`, `version`, and then the names of `body`.
pub(super) fn versioned(body: impl Serialize) -> String {
    #[derive(serde::Serialize)]
    struct Document<Body> {
        format: u32,
        version: &'static str,
        #[serde(flatten)]
        body: Body,
    }
    let document = Document { format: FORMAT, version: VERSION, body };
    serde_json::to_string_pretty(&document).expect("every key is a string") + "\n"
}

struct ResultsDocument<'a>(&'a Results);

impl Serialize for ResultsDocument<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let results @ Results { scenario, prediction, .. } = self.0;
        let mut document = serializer.serialize_map(None)?;
        document.serialize_entry("format", &FORMAT)?;
        document.serialize_entry("version", VERSION)?;
        document.serialize_entry("seed", &scenario.run.seed)?;
        document.serialize_entry("replications", &scenario.run.replications)?;
        if results.own_policy {
            document.serialize_entry("own_policy", &true)?;
        }
        for section in Section::ALL {
            document.serialize_entry(section.name(), &SectionOf(results, section))?;
        }
        document.serialize_entry("unserved", &unserved_names(results))?;
        document.serialize_entry("bianchi", &prediction.as_ref().ok())?;
        document.serialize_entry("bianchi_not_applicable", &prediction.as_ref().err().map(ToString::to_string))?;
        document.serialize_entry("scenario", &scenario.resolved())?;
        document.end()
    }
}

struct SectionOf<'a>(&'a Results, Section);

impl Serialize for SectionOf<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut rows = self.1.rows(self.0);
        match self.1 {
            Section::Network => rows.next().serialize(serializer),
            _ => serializer.collect_seq(rows),
        }
    }
}
