//! The calendar and the medium.
//!
//! The MAC decides what is sent. Each channel's medium decides when, and who receives it.

mod airtime;
mod arrivals;
mod calendar;
mod countdown;
mod medium;
mod shared;
mod spatial;
#[cfg(test)]
mod tests;
mod trace;
mod unqueued;

use std::cmp::Reverse;

use fearless_simd::Level;
use priority_queue::PriorityQueue;

use self::airtime::Airtime;
use self::arrivals::Arrivals;
use self::calendar::{ChannelCalendar, Moment, Phase};
use self::medium::Medium;
use self::shared::{SharedMedium, obstacle};
use self::spatial::SpatialMedium;
use self::trace::Trace;
use crate::input::InputError;
use crate::mac::{MacLayer, Stage, StreamId};
use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::limits::RADIO_PAIRS;
use crate::scenario::{Assignment, Scenario};
use crate::stats::{ChannelMeasurement, DeadlineCounts, Delays, FrameRecord, Measurements, PacketBalance};
use crate::traffic::Arrival;
use crate::units::{ChannelId, ChannelSet, Node, StationId, Time};

/// One running network.
pub struct Engine {
    stage: Stage,
    mac: MacLayer,
    /// One for each group of channels that overlap, and for each channel the place of its own.
    media: Vec<Medium>,
    medium_of: Vec<usize>,
    /// The link modes have the entry after those of the media.
    channel_events: ChannelCalendar,
    arrivals: Arrivals,
    /// When each handover under way ends.
    handovers: PriorityQueue<StationId, Reverse<(Time, StationId)>>,
    trace: Trace,
    now: Time,
    measured_until: Time,
}

/// Ways of running a network that give the same results.
#[derive(Clone, Copy)]
struct Method {
    /// Whether a channel that can have the shared medium gets it.
    may_share: bool,
    /// The instruction set of the spatial medium.
    level: Level,
}

impl Engine {
    pub fn new(scenario: &Scenario, coverage: &Coverage, seed: Seed, assignment: &Assignment) -> Self {
        Self::assemble(scenario, coverage, seed, assignment, Method { may_share: true, level: Level::new() })
    }

    /// Refuses a network that only an obstacle keeps from the shared medium, and that is too large for the other.
    pub fn check_size(scenario: &Scenario) -> Result<(), InputError> {
        let mut pairs = 0;
        for channels in scenario.overlap_groups() {
            let Some(obstacle) = obstacle(scenario, channels) else { continue };
            let radios = |node: Node| (ChannelSet::from(&scenario.device(node).channels[..]) & channels).len() as u64;
            pairs += scenario.nodes().map(radios).sum::<u64>().pow(2);
            if pairs > RADIO_PAIRS {
                return Err(InputError::new(format!(
                    "with {obstacle}, the radios of each channel squared make {pairs} or more, and the most is \
                     {RADIO_PAIRS}; use fewer stations, or change that key"
                )));
            }
        }
        Ok(())
    }

