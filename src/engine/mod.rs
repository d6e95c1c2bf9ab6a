//! The calendar and the medium.
//!
//! The MAC decides what is sent. Each channel's medium decides when, and who receives it.

mod at_once;
mod calendar;
mod frame;
mod group;
mod rules;
mod shared;
mod spatial;
mod trace;
mod wheel;

#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::mem::take;

use priority_queue::PriorityQueue;

use self::calendar::{ArrivalCalendar, ChannelCalendar, Moment, Phase};
use self::rules::Rules;
use self::shared::SharedMedium;
use self::spatial::SpatialMedium;
use self::trace::Trace;
use crate::input::InputError;
use crate::mac::{Backlog, Incoming, MacLayer};
use crate::phy::Coverage;
use crate::random::Seed;
use crate::scenario::limits::RADIO_PAIRS;
use crate::scenario::{Assignment, Scenario};
use crate::stats::{ChannelMeasurement, DeadlineCounts, Delays, FrameRecord, Measurements, PacketBalance};
use crate::units::{ChannelId, Node, StationId, Time};

/// One running network.
pub struct Engine {
    scenario: Scenario,
    coverage: Coverage,
    mac: MacLayer,
    media: Vec<Medium>,
    /// The link modes have the entry after the channels'.
    channel_events: ChannelCalendar,
    arrivals: ArrivalCalendar,
    /// When each handover under way ends.
    handovers: PriorityQueue<StationId, Reverse<(Time, StationId)>>,
    trace: Trace,
    now: Time,
    measured_until: Time,
}

/// Two ways to keep track of who senses what. They give the same frames wherever both apply.
enum Medium {
    Shared(Box<SharedMedium>),
    Spatial(Box<SpatialMedium>),
}

/// How long a channel has carried exchanges, and acknowledged ones.
#[derive(Clone, Copy, Default)]
struct Airtime {
    busy: Time,
    successful: Time,
}

impl Medium {
    #[inline]
    fn next(&self) -> Moment {
        match self {
            Self::Shared(medium) => medium.next(),
            Self::Spatial(medium) => medium.next(),
        }
    }

    fn take_airtime(&mut self, now: Time) -> Airtime {
        match self {
            Self::Shared(medium) => medium.take_airtime(now),
            Self::Spatial(medium) => take(&mut medium.airtime),
        }
    }
}

impl Engine {
    pub fn new(scenario: &Scenario, coverage: &Coverage, seed: Seed, assignment: &Assignment) -> Self {
        Self::assemble(scenario, coverage, MacLayer::new(scenario, seed), assignment, coverage.is_one_domain())
    }

    /// Refuses a network that only an obstacle keeps from the one-group medium, and that is too large for the other.
    pub fn check_size(scenario: &Scenario) -> Result<(), InputError> {
        let mut pairs = 0;
        for (index, channel) in scenario.channels.iter().enumerate() {
            let Some(obstacle) = SharedMedium::obstacle(scenario, channel) else { continue };
            let has_channel = |&node: &Node| scenario.device(node).channels.contains(&ChannelId(index));
            pairs += (scenario.nodes().filter(has_channel).count() as u64).pow(2);
            if pairs > RADIO_PAIRS {
                return Err(InputError::new(format!(
                    "with {obstacle}, the radios of each channel squared make {pairs} or more, and the most is \
                     {RADIO_PAIRS}; use fewer stations, or change that key"
                )));
            }
        }
        Ok(())
    }

