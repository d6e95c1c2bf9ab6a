//! Finds a controller that has nothing to choose.

use super::names::channel_set;
use crate::config::section::Section;
use crate::input::error::Fault;
use crate::scenario::{Allocation, Pairing, Scenario, Station};

pub fn warn_if_none(root: &Section, scenario: &Scenario, warnings: &mut Vec<Fault>) {
    let Some(controller) = &scenario.controller else { return };
    let offered: Vec<u64> = scenario.aps.iter().map(|ap| channel_set(&ap.device.channels)).collect();
    // These may leave a radio unused, or give an AP one channel.
    let drops_links = controller.pairing == Pairing::Utility || controller.allocation == Allocation::SingleLink;
    // The stations and the links that each AP is asked for.
    let mut demand = vec![(0, 0); offered.len()];
    let mut has_choice = |station: &Station| {
        let own = channel_set(&station.device.channels);
        let aps = station.pinned_ap.map_or(0..offered.len(), |ap| ap.0..ap.0 + 1);
        let mut aps = aps.filter(|&ap| own & offered[ap] != 0);
        // A station with no AP is the likelier mistake, and has a warning of its own.
        let Some(ap) = aps.next() else { return true };
        let shared = (own & offered[ap]).count_ones() as usize;
        demand[ap] = (demand[ap].0 + 1, demand[ap].1 + shared);
        aps.next().is_some() || shared > if drops_links { 1 } else { station.radios }
    };
    if scenario.stations.iter().any(&mut has_choice) {
        return;
    }
    let exceeds = |asked: usize, most: Option<usize>| most.is_some_and(|most| asked > most);
    let mut aps = scenario.aps.iter().zip(demand);
    if !aps.any(|(ap, (stations, links))| exceeds(stations, ap.max_stations) || exceeds(links, ap.max_links)) {
        let message = "has nothing to choose: each station has one AP to join, and a radio for each of its channels";
        warnings.push(root.fault("controller", message));
    }
}
