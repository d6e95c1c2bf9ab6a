//! `[[changes]]`: each is the document so far with some values set anew, resolved like the first.

use std::collections::HashSet;

use crate::config::overrides;
use crate::config::section::Section;
use crate::input::document::{Item, Table, Value, join_path, split_path};
use crate::input::error::{Fault, Place, excerpt};
use crate::scenario::{Change, PathModel, Scenario, limits};
use crate::units::Time;

struct Entry {
    at: Time,
    place: Place,
    /// Each value with the names along its path.
    settings: Vec<(Vec<String>, Item)>,
}

/// `network` resolves all of a document but its changes.
pub fn resolve(
    document: &mut Table,
    first: &Scenario,
    network: fn(&mut Table, &mut Vec<Fault>) -> Result<Scenario, Fault>,
    warnings: &mut Vec<Fault>,
) -> Result<Vec<Change>, Fault> {
    let mut root = Section::root(document);
    let mut entries: Vec<Entry> = root.tables("changes").iter_mut().map(entry).collect::<Result<_, _>>()?;
    if entries.is_empty() {
        return Ok(Vec::new());
    }
    let most = (limits::COPIED_ENTRIES / size(first)).clamp(1, limits::CHANGES);
    if entries.len() > most {
        let message = format!("a network of this size may have at most {most} changes, not {}", entries.len());
        return Err(root.fault("changes", message));
    }
    entries.sort_by_key(|entry| entry.at);

    let mut current = document.clone();
    current.remove("changes");
    let mut changes = Vec::new();
    for Entry { at, place, settings } in entries {
        for (names, item) in &settings {
            overrides::change(&mut current, names, item)?;
            check_coverage_stays(first, names, item)?;
        }
        let mut repeated = Vec::new();
        let scenario = network(&mut current, &mut repeated)?;
        warnings.extend(repeated.into_iter().filter(Fault::is_of_change));
        if at < first.run.duration {
            changes.push(Change { at, scenario });
        } else {
            warnings.push(place.fault(format!("never happens: the run ends at {} s", first.run.duration.as_s())));
        }
    }
    Ok(changes)
}

/// Roughly how many entries a copy of the network holds.
fn size(scenario: &Scenario) -> usize {
    let flows = scenario.stations.iter().map(|station| station.flows.len());
    let linked = scenario.links.iter().map(|link| link.aps.len() + link.stations.len());
    let hidden = scenario.propagation.hidden.iter().flatten().map(Vec::len);
    scenario.channels.len() + scenario.nodes().count() + flows.chain(linked).chain(hidden).sum::<usize>()
}

fn entry(change: &mut Section) -> Result<Entry, Fault> {
    let at = change.optional_number("at_s").map(Time::from_s).ok_or_else(|| change.missing("at_s"))?;
    let set_path = change.place("set").path;
    let mut settings = Vec::new();
    if let Some(Value::Table(set)) = change.get("set") {
        for (path, item) in &set.0 {
            let not_a_path = || format!("\"{}\" is not a dotted path such as \"phy.mcs\"", excerpt(path));
            let names = split_path(path).ok_or_else(|| Place::new(&item.origin, &set_path).fault(not_a_path()))?;
            flatten(names, item, &mut settings);
        }
    }
    if settings.is_empty() {
        return Err(change.missing("set"));
    }
    // One entry for each path, the last, so that the resolved document means the same however it is written.
    let mut seen = HashSet::new();
    settings.reverse();
    settings.retain(|(names, _)| seen.insert(names.clone()));
    settings.reverse();
    let flat = settings.iter().map(|(names, item)| (join_path(names), item.clone()));
    change.restate("set", Value::Table(Table(flat.collect())));
    Ok(Entry { at, place: change.place("at_s"), settings })
}

/// Without quotes, TOML reads `phy.mcs = 9` as a table within a table.
fn flatten(names: Vec<String>, item: &Item, settings: &mut Vec<(Vec<String>, Item)>) {
    match &item.value {
        Value::Table(table) if !table.0.is_empty() => {
            for (name, inner) in &table.0 {
                flatten([&names[..], std::slice::from_ref(name)].concat(), inner, settings);
            }
        }
        _ => settings.push((names, item.clone())),
    }
}

/// With path loss an SNR decides who hears whom, and that is fixed for a run.
fn check_coverage_stays(first: &Scenario, names: &[String], item: &Item) -> Result<(), Fault> {
    let uniform = matches!(first.propagation.model, PathModel::Uniform { .. });
    if !uniform && names.last().is_some_and(|name| name == "snr_db") {
        let message = "can change during a run only when propagation.model is \"uniform\"; change per instead";
        return Err(Place::new(&item.origin, join_path(names)).fault(message));
    }
    Ok(())
}
