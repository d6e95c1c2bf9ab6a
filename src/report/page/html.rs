//! One page that needs no network and no script.

use super::figure::Figure;
use crate::report::table::Style::{Milliseconds, Rate, Ratio};
use crate::report::table::Table;
use crate::report::{VERSION, summary};
use crate::simulation::Results;

const STYLE: &str = include_str!("style.css");
/// Forbids scripts and every request, as a second guard behind the escaping.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";
const LONGEST_SCENARIO_BYTES: usize = 20_000;

/// `title` names the run, as its scenario's file does.
pub fn report_html<'a>(title: &str, results: &Results, figures: impl Iterator<Item = &'a Figure>) -> String {
    let name = element("h1", title);
    let heading: String = summary::heading(&results.scenario).iter().map(|line| element("p", line)).collect();
    let fact = |(label, text): &(&str, String)| format!("<tr>{}{}</tr>\n", element("th", label), element("td", text));
    let facts: String = summary::network_facts(results).iter().map(fact).collect();
    let figure = |Figure { chart, caption }: &Figure| {
        format!("<figure>\n{}{}</figure>\n", chart.svg(), element("figcaption", caption))
    };
    let figures: String = figures.map(figure).collect();
    let (tiles, channels, scenario) = (tiles(results), table_rows(&summary::channel_table(results)), scenario(results));
    let body = format!(
        r#"<header>{name}{heading}</header>
<div class="tiles">{tiles}</div>
<table>
{facts}</table>
<div class="numbers"><table>
{channels}</table></div>
<h2>Figures</h2>
{figures}<h2>Scenario</h2>
{scenario}
<footer>Made by mlosim {VERSION}. The folder plots has each figure as SVG and PNG.</footer>"#
    );
    document(title, &body)
}

/// A whole page around `body`, which is HTML.
pub fn document(title: &str, body: &str) -> String {
    let title = escaped(title);
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>{title} - mlosim</title>
<style>
{STYLE}</style>
</head>
<body>
{body}
</body>
</html>
"#
    )
}

fn tiles(results: &Results) -> String {
    let network = &results.combined.network;
    let delay = match (network.value("offered_mbps"), network.value("delay_p99_us")) {
        (Some(_), Some(_)) => ("Delay, p99 (ms)", Milliseconds, "delay_p99_us"),
        _ => ("Access delay, p99 (ms)", Milliseconds, "access_delay_p99_us"),
    };
    let tiles = [
        ("Throughput (Mb/s)", Rate, "throughput_mbps"),
        ("Failure probability", Ratio, "failure_probability"),
        ("Exchanges failed", Ratio, "exchange_failure_probability"),
        ("Jain's index", Ratio, "jain_index"),
        delay,
    ];
    let tile = tiles.map(|(label, style, name)| {
        format!("<div>{}{}</div>", element("span", label), element("b", &style.estimate(network, name)))
    });
    tile.concat()
}

pub fn table_rows(table: &Table) -> String {
    let row = |(index, cells): (usize, Vec<&str>)| {
        let tag = if index == 0 { "th" } else { "td" };
        format!("<tr>{}</tr>\n", cells.iter().map(|cell| element(tag, cell.trim())).collect::<String>())
    };
    table.rows().enumerate().map(row).collect()
}

fn scenario(results: &Results) -> String {
    match results.scenario.resolved_toml() {
        toml if toml.len() > LONGEST_SCENARIO_BYTES => {
            element("p", "See scenario.toml, which is too long to show here.")
        }
        toml => format!("<details><summary>With every default filled in</summary>{}</details>", element("pre", &toml)),
    }
}

pub fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", escaped(text))
}

/// For the content of an element. No user's text goes into an attribute.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
