//! An assignment in the scenario's own names, and its check.

use std::collections::{BTreeMap, HashMap};

use crate::controller::Breach;
use crate::input::no_such;
use crate::scenario::{self, Association, Scenario};
use crate::simulation::Simulation;
use crate::units::{ApId, ChannelId, StationId};

/// Each station's AP and channels, by name. A station that it does not name is not served.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Assignment(BTreeMap<String, (String, Vec<String>)>);

impl Assignment {
    /// An assignment that serves nobody.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a station an AP and a link on each of `channels`, in the place of what it had.
    pub fn assign(&mut self, station: &str, ap: &str, channels: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut channels: Vec<_> = channels.into_iter().map(|channel| channel.as_ref().to_owned()).collect();
        channels.sort_unstable();
        self.0.insert(station.to_owned(), (ap.to_owned(), channels));
    }

    /// Leaves a station unserved.
    pub fn unassign(&mut self, station: &str) {
        self.0.remove(station);
    }

    /// `None` if the station is not served.
    pub fn ap(&self, station: &str) -> Option<&str> {
        self.0.get(station).map(|(ap, _)| ap.as_str())
    }

    /// The channels of a station's links, in order of name.
    pub fn channels(&self, station: &str) -> impl Iterator<Item = &str> {
        self.0.get(station).into_iter().flat_map(|(_, channels)| channels).map(String::as_str)
    }

    pub(super) fn named(scenario: &Scenario, assignment: &scenario::Assignment) -> Self {
        let mut named = Self::new();
        for (station, association) in scenario.stations.iter().zip(assignment) {
            let Some(Association { ap, channels }) = association else { continue };
            let channels = channels.iter().map(|channel| &scenario.channels[channel.0].name);
            named.assign(&station.device.name, &scenario.aps[ap.0].device.name, channels);
        }
        named
    }

    /// The engine's form, or the first rule that it breaks.
    pub(super) fn checked(&self, simulation: &Simulation) -> Result<scenario::Assignment, String> {
        let scenario = simulation.scenario();
        let stations = finder("station", scenario.stations.iter().map(|station| station.device.name.as_str()));
        let aps = finder("AP", scenario.aps.iter().map(|ap| ap.device.name.as_str()));
        let channels = finder("channel", scenario.channels.iter().map(|channel| channel.name.as_str()));
        let mut assignment = vec![None; scenario.stations.len()];
        for (name, (ap, names)) in &self.0 {
            let station = stations(name)?;
            let mut links = names.iter().map(|name| channels(name).map(ChannelId)).collect::<Result<Vec<_>, _>>()?;
            if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(format!("\"{name}\" has the channel \"{}\" twice", pair[0]));
            }
            if links.is_empty() {
                return Err(format!("\"{name}\" has an AP and no channel; give it one, or leave it out"));
            }
            links.sort_unstable();
            assignment[station] = Some(Association { ap: ApId(aps(ap)?), channels: links });
        }
        let verdict = simulation.with_situation(|situation| situation.check(&assignment));
        verdict.map(|()| assignment).map_err(|breach| describe(scenario, breach))
    }
}

fn finder<'a>(what: &str, names: impl Iterator<Item = &'a str> + Clone) -> impl Fn(&str) -> Result<usize, String> {
    let places: HashMap<_, _> = names.clone().zip(0..).collect();
    move |name| places.get(name).copied().ok_or_else(|| no_such(what, name, names.clone()))
}

fn describe(scenario: &Scenario, breach: Breach) -> String {
    let of_station = |station: StationId| &scenario.stations[station.0].device.name;
    let of_ap = |ap: ApId| &scenario.aps[ap.0].device.name;
    match breach {
        Breach::NoLink(station, ap, channel) => {
            let channel = &scenario.channels[channel.0].name;
            format!("\"{}\" has no link to \"{}\" on \"{channel}\"", of_station(station), of_ap(ap))
        }
        Breach::Pin(station, ap) => format!("\"{}\" is pinned to \"{}\"", of_station(station), of_ap(ap)),
        Breach::Radios { station, most } => {
            format!("\"{}\" has more channels than its radios, {most}", of_station(station))
        }
        Breach::Stations { ap, most } => format!("\"{}\" has more stations than its max_stations, {most}", of_ap(ap)),
        Breach::Links { ap, most } => format!("\"{}\" has more links than its max_links, {most}", of_ap(ap)),
    }
}
