//! A plan as tables and as JSON.

use super::json::versioned;
use super::table::{ABSENT, Style, Table, paragraphs};
use crate::input::excerpt;
use crate::studies::plan::{Change, Place, Plan, StationPlan};

pub fn json(plan: &Plan) -> String {
    versioned(plan)
}

pub fn text(plan: &Plan) -> String {
    let aps = Table::default()
        .labels("AP", plan.aps.iter().map(|ap| excerpt(&ap.name)))
        .numbers("Stations", plan.aps.iter().map(|ap| ap.stations.to_string()))
        .numbers("Links", plan.aps.iter().map(|ap| ap.links.to_string()));
    let channels = Table::default()
        .labels("Channel", plan.channels.iter().map(|channel| excerpt(&channel.name)))
        .numbers("Links", plan.channels.iter().map(|channel| channel.links.to_string()));
    let stations = Table::default()
        .labels("Station", plan.stations.iter().map(|station| excerpt(&station.name)))
        .labels("AP", plan.stations.iter().map(|it| it.place.ap.as_deref().map_or("unserved".into(), excerpt)))
        .labels("Neighbour report, best first", plan.stations.iter().map(neighbours));
    let mut blocks = vec![heading(plan), aps.lines(), channels.lines(), stations.lines()];
    blocks.extend(plan.changes.as_deref().map(changes));
    paragraphs(blocks)
}

fn heading(plan: &Plan) -> Vec<String> {
    let (links, objective) = match plan.allocation {
        Some(allocation) => (format!("{allocation} allocation"), "the pairs' mean rates"),
        None => ("links".to_owned(), "the chosen links' rates"),
    };
    let (stations, unserved) = (plan.stations.len(), plan.unserved.len());
    let present = plan.present_objective_mbps.map(|mbps| format!(" (at present {})", Style::Rate.number(mbps)));
    let mut lines = vec![
        format!("Plan: {} pairing and {links}; {} of {stations} stations served", plan.pairing, stations - unserved),
        format!("Sum of {objective}: {} Mb/s{}", Style::Rate.number(plan.objective_mbps), present.unwrap_or_default()),
    ];
    lines.extend(plan.gap.map(|gap| match gap > 0.0 {
        true => format!("Gap: at most {:.2}% below the optimum", (gap * 1e4).ceil() / 100.0),
        false => "Gap: none, this is an optimum".to_owned(),
    }));
    lines
}

fn neighbours(station: &StationPlan) -> String {
    let entries = station.neighbor_report.iter().map(|entry| {
        let bssid = entry.bssid.as_ref().map_or(String::new(), |bssid| format!("{bssid} on "));
        let numbers = entry.operating_class.zip(entry.channel_number);
        let numbers = numbers.map_or(String::new(), |(class, number)| format!("class {class}, channel {number}, "));
        format!("{bssid}{} ({numbers}{} Mb/s)", excerpt(&entry.channel), Style::Rate.number(entry.rate_mbps))
    });
    if station.place.ap.is_some() { entries.collect::<Vec<_>>().join(", ") } else { ABSENT.into() }
}

fn changes(changes: &[Change]) -> Vec<String> {
    if changes.is_empty() {
        return vec!["Nothing changes from the present assignment.".into()];
    }
    let place = |Place { ap, channels }: &Place| match ap {
        None => ABSENT.into(),
        Some(ap) if channels.is_empty() => excerpt(ap),
        Some(ap) => format!("{} on {}", excerpt(ap), excerpt(&channels.join(", "))),
    };
    Table::default()
        .labels("Change", changes.iter().map(|change| change.kind.to_owned()))
        .labels("Station", changes.iter().map(|change| excerpt(&change.station)))
        .labels("From", changes.iter().map(|change| place(&change.from)))
        .labels("To", changes.iter().map(|change| place(&change.to)))
        .lines()
}
