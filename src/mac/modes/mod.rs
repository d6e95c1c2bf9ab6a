//! The link modes EMLSR, NSTR and MLSR.
//!
//! A mode acts in three ways: it bars a station's streams from some links, it sets terms for an exchange, and it
//! blinds the station's radios. The medium reports what happens, and is told of blindness through `sight_changes`.

mod device;

use std::cmp::Reverse;

use priority_queue::PriorityQueue;

use self::device::{Device, Holder, set_of};
pub use self::device::{Sight, Terms};
use super::MacLayer;
use crate::phy::ChannelTiming;
use crate::random::{Lot, Seed};
use crate::scenario::{Assignment, Mode, Scenario, Station};
use crate::units::{ChannelId, Direction, StationId, Time};

#[derive(Default)]
pub struct Modes {
    /// The engine passes these on to the media, in order.
    pub sight_changes: Vec<(StationId, ChannelId, Sight)>,
    /// For each station; `None` under STR.
    devices: Vec<Option<Device>>,
    /// For each station, its place in the order in which MLSR stations take their first links.
    ranks: Vec<u64>,
    /// For each contender, the station among `devices` for which it holds the medium.
    partners: Vec<Option<StationId>>,
    deadlines: PriorityQueue<StationId, Reverse<(Time, StationId)>>,
    /// The channels that any of `devices` has.
    channels: u64,
}

pub fn first_link_rank(seed: Seed, station: &Station) -> u64 {
    Lot::new(seed, &["first link", &station.device.name]).at(Time::ZERO)
}

impl Modes {
    pub(super) fn new(scenario: &Scenario, seed: Seed, timings: &[ChannelTiming], contenders: usize) -> Self {
        let channels_of = |station: &Station| (station.mode != Mode::Str).then(|| set_of(&station.device.channels));
        let downlink_access = |station: &Station| {
            let flows = station.flows.iter().filter(|flow| flow.direction == Direction::Downlink);
            let accesses = flows.map(|flow| scenario.mac.categories[flow.category as usize]);
            let timings = || station.device.channels.iter().map(|channel| &timings[channel.0]);
            let spans =
                accesses.flat_map(|access| timings().map(move |timing| timing.aifs(access.aifsn + access.cw_min)));
            spans.max().unwrap_or_default()
        };
        let device =
            |station: &Station| Some(Device::new(station.mode, channels_of(station)?, downlink_access(station)));
        Self {
            ranks: scenario.stations.iter().map(|station| first_link_rank(seed, station)).collect(),
            devices: scenario.stations.iter().map(device).collect(),
            partners: vec![None; contenders],
            channels: scenario.stations.iter().filter_map(channels_of).fold(0, |all, set| all | set),
            ..Self::default()
        }
    }

    pub fn are_used(&self) -> bool {
        self.channels != 0
    }

    pub fn are_used_on(&self, channel: ChannelId) -> bool {
        self.channels >> channel.0 & 1 == 1
    }

    /// MLSR stations that join an AP together, with the same links, begin on those in turn. Call before they associate.
    pub fn spread_newcomers(&mut self, assignment: &Assignment) {
        let mut newcomers = Vec::new();
        for ((device, association), rank) in self.devices.iter_mut().zip(assignment).zip(&self.ranks) {
            let device = device.as_mut().filter(|device| device.is_untuned());
            let association = association.as_ref().filter(|links| !links.channels.is_empty());
            newcomers
                .extend(device.zip(association).map(|(device, links)| ((links.ap, &links.channels), rank, device)));
        }
        newcomers.sort_by_key(|&(links, rank, _)| (links, rank));
        for alike in newcomers.chunk_by_mut(|one, other| one.0 == other.0) {
            for (turn, ((_, channels), _, device)) in alike.iter_mut().enumerate() {
                device.begin_on(channels[turn % channels.len()]);
            }
        }
    }

    /// When [`MacLayer::meet_mode_deadline`] is next due.
    pub fn next_deadline(&self) -> Time {
        self.deadlines.peek().map_or(Time::NEVER, |(_, due)| due.0.0)
    }
}

impl MacLayer {
    fn holder(&self, contender: usize, stream: usize) -> Holder {
        Holder { contender, channel: self.contenders[contender].channel, direction: self.streams[stream].direction }
    }

