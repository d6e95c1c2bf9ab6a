//! The table, JSON and CSV of `validate`.

use std::io::{self, Write};

use serde_json::json;

use super::CsvWriter;
use super::json::versioned;
use super::rows::{Row, plain_row};
use super::table::{ABSENT, Table, counted};
use crate::studies::validation::{Check, Metric, SEED, Validation};

pub fn validation_json(validation: &Validation) -> String {
    versioned(json!({
        "seed": SEED,
        "ns3_version": validation.ns3_version,
        "misses": validation.misses().count(),
        "new_misses": validation.new_misses().count(),
        "not_run": validation.not_run,
        "without_figures": validation.without_figures,
        "checks": validation.checks.iter().map(row).collect::<Vec<_>>(),
    }))
}

pub fn write_validation_csv(out: impl Write, validation: &Validation) -> io::Result<()> {
    let mut writer = CsvWriter::new(out, SEED);
    validation.checks.iter().try_for_each(|check| writer.write(&row(check)))?;
    writer.finish()?.flush()
}

fn row(check: &Check) -> Row {
    plain_row([
        ("case", json!(check.case)),
        ("reference", json!(check.reference.name())),
        ("metric", json!(check.target.metric.to_string())),
        ("ours", json!(check.ours)),
        ("theirs", json!(check.target.theirs)),
        ("theirs_standard_error", json!(check.target.standard_error)),
        ("gap", json!(check.gap())),
        ("tolerance", json!(check.target.tolerance)),
        ("holds", json!(check.holds())),
        ("known_cause", json!(check.known_cause())),
    ])
}

/// Every check, then the worst of each kind, then the verdict.
pub fn validation_text(validation: &Validation) -> String {
    let checks: Vec<&Check> = validation.checks.iter().collect();
    let mut lines = table(&checks);
    let worst = worst_of_each_kind(&checks);
    if worst.len() < checks.len() {
        lines.push("\nThe gap that is the largest share of its tolerance, for each reference and metric:".into());
        lines.extend(table(&worst));
    }
    lines.push(String::new());
    for check in &checks {
        let line = |cause| format!("Known miss, {} {}: {cause}", check.case, check.target.metric);
        lines.extend(check.known_cause().map(line));
    }
    if !validation.not_run.is_empty() {
        lines.push(format!("Not run, because no such case is built in: {}.", validation.not_run.join(", ")));
    }
    if !validation.without_figures.is_empty() {
        lines.push(format!("Not run, because the file has no figures: {}.", validation.without_figures.join(", ")));
    }
    let cases = checks.chunk_by(|one, other| one.case == other.case).count();
    let held = checks.len() - validation.misses().count();
    lines.push(format!("{held} of {} hold, in {}.\n", counted(checks.len(), "check"), counted(cases, "case")));
    lines.join("\n")
}

fn worst_of_each_kind<'a>(checks: &[&'a Check]) -> Vec<&'a Check> {
    let kind = |check: &Check| (check.reference.name(), std::mem::discriminant(&check.target.metric));
    let badness = |check: &Check| check.share_of_tolerance().map_or(f64::INFINITY, f64::abs);
    let mut worst: Vec<&Check> = Vec::new();
    for &check in checks {
        match worst.iter_mut().find(|other| kind(other) == kind(check)) {
            Some(other) if badness(check) > badness(other) => *other = check,
            Some(_) => {}
            None => worst.push(check),
        }
    }
    worst
}

fn table(checks: &[&Check]) -> Vec<String> {
    let column = |cell: fn(&Check) -> String| checks.iter().map(move |check| cell(check));
    Table::default()
        .labels("Case", column(|check| check.case.clone()))
        .labels("Against", column(|check| check.reference.name().into()))
        .labels("Metric", column(|check| check.target.metric.to_string()))
        .numbers("Ours", column(|check| check.ours.map_or(ABSENT.into(), |ours| figure(check, ours))))
        .numbers("Theirs", column(|check| figure(check, check.target.theirs)))
        .numbers("Gap", column(|check| check.gap().map_or(ABSENT.into(), |gap| difference(check, gap, "+"))))
        .numbers("Tolerance", column(|check| difference(check, check.target.tolerance, "")))
        .labels("", column(|check| if check.holds() { "ok" } else { "MISS" }.into()))
        .lines()
}

fn figure(check: &Check, value: f64) -> String {
    let decimals = match check.target.metric {
        Metric::Throughput | Metric::UplinkThroughput | Metric::GroupThroughput(_) => 3,
        Metric::FailureProbability => 4,
        Metric::DelayMean | Metric::DelayP99 => 1,
        Metric::RetryDrops | Metric::UnaccountedPackets => 0,
    };
    format!("{value:.decimals$}")
}

/// A probability or a count differs by an amount, and the rest by a share of their figure.
fn difference(check: &Check, amount: f64, plus: &str) -> String {
    let sign = if amount > 0.0 { plus } else { "" };
    match check.target.theirs {
        theirs if theirs > 0.0 && check.target.metric != Metric::FailureProbability => {
            format!("{sign}{:.2}%", 100.0 * amount / theirs)
        }
        _ => format!("{sign}{}", figure(check, amount)),
    }
}
