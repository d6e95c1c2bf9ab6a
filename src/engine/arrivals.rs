//! What happens to queues as time passes: the MAC's timers run out, and packets arrive.

use super::calendar::{ArrivalCalendar, Moment};
use crate::mac::{MacLayer, StreamId, Timer};
use crate::random::Seed;
use crate::scenario::{Arrivals as Kind, Scenario};
use crate::traffic::{Arrival, Source};
use crate::units::{StationId, Time};

pub struct Arrivals {
    /// Its entries are the timers and then the sources, so timers come first in a tie.
    calendar: ArrivalCalendar,
    /// Each with when it is next due.
    timers: Vec<(Timer, Time)>,
    sources: Vec<(Source, StreamId)>,
}

/// A packet that has yet to be queued, with the place of its source.
type Due = (usize, StreamId, Arrival);

impl Arrivals {
    pub fn new(scenario: &Scenario, seed: Seed, mac: &MacLayer) -> Self {
        let mut sources = Vec::new();
        for (id, station) in (0..).map(StationId).zip(&scenario.stations) {
            let timed = station.flows.iter().enumerate().filter(|(_, flow)| flow.arrivals != Kind::Saturated);
            sources
                .extend(timed.map(|(place, flow)| (Source::new(scenario, seed, id, place), mac.stream_of(id, flow))));
        }
        let timers = mac.timers(scenario, seed);
        Self { calendar: calendar(&timers, &sources), timers, sources }
    }

    /// Takes over the packet rates of a changed scenario.
    pub fn reconfigure(&mut self, scenario: &Scenario, now: Time) {
        for (source, _) in &mut self.sources {
            source.change(&scenario.stations[source.station.0].flows[source.flow].arrivals, now);
        }
        self.calendar = calendar(&self.timers, &self.sources);
    }

    #[inline(always)]
    pub fn next(&self) -> Moment {
        self.calendar.first().0
    }

    #[inline(always)]
    pub fn next_of(&self, source: usize) -> Time {
        self.sources[source].0.next
    }

    /// Runs the timer that is next, or takes the packet that is.
    #[inline(always)]
    pub fn take(&mut self, mac: &mut MacLayer) -> Option<Due> {
        let (_, entry) = self.calendar.first();
        let Some(place) = entry.checked_sub(self.timers.len()) else {
            let (timer, due) = &mut self.timers[entry];
            *due = mac.ring(*timer, *due);
            self.calendar.postpone_first(*due);
            return None;
        };
        let (source, stream) = &mut self.sources[place];
        let arrival = source.take();
        self.calendar.postpone_first(source.next);
        Some((place, *stream, arrival))
    }

    /// All packets of the instant of `first`. Their flows go by lot, so that none is always first to a queue's last room.
    #[inline(never)]
    pub fn take_together(&mut self, first: Due, mac: &mut MacLayer) -> Vec<Due> {
        let (now, mut packets) = (first.2.at, vec![first]);
        while self.next().time() == now {
            packets.extend(self.take(mac));
        }
        packets.sort_by_key(|&(place, ..)| self.sources[place].0.lot.at(now));
        packets
    }
}

fn calendar(timers: &[(Timer, Time)], sources: &[(Source, StreamId)]) -> ArrivalCalendar {
    ArrivalCalendar::new(timers.iter().map(|timer| timer.1).chain(sources.iter().map(|(it, _)| it.next)).collect())
}
