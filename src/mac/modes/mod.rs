//! The link modes EMLSR, NSTR and MLSR (802.11be 35.3.16 and 35.3.17).
//!
//! A mode acts in three ways: it bars a station's streams from some links, it sets terms for an exchange, and it
//! blinds the station's radios.

mod deadlines;
mod station;

use std::collections::VecDeque;

use self::deadlines::Deadlines;
use self::station::CoupledLinks;
pub use self::station::{Event, Holder, Sight, Terms};
use super::draws::first_link_rank;
use super::ids::EdcafId;
use crate::phy::ChannelTiming;
use crate::random::Seed;
use crate::scenario::{Assignment, Mode, Scenario, Station};
use crate::units::{ChannelId, ChannelSet, Direction, StationId, Time};

pub struct LinkModes {
    /// For each station; `None` under STR.
    stations: Vec<Option<CoupledLinks>>,
    /// The channels that any of those has.
    channels: ChannelSet,
    /// For each station, its place in the order in which MLSR stations take their first links.
    ranks: Vec<u64>,
    /// For each EDCA function, the station for which it holds the medium.
    partners: Vec<Option<StationId>>,
    deadlines: Deadlines,
    /// For the media.
    sight_changes: VecDeque<(StationId, ChannelId, Sight)>,
}

/// What a mode makes of a station's streams for now.
pub struct Bars {
    /// For each direction, the channels on which no exchange may begin.
    pub barred: [ChannelSet; 2],
    /// Those that the station has left.
    pub away_from: ChannelSet,
}

/// How long a station's AP may take to win an idle link.
fn downlink_access(scenario: &Scenario, station: &Station) -> Time {
    let flows = station.flows.iter().filter(|flow| flow.direction == Direction::Downlink);
    let slots = flows.map(|flow| scenario.mac.categories[flow.category as usize]).map(|it| it.aifsn + it.cw_min).max();
    let timings =
        station.device.channels.iter().map(|it| ChannelTiming::new(&scenario.mac, scenario.channels[it.0].band));
    timings.filter_map(|timing| Some(timing.aifs(slots?))).max().unwrap_or_default()
}

impl LinkModes {
    pub fn new(scenario: &Scenario, seed: Seed, edcafs: usize) -> Self {
        let channels_of = |it: &Station| (it.mode != Mode::Str).then(|| ChannelSet::from(&it.device.channels[..]));
        let coupled = |it: &Station| Some(CoupledLinks::new(it.mode, channels_of(it)?, downlink_access(scenario, it)));
        Self {
            stations: scenario.stations.iter().map(coupled).collect(),
            channels: scenario.stations.iter().filter_map(channels_of).fold(ChannelSet::NONE, |all, own| all | own),
            ranks: scenario.stations.iter().map(|station| first_link_rank(seed, station)).collect(),
            partners: vec![None; edcafs],
            deadlines: Deadlines::new(scenario.stations.len()),
            sight_changes: VecDeque::new(),
        }
    }

    /// Those that a station has which is not STR.
    #[inline(always)]
    pub fn channels(&self) -> ChannelSet {
        self.channels
    }

    #[inline(always)]
    pub fn are_used(&self) -> bool {
        !self.channels.is_empty()
    }

    /// MLSR stations that join an AP together, with the same links, begin on those in turn. Call before they associate.
    pub fn spread_newcomers(&mut self, assignment: &Assignment) {
        let mut newcomers = Vec::new();
        for ((station, association), rank) in self.stations.iter_mut().zip(assignment).zip(&self.ranks) {
            let station = station.as_mut().filter(|station| station.is_untuned());
            let association = association.as_ref().filter(|links| !links.channels.is_empty());
            newcomers.extend(station.zip(association).map(|(it, links)| ((links.ap, &links.channels), rank, it)));
        }
        newcomers.sort_by_key(|&(links, rank, _)| (links, rank));
        for alike in newcomers.chunk_by_mut(|one, other| one.0 == other.0) {
            for (turn, ((_, channels), _, station)) in alike.iter_mut().enumerate() {
                station.begin_on(channels[turn % channels.len()]);
            }
        }
    }

    #[inline(always)]
    pub fn terms(&self, station: StationId, holder: Holder, now: Time) -> Terms {
        if !self.are_used() {
            return Terms::default();
        }
        self.stations[station.0].as_ref().map_or_else(Terms::default, |station| station.terms(holder, now))
    }

    /// Notes the station for which an EDCA function holds the medium from now on, and gives the one before.
    pub fn replace_partner(&mut self, edcaf: EdcafId, station: Option<StationId>) -> Option<StationId> {
        std::mem::replace(&mut self.partners[edcaf.0], station)
    }

    /// `None` for an STR station.
    #[inline(always)]
    pub fn handle(
        &mut self,
        id: StationId,
        event: Event,
        has_traffic: impl FnOnce() -> bool,
        now: Time,
    ) -> Option<Bars> {
        let station = self.stations[id.0].as_mut()?;
        station.handle(event, now);
        station.advance(now, has_traffic, |channel, sight| self.sight_changes.push_back((id, channel, sight)));
        self.deadlines.set(id, station.deadline(now));
        Some(Bars { barred: Direction::BOTH.map(|way| !station.open(way, now)), away_from: station.away_from() })
    }

    /// A station that was recovering has decoded a frame. Any bar lifts once the instant's other frames have ended.
    pub fn synchronise(&mut self, id: StationId, channel: ChannelId, now: Time) {
        if let Some(station) = &mut self.stations[id.0] {
            station.synchronise(channel);
            self.deadlines.set(id, now);
        }
    }

    /// When an [`Event::Timer`] is next due, and for whom.
    #[inline(always)]
    pub fn next_deadline(&self) -> (Time, StationId) {
        self.deadlines.first()
    }

    #[inline(always)]
    pub fn has_sight_changes(&self) -> bool {
        !self.sight_changes.is_empty()
    }

    #[inline(always)]
    pub fn next_sight_change(&mut self) -> Option<(StationId, ChannelId, Sight)> {
        self.sight_changes.pop_front()
    }
}