    fn assemble(scenario: &Scenario, coverage: &Coverage, seed: Seed, assignment: &Assignment, method: Method) -> Self {
        let mut mac = MacLayer::new(scenario, coverage, seed);
        let (groups, coupled) = (scenario.overlap_groups(), mac.coupled_channels());
        let medium = |&channels: &ChannelSet| {
            let shares_view = coverage.is_one_domain() && obstacle(scenario, channels).is_none();
            match channels.iter().next() {
                Some(only) if method.may_share && shares_view && !coupled.contains(only) => {
                    Medium::Shared(Box::new(SharedMedium::new(scenario, only, &mut mac)))
                }
                _ => {
                    Medium::Spatial(Box::new(SpatialMedium::new(scenario, coverage, channels, method.level, &mut mac)))
                }
            }
        };
        let group_of = |channel| groups.iter().position(|group| group.contains(ChannelId(channel)));
        let mut engine = Self {
            stage: Stage::new((scenario.clone(), coverage.clone())),
            media: groups.iter().map(medium).collect(),
            medium_of: (0..scenario.channels.len()).filter_map(group_of).collect(),
            channel_events: ChannelCalendar::new(groups.len() + usize::from(!coupled.is_empty())),
            arrivals: Arrivals::new(scenario, seed, &mac),
            handovers: PriorityQueue::new(),
            trace: Trace::default(),
            mac,
            now: Time::ZERO,
            measured_until: Time::ZERO,
        };
        engine.apply(assignment, Time::ZERO);
        engine
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// Simulates up to `end`. Of the events at `end` itself, those that touch a queue are left for the next call.
    pub fn run_until(&mut self, end: Time) {
        while let Some((&station, &Reverse((at, _)))) = self.handovers.peek().filter(|(_, due)| due.0.0 < end) {
            self.run_events(at);
            self.handovers.pop();
            self.mac.set_connected(station, true, at);
            self.follow_mac(at);
        }
        self.run_events(end);
        self.now = self.now.max(end);
    }

    fn run_events(&mut self, end: Time) {
        let limit = Moment::new(end, Phase::Queue);
        loop {
            let (moment, arrival) = (self.channel_events.first(), self.arrivals.next());
            if moment.min(arrival) >= limit {
                return self.pause(end);
            }
            let now = if arrival < moment {
                self.arrive(arrival.time(), end)
            } else {
                self.step(moment, arrival.min(limit), end)
            };
            self.follow_mac(now);
        }
    }

    /// Runs the next event of a medium or of a link mode, and any more of that medium that come before all others.
    /// Gives the time reached.
    #[inline(always)]
    fn step(&mut self, moment: Moment, limit: Moment, end: Time) -> Time {
        let (channel, mut now) = (self.channel_events.first_entry(), moment.time());
        match self.media.get_mut(channel) {
            Some(Medium::Shared(medium)) => {
                medium.step(moment, end, &mut self.mac, &mut self.trace);
                self.channel_events.set(channel, medium.next());
            }
            Some(Medium::Spatial(medium)) => {
                self.channel_events.set(channel, Moment::NEVER);
                now = medium.run(self.channel_events.first().min(limit), &mut self.mac, &self.stage.1, &mut self.trace);
                self.channel_events.set(channel, medium.next());
            }
            None => self.mac.meet_mode_deadline(now),
        }
        now
    }

    #[inline(always)]
    fn arrive(&mut self, now: Time, end: Time) -> Time {
        match self.arrivals.take(&mut self.mac) {
            Some(first) if self.arrivals.next().time() == now => {
                for (_, stream, arrival) in self.arrivals.take_together(first, &mut self.mac) {
                    self.enqueue_and_follow(stream, arrival);
                }
            }
            Some((source, stream, arrival)) => {
                let limit = end.min(self.arrivals.next_of(source));
                if self.trace.is_on() || !self.send_unqueued(stream, arrival, limit) {
                    self.mac.enqueue(stream, arrival);
                }
            }
            None => {}
        }
        now
    }

    #[inline(never)]
    fn enqueue_and_follow(&mut self, stream: StreamId, arrival: Arrival) {
        self.mac.enqueue(stream, arrival);
        self.follow_mac(arrival.at);
    }

    fn pause(&mut self, now: Time) {
        for channel in 0..self.media.len() {
            if let Medium::Shared(medium) = &mut self.media[channel] {
                medium.pause(now, &mut self.mac, &mut self.trace);
                self.schedule(channel);
            }
        }
    }

    #[inline(always)]
    fn schedule(&mut self, medium: usize) {
        self.channel_events.set(medium, self.media[medium].next());
    }

    /// Passes on to the media what has changed in the MAC.
    #[inline(always)]
    fn follow_mac(&mut self, now: Time) {
        if !self.mac.coupled_channels().is_empty() {
            self.follow_modes(now);
        }
        while let Some((id, backlog)) = self.mac.next_backlog_change() {
            let medium = self.medium_of[self.mac.edcaf(id).channel().0];
            self.media[medium].follow(id, backlog, now, &mut self.mac, &mut self.trace);
            self.schedule(medium);
        }
    }

    /// Tells the media whose radios have gone blind or see again, and notes the modes' next deadline.
    #[inline(never)]
    fn follow_modes(&mut self, now: Time) {
        while let Some((station, channel, sight)) = self.mac.next_sight_change() {
            if let Medium::Spatial(medium) = &mut self.media[self.medium_of[channel.0]] {
                medium.change_sight((station, channel), sight, now);
            }
            self.schedule(self.medium_of[channel.0]);
        }
        self.channel_events.set(self.media.len(), Moment::new(self.mac.next_mode_deadline(), Phase::Queue));
    }

    /// Gives the stations new links. One that joins another AP is cut off for `handover`.
    ///
    /// Each link must be on a channel that both its ends have.
    pub fn apply(&mut self, assignment: &Assignment, handover: Time) {
        self.mac.expect(assignment);
        for (station, association) in assignment.iter().enumerate() {
            let (station, association) = (StationId(station), association.as_ref());
            let present = self.mac.association(station);
            if present == association {
                continue;
            }
            let moves = association.is_some_and(|new| present.is_none_or(|old| old.ap != new.ap));
            if moves && handover > Time::ZERO {
                self.handovers.push(station, Reverse((self.now + handover, station)));
            }
            for medium in &mut self.media {
                if let Medium::Spatial(medium) = medium {
                    medium.join_cell(station, association.map(|association| association.ap));
                }
            }
            self.mac.associate(&self.stage, station, association, self.now);
            self.mac.set_connected(station, !self.handovers.contains(&station), self.now);
            self.follow_mac(self.now);
        }
    }

    /// Goes on under the settings of a `[[changes]]` entry.
    pub fn reconfigure(&mut self, scenario: &Scenario, coverage: &Coverage) {
        self.stage = Stage::new((scenario.clone(), coverage.clone()));
        self.mac.reconfigure(&self.stage);
        self.arrivals.reconfigure(scenario, self.now);
    }

    /// What happened since the last call.
    pub fn take_measurements(&mut self) -> Measurements {
        let span = self.now - std::mem::replace(&mut self.measured_until, self.now);
        let measure = |(channel, &medium): (ChannelId, &usize)| {
            let Airtime { busy, successful } = self.media[medium].take_airtime(channel, self.now);
            ChannelMeasurement { busy, successful, delays: self.mac.take_channel_delays(channel) }
        };
        let channels = (0..).map(ChannelId).zip(&self.medium_of).map(measure).collect();
        Measurements { span, channels, stations: self.mac.take_station_measurements(self.now) }
    }

    /// Each station's delays since the last call.
    pub fn take_station_delays(&mut self) -> Vec<Delays> {
        self.mac.take_station_delays()
    }

    /// Each station's verdicts on the packets that arrived since the last call.
    pub fn take_deadlines(&mut self) -> Vec<DeadlineCounts> {
        self.mac.take_deadlines(self.now)
    }

    pub fn packets(&self) -> PacketBalance {
        self.mac.packets()
    }

    pub fn record_frames(&mut self, on: bool) {
        self.trace.switch(on);
    }

    /// The frames since the last call, in order of start. One that started after an exchange that is
    /// still under way is kept back, so that the order also holds from call to call.
    pub fn take_frames(&mut self) -> Vec<FrameRecord> {
        self.trace.take(self.mac.oldest_exchange().unwrap_or(Time::NEVER), self.now)
    }

    /// Like [`Engine::take_frames`], for the end of a run: every frame that has ended.
    pub fn take_last_frames(&mut self) -> Vec<FrameRecord> {
        self.trace.take(Time::NEVER, self.now)
    }
}