    #[inline]
    pub(super) fn terms(&self, contender: usize, stream: usize, now: Time) -> Terms {
        if !self.modes.are_used() {
            return Terms::default();
        }
        let device = self.modes.devices[self.streams[stream].station.0].as_ref();
        device.map_or_else(Terms::default, |device| device.terms(self.holder(contender, stream), now))
    }

    /// Nothing of the stream fits beside the exchange that its station has on another link.
    #[cold]
    pub(super) fn refuse_join(&mut self, contender: usize, stream: usize, now: Time) {
        let channel = self.contenders[contender].channel;
        self.update_device(self.streams[stream].station, now, |device| device.refuse_join(channel));
    }

    pub(super) fn assign_device(&mut self, station: StationId, now: Time) {
        if self.modes.devices[station.0].is_some() {
            let channels = self.association(station).map(|links| links.channels.clone()).unwrap_or_default();
            self.update_device(station, now, |device| device.assign(&channels));
        }
    }

    /// The contender's exchange goes on the air.
    pub fn engage(&mut self, contender: usize) {
        let exchange = &self.contenders[contender].exchange;
        let (now, station) = (exchange.start, self.streams[exchange.stream].station);
        let (holder, data_end) = (self.holder(contender, exchange.stream), now + exchange.data);
        let data_end = (!exchange.has_rts && !exchange.is_request()).then_some(data_end);
        if self.modes.partners[contender] != Some(station) {
            self.disengage(contender, now);
        }
        self.modes.partners[contender] = Some(station);
        self.update_device(station, now, |device| device.engage(holder, data_end));
    }

    /// The contender gives up the medium.
    pub fn disengage(&mut self, contender: usize, now: Time) {
        if let Some(station) = self.modes.partners[contender].take() {
            let mut streams = self.streams[self.station_streams[station.0].clone()].iter();
            let has_uplink = streams.any(|it| it.direction == Direction::Uplink && it.usable != 0 && it.has_traffic());
            let channel = self.contenders[contender].channel;
            self.update_device(station, now, |device| device.disengage(contender, channel, has_uplink, now));
        }
    }

    /// The contender's exchange was acknowledged.
    pub fn note_success(&mut self, contender: usize, now: Time) {
        if let Some(station) = self.modes.partners[contender] {
            self.update_device(station, now, Device::succeed);
        }
    }

    /// A station turns to sending a frame that lasts from `start` to `end`.
    pub fn note_sending(&mut self, station: StationId, (start, end): (Time, Time), now: Time) {
        self.update_device(station, now, |device| device.send(start, end));
    }

    /// A station that was recovering has decoded a frame. Any bar lifts once the instant's other frames have ended.
    pub fn synchronise(&mut self, station: StationId, channel: ChannelId, now: Time) {
        if let Some(device) = &mut self.modes.devices[station.0] {
            device.synchronise(channel);
            self.modes.deadlines.push(station, Reverse((now, station)));
        }
    }

    pub fn meet_mode_deadline(&mut self, now: Time) {
        if let Some((&station, _)) = self.modes.deadlines.peek() {
            self.update_device(station, now, |_| ());
        }
    }

    /// Applies `event` unless the station is STR, and brings its streams, sight and deadline in line.
    fn update_device(&mut self, station: StationId, now: Time, event: impl FnOnce(&mut Device)) {
        let Modes { devices, sight_changes, deadlines, .. } = &mut self.modes;
        let Some(device) = &mut devices[station.0] else { return };
        event(device);
        let streams = self.station_streams[station.0].clone();
        let has_traffic = self.streams[streams.clone()].iter().any(|stream| stream.usable != 0 && stream.has_traffic());
        device.advance(now, has_traffic, |channel, sight| sight_changes.push((station, channel, sight)));
        deadlines.push(station, Reverse((device.deadline(now), station)));
        for stream in &mut self.streams[streams.clone()] {
            stream.barred = !device.open(stream.direction, now);
        }
        let away_from = device.away_from();
        for id in streams {
            self.lose_links(id, away_from, now);
            self.refresh(id, now);
        }
    }
}