    fn assemble(
        scenario: &Scenario,
        coverage: &Coverage,
        mut mac: MacLayer,
        assignment: &Assignment,
        one_group: bool,
    ) -> Self {
        let channels = scenario.channels.len();
        let medium = |channel| {
            let rules = Rules::new(&scenario.mac, mac.timings[channel]);
            let shares_view = one_group && SharedMedium::obstacle(scenario, &scenario.channels[channel]).is_none();
            if shares_view && !mac.modes.are_used_on(ChannelId(channel)) {
                Medium::Shared(Box::new(SharedMedium::new(rules, ChannelId(channel), &mut mac)))
            } else {
                Medium::Spatial(Box::new(SpatialMedium::new(scenario, coverage, rules, ChannelId(channel), &mut mac)))
            }
        };
        let media = (0..channels).map(medium).collect();
        mac.start_timers(scenario, coverage);
        if one_group {
            mac.find_sole_sources(scenario);
        }
        let mut engine = Self {
            scenario: scenario.clone(),
            coverage: coverage.clone(),
            media,
            channel_events: ChannelCalendar::new(channels + usize::from(mac.modes.are_used())),
            arrivals: ArrivalCalendar::new(mac.next_arrivals().collect()),
            handovers: PriorityQueue::new(),
            trace: Trace::new(mac.timings.clone()),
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
        self.mac.count_lone_packets();
        self.now = self.now.max(end);
    }

    fn run_events(&mut self, end: Time) {
        let limit = Moment::new(end, Phase::Queue);
        loop {
            let moment = self.channel_events.first();
            let (arrival, source) = self.arrivals.first();
            let first = moment.min(arrival);
            if first >= limit {
                return self.pause(end);
            }
            if arrival < moment {
                self.arrive(source, arrival.time(), end);
            } else {
                let channel = self.channel_events.first_entry();
                match self.media.get_mut(channel) {
                    Some(Medium::Shared(medium)) => {
                        if medium.is_ready_to_sprint() {
                            medium.sprint(end, &mut self.mac, &self.trace);
                        } else {
                            medium.step(moment, end, &mut self.mac, &mut self.trace);
                        }
                        self.channel_events.set(channel, medium.next());
                    }
                    Some(Medium::Spatial(medium)) => {
                        self.channel_events.set(channel, Moment::NEVER);
                        let others = self.channel_events.first().min(arrival).min(limit);
                        let now = medium.run(others, &mut self.mac, &self.coverage, &mut self.trace);
                        self.channel_events.set(channel, medium.next());
                        self.follow_mac(now);
                        continue;
                    }
                    None => {
                        self.mac.meet_mode_deadline(moment.time());
                        self.follow_modes(moment.time());
                    }
                }
            }
            self.follow_backlogs(first.time());
        }
    }

    #[inline(always)]
    fn arrive(&mut self, entry: usize, now: Time, end: Time) {
        let Some(incoming) = self.mac.take_incoming(entry) else {
            return self.arrivals.postpone_first(self.mac.ring(entry));
        };
        self.arrivals.postpone_first(incoming.followed_at);
        if self.arrivals.first().0.time() == now {
            self.arrive_together(incoming, now);
        } else if self.trace.is_on() || !self.send_at_once(&incoming, now, end) {
            self.mac.enqueue(incoming);
        }
    }

    /// Queues all packets of one instant. Their flows go by lot, so that none is always first to a queue's last room.
    #[inline(never)]
    fn arrive_together(&mut self, first: Incoming, now: Time) {
        let mut packets = vec![first];
        // Timers come first in a tie, so only sources are left.
        while self.arrivals.first().0.time() == now
            && let Some(incoming) = self.mac.take_incoming(self.arrivals.first().1)
        {
            self.arrivals.postpone_first(incoming.followed_at);
            packets.push(incoming);
        }
        packets.sort_by_key(|incoming| self.mac.arrival_rank(incoming));
        for incoming in packets {
            self.mac.enqueue(incoming);
            self.follow_backlogs(now);
        }
    }

    fn pause(&mut self, now: Time) {
        for channel in 0..self.media.len() {
            if let Medium::Shared(medium) = &mut self.media[channel] {
                medium.pause(now, &mut self.mac, &mut self.trace);
                self.schedule(ChannelId(channel));
            }
        }
    }

    fn schedule(&mut self, channel: ChannelId) {
        self.channel_events.set(channel.0, self.media[channel.0].next());
    }

    fn follow_mac(&mut self, now: Time) {
        self.follow_modes(now);
        self.follow_backlogs(now);
    }

    /// Tells the media whose radios have gone blind or see again, and notes the modes' next deadline.
    #[inline]
    fn follow_modes(&mut self, now: Time) {
        if !self.mac.modes.are_used() {
            return;
        }
        let mut changes = take(&mut self.mac.modes.sight_changes);
        for (station, channel, sight) in changes.drain(..) {
            if let Medium::Spatial(medium) = &mut self.media[channel.0] {
                medium.change_sight(station, sight, now);
            }
            self.schedule(channel);
        }
        self.mac.modes.sight_changes = changes;
        self.channel_events.set(self.media.len(), Moment::new(self.mac.modes.next_deadline(), Phase::Queue));
    }

    /// Tells the media whose contenders have got something to send, or have it no more.
    #[inline(always)]
    fn follow_backlogs(&mut self, now: Time) {
        let mut place = 0;
        while let Some(&(contender, channel, backlog)) = self.mac.backlog_changes.get(place) {
            place += 1;
            let next = match (&mut self.media[channel.0], backlog) {
                (Medium::Shared(medium), Backlog::Retry) => {
                    if medium.is_counting(contender, now, &mut self.mac, &mut self.trace) {
                        self.mac.rouse(contender, now);
                    }
                    medium.next()
                }
                (Medium::Spatial(medium), Backlog::Retry) => {
                    if medium.is_counting(contender, now, &self.mac) {
                        self.mac.rouse(contender, now);
                    }
                    continue;
                }
                (Medium::Shared(medium), Backlog::Begun) => {
                    medium.wake(contender, now, &mut self.mac, &mut self.trace);
                    medium.next()
                }
                (Medium::Shared(medium), Backlog::Gone) => {
                    medium.rest(contender);
                    medium.next()
                }
                (Medium::Spatial(medium), Backlog::Begun) => {
                    medium.wake(contender, now, &mut self.mac);
                    medium.next()
                }
                (Medium::Spatial(medium), Backlog::Gone) => {
                    medium.rest(contender, &self.mac);
                    continue;
                }
            };
            self.channel_events.set(channel.0, next);
        }
        self.mac.backlog_changes.clear();
    }

    /// Gives the stations new links. One that joins another AP is cut off for `handover`.
    ///
    /// Each link must be on a channel that both its ends have.
    pub fn apply(&mut self, assignment: &Assignment, handover: Time) {
        self.mac.modes.spread_newcomers(assignment);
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
            self.mac.associate((&self.scenario, &self.coverage), station, association, self.now);
            self.mac.set_connected(station, !self.handovers.contains(&station), self.now);
            self.follow_mac(self.now);
        }
    }

    /// Goes on under the settings of a `[[changes]]` entry.
    pub fn reconfigure(&mut self, scenario: &Scenario, coverage: &Coverage) {
        (self.scenario, self.coverage) = (scenario.clone(), coverage.clone());
        self.mac.reconfigure(scenario, coverage, self.now);
        self.arrivals = ArrivalCalendar::new(self.mac.next_arrivals().collect());
    }

    /// What happened since the last call.
    pub fn take_measurements(&mut self) -> Measurements {
        let span = self.now - std::mem::replace(&mut self.measured_until, self.now);
        let measure = |(channel, medium): (usize, &mut Medium)| {
            let Airtime { busy, successful } = medium.take_airtime(self.now);
            ChannelMeasurement { busy, successful, delays: self.mac.take_channel_delays(ChannelId(channel)) }
        };
        let channels = self.media.iter_mut().enumerate().map(measure).collect();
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
