//! Settings between particular devices: `[[links]]` and hidden pairs.

use std::ops::Range;

use super::names::{self, Names, Role, channel_set};
use crate::config::section::Section;
use crate::input::document::Value;
use crate::input::error::{Fault, Place};
use crate::scenario::{LinkOverride, Scenario, limits};
use crate::units::{ApId, Db, Node, StationId};

fn too_many() -> String {
    format!("the entries name more than {} devices in all, with groups expanded", limits::NAMED_DEVICES)
}

pub fn overrides(root: &mut Section, scenario: &Scenario, names: &Names) -> Result<Vec<LinkOverride>, Fault> {
    let mut links = Vec::new();
    let mut named = 0;
    for mut link in root.tables("links") {
        let aps = end(&mut link, "ap", Role::Ap, names)?.unwrap_or(0..scenario.aps.len());
        let stations = end(&mut link, "station", Role::Station, names)?.unwrap_or(0..scenario.stations.len());
        named += aps.len() + stations.len();
        if named > limits::NAMED_DEVICES {
            return Err(link.table_fault(too_many()));
        }
        let channel = link.text("channel").map(|name| names::channel(&scenario.channels, name));
        let channel = channel.transpose().map_err(|problem| link.fault("channel", problem))?;
        if !["snr_db", "per", "mcs"].iter().any(|name| link.states(name)) {
            return Err(link.table_fault("sets nothing; give it snr_db, per or mcs"));
        }
        // A sweep may bring a group's count down to zero.
        if stations.is_empty() {
            continue;
        }
        let of_aps = scenario.aps[aps.clone()].iter().fold(0, |set, ap| set | channel_set(&ap.device.channels));
        let shared = channel.map_or(of_aps, |channel| of_aps & channel_set(&[channel]));
        if scenario.stations[stations.clone()].iter().all(|station| channel_set(&station.device.channels) & shared == 0)
        {
            return Err(match channel {
                Some(_) => link.fault("channel", "there is no such link: the AP and the station must both have it"),
                None => link.table_fault("there is no such link: the AP and the station share no channel"),
            });
        }
        links.push(LinkOverride {
            aps: aps.map(ApId).collect(),
            stations: stations.map(StationId).collect(),
            channel,
            snr: link.optional_number("snr_db").map(Db),
            per: link.optional_number("per"),
            mcs: super::mcs::resolve(&mut link),
        });
    }
    Ok(links)
}

fn end(link: &mut Section, key: &str, role: Role, names: &Names) -> Result<Option<Range<usize>>, Fault> {
    let found = link.text(key).map(|name| names.find(name, Some(role)).map(|members| members.indices.clone()));
    found.transpose().map_err(|problem| link.fault(key, problem))
}

pub fn hidden(
    section: &mut Section,
    scenario: &Scenario,
    names: &Names,
    warnings: &mut Vec<Fault>,
) -> Result<Vec<[Vec<Node>; 2]>, Fault> {
    section.default_to("hidden", Value::List(Vec::new()));
    let path = section.place("hidden").path;
    let mut hidden = Vec::new();
    let mut named = 0;
    for pair in section.get("hidden").map_or(&[][..], Value::members) {
        let fault = |message: String| Place::new(&pair.origin, &path).fault(message);
        let side = |index: usize| names.find(pair.value.members()[index].value.text().unwrap_or_default(), None);
        let (one, other) = (side(0).map_err(fault)?, side(1).map_err(fault)?);
        named += one.indices.len() + other.indices.len();
        if named > limits::NAMED_DEVICES {
            return Err(fault(too_many()));
        }
        if one.role == other.role && one.indices.start.max(other.indices.start) < one.indices.end.min(other.indices.end)
        {
            return Err(fault(format!("{} has the same device on both sides; name two apart", pair.value)));
        }
        let (aps, stations) = if one.role == Role::Ap { (one, other) } else { (other, one) };
        if aps.role != stations.role {
            let mut pins = scenario.stations[stations.indices.clone()].iter().filter_map(|station| station.pinned_ap);
            if pins.any(|ap| aps.indices.contains(&ap.0)) {
                warnings.push(fault(format!("{} hides a station from the AP that it is pinned to", pair.value)));
            }
        }
        if !one.indices.is_empty() && !other.indices.is_empty() {
            hidden.push([one.nodes(), other.nodes()]);
        }
    }
    Ok(hidden)
}
