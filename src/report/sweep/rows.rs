//! The rows of `results.csv` and `summary.csv`, and the JSON document.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::report::rows::Row;
use crate::report::{FORMAT, VERSION};
use crate::studies::sweep::{Point, Study};

fn labelled(study: &Study, point: &Point) -> Row {
    [("point".to_owned(), (point.index + 1).into())].into_iter().chain(study.grid.labels(point.index)).collect()
}

/// `values` is empty if the run failed.
pub fn sweep_run_row(study: &Study, point: &Point, replication: u32, values: Vec<Value>, error: Option<String>) -> Row {
    let mut row = labelled(study, point);
    row.insert("replication".into(), replication.into());
    row.extend(study.columns.iter().cloned().zip(values.into_iter().chain(std::iter::repeat(Value::Null))));
    row.insert("error".into(), error.into());
    row
}

pub fn sweep_summary_row(study: &Study, point: &Point) -> Row {
    let mut row = labelled(study, point);
    row.insert("replications".into(), point.replications.into());
    row.insert("failed".into(), point.failed.into());
    row.insert("precise".into(), point.precise.into());
    for (name, estimate) in study.columns.iter().zip(&point.estimates) {
        row.insert(name.clone(), estimate.mean().into());
        row.insert(format!("{name}_ci95"), estimate.ci95().into());
    }
    row.insert("error".into(), point.error.clone().into());
    row
}

/// The document of `sweep --json`, written a point at a time.
pub struct SweepJson<W: Write> {
    out: W,
    separator: &'static str,
}

impl<W: Write> SweepJson<W> {
    pub fn start(mut out: W, study: &Study, runs_missing: usize) -> io::Result<Self> {
        let keys: Vec<String> = study.grid.labels(0).into_iter().map(|(key, _)| key).collect();
        let head = json!({
            "format": FORMAT, "version": VERSION, "varied": keys, "figure": study.columns[study.figure],
            "complete": runs_missing == 0, "runs_missing": runs_missing,
        });
        out.write_all(b"{\n")?;
        for (name, value) in head.as_object().into_iter().flatten() {
            writeln!(out, "  \"{name}\": {value},")?;
        }
        out.write_all(b"  \"points\": [")?;
        Ok(Self { out, separator: "" })
    }

    pub fn add(&mut self, study: &Study, point: &Point) -> io::Result<()> {
        let mut summary = sweep_summary_row(study, point);
        summary.insert("version".into(), point.versions.join("|").into());
        write!(self.out, "{}\n    ", std::mem::replace(&mut self.separator, ","))?;
        Ok(serde_json::to_writer(&mut self.out, &summary)?)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.out.write_all(b"\n  ]\n}\n")
    }
}
