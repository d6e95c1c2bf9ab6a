//! The paper's claims beside our figures.

use serde_json::json;

use crate::report::rows::{Row, plain_row};
use crate::report::table::{ABSENT, Table};
use crate::studies::paper::{Claim, Figure, Finding, Measured, Unit, Verdict};

pub(super) const RULE: &str =
    "A claim is reproduced if our whole 95% interval lies in the accepted range, and not if none of it does.";

fn findings(figure: &Figure) -> impl Iterator<Item = (&Claim, &Finding)> {
    figure.claims.iter().flat_map(|claim| claim.findings.iter().map(move |finding| (claim, finding)))
}

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Reproduced => "reproduced",
        Verdict::NotReproduced => "not reproduced",
        Verdict::Inconclusive => "inconclusive",
    }
}

/// The unit's name in CSV and JSON, its decimals, and what follows a number.
fn style(unit: Unit) -> (&'static str, usize, &'static str) {
    match unit {
        Unit::Percent => ("percent", 1, "%"),
        Unit::Ratio => ("ratio", 3, ""),
        Unit::Count => ("count", 0, ""),
        Unit::Mbps => ("mbps", 2, " Mb/s"),
    }
}

fn ours(unit: Unit, ours: Measured) -> String {
    let (_, decimals, suffix) = style(unit);
    let decimals = if ours.value.abs() >= 100.0 { 0 } else { decimals };
    let interval = ours.interval.map(|[low, high]| format!(" ({low:.decimals$} to {high:.decimals$})"));
    format!("{:.decimals$}{suffix}{}", ours.value, interval.unwrap_or_default())
}

fn accepted(claim: &Claim) -> Option<String> {
    let (range, suffix) = (claim.accepted.as_ref()?, style(claim.unit).2);
    let [low, high] = [range.start(), range.end()].map(|end| (end * 100.0).round() / 100.0);
    Some(if high.is_finite() { format!("{low} to {high}{suffix}") } else { format!("{low}{suffix} or more") })
}

pub(super) fn heading(figure: &Figure) -> String {
    let subject = match figure.number {
        5 => "packet error rate",
        6 => "throughput against arrival rate",
        7 => "four policies against SNR",
        8 => "the network",
        9 => "fairness ratio by iteration",
        10 => "rate by iteration",
        _ => "joint against two-step",
    };
    let trials = if figure.trials > 1 { format!(" (up to {} trials)", figure.trials) } else { String::new() };
    format!("Fig. {}: {subject}{trials}", figure.number)
}

/// A claim's own cells stand only beside its first finding.
pub(super) fn table(figure: &Figure) -> Table {
    let once = |cell: fn(&Claim) -> Option<String>| {
        figure.claims.iter().flat_map(move |claim| {
            let blanks = std::iter::repeat_n(String::new(), claim.findings.len() - 1);
            std::iter::once(cell(claim).unwrap_or(ABSENT.into())).chain(blanks)
        })
    };
    let each = |cell: fn(&Claim, &Finding) -> Option<String>| {
        findings(figure).map(move |(claim, finding)| cell(claim, finding).unwrap_or(ABSENT.into()))
    };
    Table::default()
        .labels("Claim", once(|claim| Some(claim.statement.clone())))
        .labels("Paper", once(|claim| claim.paper.clone()))
        .labels("Accepted", once(accepted))
        .labels("Setting", each(|_, finding| Some(finding.setting.clone()).filter(|it| !it.is_empty())))
        .labels("Ours (95% interval)", each(|claim, finding| Some(ours(claim.unit, finding.ours?))))
        .labels("Verdict", each(|claim, finding| Some(word(claim.verdict(finding)?).into())))
}

pub(super) fn tally(figures: &[Figure]) -> String {
    let verdicts = || figures.iter().flat_map(findings).filter_map(|(claim, finding)| claim.verdict(finding));
    let count = |verdict| format!("{} {}", verdicts().filter(|&it| it == verdict).count(), word(verdict));
    format!("Verdicts: {}.", [Verdict::Reproduced, Verdict::NotReproduced, Verdict::Inconclusive].map(count).join(", "))
}

pub fn text(figures: &[Figure]) -> String {
    let mut lines = Vec::new();
    for figure in figures {
        lines.push(heading(figure));
        lines.extend(table(figure).lines());
        if figure.claims.is_empty() {
            lines.push("The paper makes no claim here.".into());
        }
        lines.push(String::new());
    }
    lines.extend([tally(figures), RULE.into()]);
    lines.join("\n") + "\n"
}

/// A row for each claim and setting.
pub fn claim_rows(figures: &[Figure]) -> Vec<Row> {
    let row = |figure: &Figure, claim: &Claim, finding: &Finding| {
        let interval = finding.ours.and_then(|ours| ours.interval);
        let cells = [
            ("figure", json!(figure.number)),
            ("claim", json!(claim.statement)),
            ("paper", json!(claim.paper)),
            ("unit", json!(style(claim.unit).0)),
            ("accepted_low", json!(claim.accepted.as_ref().map(|range| range.start()))),
            ("accepted_high", json!(claim.accepted.as_ref().map(|range| range.end()))),
            ("setting", json!(finding.setting)),
            ("ours", json!(finding.ours.map(|ours| ours.value))),
            ("ours_low", json!(interval.map(|ends| ends[0]))),
            ("ours_high", json!(interval.map(|ends| ends[1]))),
            ("verdict", json!(claim.verdict(finding).map(word))),
        ];
        plain_row(cells)
    };
    figures.iter().flat_map(|it| findings(it).map(move |(claim, finding)| row(it, claim, finding))).collect()
}
