//! The paper's figures as charts, CSV rows, JSON, a table of claims and a page.

mod charts;
mod claims;

use serde_json::{Value, json};

use super::VERSION;
use super::json::versioned;
use super::page::html::{document, element, table_rows};
use super::rows::{Row, Section};
use crate::studies::paper::Figure;
pub use charts::{Plot, plots};
pub use claims::{claim_rows, text};

/// The data behind a figure's plots.
pub fn rows(figure: &Figure) -> Vec<Row> {
    match &figure.network {
        Some(results) => Section::Stations.rows(results).collect(),
        None => figure.rows.iter().filter_map(Value::as_object).cloned().collect(),
    }
}

pub fn json(figures: &[Figure]) -> String {
    let describe = |figure: &Figure| json!({ "figure": figure.number, "scenario": figure.scenario.0, "trials": figure.trials, "points": rows(figure) });
    let (claims, figures): (Vec<_>, Vec<_>) = (claim_rows(figures), figures.iter().map(describe).collect());
    versioned(json!({ "claims": claims, "figures": figures }))
}

pub fn html(figures: &[Figure]) -> String {
    let title = "The paper's figures and claims";
    let source = "Zhang et al., IEEE 802.11be Network Throughput Optimization with Multi-Link Operation and AP \
                  Controller (arXiv 2312.00345).";
    let mut body = format!("<header>{}{}</header>\n", element("h1", title), element("p", source));
    body += &element("p", &format!("{} {}", claims::tally(figures), claims::RULE));
    for figure in figures {
        body += &element("h2", &claims::heading(figure));
        let rows = table_rows(&claims::table(figure));
        body += &format!("<div class=\"claims\"><table>\n{rows}</table></div>\n");
        for Plot { name, chart } in plots(figure) {
            body += &format!("<figure>\n{}{}</figure>\n", chart.svg(), element("figcaption", &name));
        }
        let (name, text) = figure.scenario;
        body += &format!("<details>{}{}</details>\n", element("summary", name), element("pre", text));
    }
    body += &element("footer", &format!("Made by mlosim {VERSION}. This folder has each plot as SVG and PNG."));
    document(title, &body)
}
