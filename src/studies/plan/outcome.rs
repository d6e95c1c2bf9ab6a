//! A plan in the user's own names. The fields are those of the JSON document.

use serde::Serialize;

use crate::config::tables::rates::MeasuredRates;
use crate::controller::RateTable;
use crate::scenario::{Assignment, Association};
use crate::units::{Mbps, StationId};

#[derive(Debug, Serialize)]
pub struct Plan {
    pub pairing: &'static str,
    pub allocation: Option<&'static str>,
    pub objective_mbps: f64,
    pub present_objective_mbps: Option<f64>,
    pub gap: Option<f64>,
    pub timed_out: bool,
    pub aps: Vec<ApLoad>,
    pub channels: Vec<ChannelLoad>,
    pub stations: Vec<StationPlan>,
    pub unserved: Vec<String>,
    /// `None` with no present assignment.
    pub changes: Option<Vec<Change>>,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct ApLoad {
    pub name: String,
    pub stations: usize,
    pub links: usize,
}

#[derive(Debug, Serialize)]
pub struct ChannelLoad {
    pub name: String,
    pub links: usize,
}

#[derive(Debug, Serialize)]
pub struct StationPlan {
    pub name: String,
    #[serde(flatten)]
    pub place: Place,
    /// The recommended links, the most preferred first.
    pub neighbor_report: Vec<Neighbour>,
}

#[derive(Debug, Default, Serialize)]
pub struct Place {
    pub ap: Option<String>,
    pub channels: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct Neighbour {
    pub bssid: Option<String>,
    pub ap: String,
    pub channel: String,
    /// The global class, and the number of the primary 20 MHz.
    pub operating_class: Option<u8>,
    pub channel_number: Option<u32>,
    /// As in the BSS Transition Candidate Preference subelement: 255 is the most preferred, and 0 would exclude.
    pub preference: u8,
    pub rate_mbps: f64,
}

#[derive(Debug, Serialize)]
pub struct Change {
    pub station: String,
    pub kind: &'static str,
    pub from: Place,
    pub to: Place,
}

pub(super) struct Describer<'a> {
    pub table: &'a MeasuredRates,
    pub rates: &'a RateTable,
    pub present: Option<&'a Assignment>,
}

impl Describer<'_> {
    pub fn plan(
        &self,
        pairing: &'static str,
        assignment: &Assignment,
        objective: fn(&RateTable, &Assignment) -> Mbps,
    ) -> Plan {
        let idle = |(name, _): &(String, usize)| ApLoad { name: name.clone(), stations: 0, links: 0 };
        let mut aps: Vec<_> = self.table.aps.written.iter().map(idle).collect();
        let unused = |(name, _): &(String, usize)| ChannelLoad { name: name.clone(), links: 0 };
        let mut channels: Vec<_> = self.table.channels.written.iter().map(unused).collect();
        for association in assignment.iter().flatten() {
            aps[association.ap.0].stations += 1;
            aps[association.ap.0].links += association.channels.len();
            association.channels.iter().for_each(|channel| channels[channel.0].links += 1);
        }
        let station_plan = |(station, entry): (StationId, &Option<Association>)| StationPlan {
            name: self.table.stations.name(station.0).to_owned(),
            place: self.place(entry),
            neighbor_report: entry.as_ref().map_or(Vec::new(), |association| self.neighbours(station, association)),
        };
        let stations: Vec<_> = self.rates.stations().zip(assignment).map(station_plan).collect();
        let unserved = stations.iter().filter(|station| station.place.ap.is_none());
        let complete = self.present.filter(|present| present.iter().flatten().all(|it| !it.channels.is_empty()));
        Plan {
            warnings: Vec::new(),
            pairing,
            allocation: None,
            objective_mbps: objective(self.rates, assignment).0,
            present_objective_mbps: complete.map(|present| objective(self.rates, present).0),
            gap: None,
            timed_out: false,
            aps,
            channels,
            unserved: unserved.map(|station| station.name.clone()).collect(),
            stations,
            changes: self.present.map(|present| self.changes(present, assignment)),
        }
    }

    fn place(&self, entry: &Option<Association>) -> Place {
        entry.as_ref().map_or_else(Place::default, |association| Place {
            ap: Some(self.table.aps.name(association.ap.0).to_owned()),
            channels: association.channels.iter().map(|it| self.table.channels.name(it.0).to_owned()).collect(),
        })
    }

    fn neighbours(&self, station: StationId, association: &Association) -> Vec<Neighbour> {
        let offered = self.rates.between(association.ap, station).iter();
        let mut links: Vec<_> = offered.filter(|link| association.channels.contains(&link.channel)).collect();
        links.sort_by(|a, b| b.rate.0.total_cmp(&a.rate.0));
        let numbered = |channel| self.table.numbers.get(&(association.ap, channel));
        let neighbours = links.into_iter().zip((1..=u8::MAX).rev()).map(|(link, preference)| Neighbour {
            bssid: self.table.bssids.get(&(link.ap, link.channel)).cloned(),
            ap: self.table.aps.name(link.ap.0).to_owned(),
            channel: self.table.channels.name(link.channel.0).to_owned(),
            operating_class: numbered(link.channel).map(|it| it.operating_class),
            channel_number: numbered(link.channel).map(|it| it.number),
            preference,
            rate_mbps: link.rate.0,
        });
        neighbours.collect()
    }

    fn changes(&self, present: &Assignment, next: &Assignment) -> Vec<Change> {
        let changes = present.iter().zip(next).enumerate().filter_map(|(station, (old, new))| {
            let kind = match (old, new) {
                (None, Some(_)) => "join",
                (Some(_), None) => "drop",
                (Some(old), Some(new)) if old.ap != new.ap => "handover",
                (Some(old), Some(new)) if !old.channels.is_empty() && old != new => "channels",
                _ => return None,
            };
            let station = self.table.stations.name(station).to_owned();
            Some(Change { station, kind, from: self.place(old), to: self.place(new) })
        });
        changes.collect()
    }
}
